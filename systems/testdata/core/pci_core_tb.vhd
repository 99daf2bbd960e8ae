-- Drives pci_core from both sides, with a host and a back end that hesitate at
-- random. It reports "passed" at its end.
library ieee;
use ieee.std_logic_1164.all;
use work.bench_parts.all;

library riser;
use riser.pci_types.all;

entity pci_core_tb is
  generic (rounds : positive := 60);
end entity;

architecture behaviour of pci_core_tb is
  constant io_base        : pci_word := x"0000c000";
  constant memory_base    : pci_word := x"e0000000";
  constant wide_base      : pci_word := x"f0000000";  -- in the second 4 GiB
  constant refused_offset : natural  := 60;           -- in BAR 0

  signal clk, rst_n, idsel, gnt_n          : std_logic := '0';
  signal ad                                : pci_word;
  signal cbe_n                             : pci_lanes;
  signal par, frame_n, irdy_n              : std_logic;
  signal devsel_n, trdy_n, stop_n          : std_logic;
  signal perr_n, serr_n, inta_n, req_n     : std_logic;
  signal running                           : boolean := true;
  signal host_asks, host_granted, spoiling : boolean;

  signal reg_request, reg_write                    : std_logic;
  signal reg_ready, reg_abort, irq, irq_again      : std_logic := '0';
  signal reg_offset, reg_write_data, reg_read_data : pci_word;
  signal reg_lanes, dma_lanes                      : pci_lanes;
  signal reg_bar                                   : bar_number;
  signal accesses                                  : natural;

  signal dma_start, dma_write, dma_ready   : std_logic   := '0';
  signal dma_address                       : pci_address := (others => '0');
  signal dma_length                        : std_logic_vector(23 downto 0) := (others => '0');
  signal dma_done, dma_failed, dma_request : std_logic;
  signal dma_write_data, dma_read_data     : pci_word;

  signal memory                  : words(0 to memory_words - 1);
  signal upper, message          : pci_word;
  signal messages, longest_burst : natural;
begin
  clk <= not clk after 15 ns when running else '0';
  (frame_n, irdy_n, devsel_n, trdy_n, stop_n, perr_n, serr_n, inta_n, req_n) <= std_logic_vector'("HHHHHHHHH");

  core : entity riser.pci_core
    generic map (
      vendor_id => x"1234", device_id => x"5678",
      bars => (0 => io_bar(64), 1 => memory_bar(64), 2 => memory_bar(64, prefetchable => true, wide => true), others => no_bar),
      has_interrupt => true, has_msi => true, has_master => true, wide_master => true)
    port map (
      clk, rst_n, idsel, ad, cbe_n, par, frame_n, irdy_n, devsel_n, trdy_n, stop_n, perr_n, serr_n, inta_n, req_n, gnt_n,
      reg_request, reg_write, reg_bar, reg_offset, reg_lanes, reg_write_data, reg_read_data, reg_ready, reg_abort,
      irq, irq_again, dma_start, dma_write, dma_address, dma_length, dma_done, dma_failed,
      dma_request, dma_ready, dma_lanes, dma_write_data, dma_read_data);

  monitor : entity work.bench_monitor
    port map (clk, par, frame_n, irdy_n, devsel_n, trdy_n, stop_n, perr_n, ad, cbe_n, spoiling);

  host_memory : entity work.bench_memory
    port map (clk, frame_n, irdy_n, cbe_n, ad, par, devsel_n, trdy_n, stop_n, memory, upper, message, messages, longest_burst);

  -- Grants the bus to the card or parks it there, and takes it away at any time.
  arbiter : process
    variable seed, clocks : natural := 3;
  begin
    gnt_n        <= '1' after pin_delay;
    host_granted <= false;
    wait until rising_edge(clk);
    wait until rising_edge(clk);
    if host_asks then
      host_granted <= true;
      wait until rising_edge(clk) and not host_asks;
    elsif rst_n = '1' then
      gnt_n <= '0' after pin_delay;
      draw(seed, 24, clocks);
      for i in 0 to clocks loop wait until rising_edge(clk); end loop;
    end if;
  end process;

  -- Sixteen words in each BAR. One access in four takes too long for one transaction.
  back_end : process
    variable cells        : words(0 to 47) := (others => word(0));
    variable seed, clocks : natural := 5;
    variable index        : natural;
  begin
    wait until rising_edge(clk) and reg_request = '1';
    draw(seed, 4, clocks);
    if clocks = 3 then
      draw(seed, 40, clocks);
    end if;
    for i in 1 to clocks loop wait until rising_edge(clk); end loop;
    index         := 16 * reg_bar + number(reg_offset) / 4;
    reg_ready     <= '1';
    reg_abort     <= to_std_logic(4 * index = refused_offset);
    reg_read_data <= cells(index);
    wait until rising_edge(clk);
    if reg_write = '1' then
      cells(index) := merge_lanes(cells(index), reg_write_data, reg_lanes);
    end if;
    accesses      <= accesses + 1;
    reg_ready     <= '0';
    reg_read_data <= (others => 'X');
  end process;

  host : process
    type outcome is (completed, master_abort, target_abort);
    variable seed, choice          : natural := 1;
    variable data                  : words(0 to 15);
    variable result                : outcome;
    variable driving, spoil_next   : boolean := false;
    variable claimed, taken, stop  : boolean;
    variable idle                  : boolean;
    variable saw_perr, saw_serr    : boolean := false;
    variable spoiled_address       : boolean := false;
    variable spoiled_data          : boolean := false;
    variable sampled               : pci_word;

    procedure tick is
      variable check : std_logic := 'Z';
    begin
      wait until rising_edge(clk);
      claimed  := devsel_n = '0';
      taken    := trdy_n = '0';
      stop     := stop_n = '0';
      idle     := frame_n /= '0' and irdy_n /= '0';
      saw_perr := saw_perr or perr_n = '0';
      saw_serr := saw_serr or serr_n = '0';
      sampled  := ad;
      if driving then
        check := parity_of(ad & cbe_n) xor to_std_logic(spoil_next);
      end if;
      wait for pin_delay;
      par <= check;
    end procedure;

    -- Makes one transaction, which moves words from data(done) on.
    procedure attempt(command : pci_command; high, low : pci_word; lanes : pci_lanes; count : natural; done : inout natural) is
      variable clocks       : natural := 0;
      variable last, ending : boolean := false;
    begin
      host_asks <= true;
      loop
        tick;
        exit when host_granted and idle;
      end loop;
      frame_n    <= '0';
      ad         <= low(31 downto 8) & word(number(low(7 downto 0)) + 4 * done)(7 downto 0);
      driving    := true;
      spoil_next := spoiled_address;
      if high /= word(0) then
        cbe_n <= dual_address;
        tick;
        ad <= high;
      end if;
      cbe_n <= command;
      idsel <= to_std_logic(command(3 downto 1) = "101");
      tick;
      idsel      <= '0';
      cbe_n      <= not lanes;
      driving    := command(0) = '1';
      spoil_next := spoiled_data;
      while not last loop
        ad <= (others => 'Z');
        if driving then
          ad <= not data(done mod data'length);
        end if;
        draw(seed, 8, choice);
        for i in 6 to choice loop
          exit when ending;
          irdy_n <= '1';
          tick;
        end loop;
        last := ending or done = count - 1;
        if driving then
          ad <= data(done mod data'length);
        end if;
        irdy_n  <= '0';
        frame_n <= to_std_logic(last);
        loop
          tick;
          clocks := clocks + 1;
          if stop and not claimed then
            result := target_abort;
          elsif clocks >= 4 and not claimed then
            result := master_abort;
          end if;
          exit when taken or stop or result /= completed;
        end loop;
        ending := stop or result /= completed;
        if taken then
          data(done) := sampled;
          done       := done + 1;
        end if;
      end loop;
      ad      <= (others => 'Z');
      cbe_n   <= "ZZZZ";
      frame_n <= 'Z';
      irdy_n  <= '1';
      driving := false;
      tick;
      irdy_n    <= 'Z';
      host_asks <= false;
      tick;
      tick;
    end procedure;

    procedure transfer(command : pci_command; high, low : pci_word; lanes : pci_lanes; count : natural) is
      variable done : natural := 0;
    begin
      result := completed;
      loop
        attempt(command, high, low, lanes, count, done);
        exit when done = count or result /= completed;
      end loop;
    end procedure;

    procedure set(offset : natural; value : pci_word) is
    begin
      data(0) := value;
      transfer(config_write, word(0), word(offset), "1111", 1);
    end procedure;

    procedure expect(offset : natural; value : pci_word) is
    begin
      transfer(config_read, word(0), word(offset), "1111", 1);
      assert data(0) = value report "configuration register " & integer'image(offset) & " is wrong" severity failure;
    end procedure;

    -- Checks the status register's errors, and clears them.
    procedure expect_errors(bits : std_logic_vector(15 downto 0)) is
    begin
      expect(4, (bits or x"0210") & x"0147");
      set(4, x"ffff0147");
    end procedure;

    procedure test_configuration is
    begin
      expect(0, x"56781234");
      for bar in 0 to 5 loop set(16 + 4 * bar, x"ffffffff"); end loop;
      expect(16, x"ffffffc1");
      expect(20, x"ffffffc0");
      expect(24, x"ffffffcc");
      expect(28, x"ffffffff");
      expect(32, word(0));
      set(16, io_base);
      set(20, memory_base);
      set(24, wide_base);
      set(28, word(1));
      transfer(memory_read, word(0), memory_base, "1111", 1);
      assert result = master_abort report "a BAR decodes before it is enabled" severity failure;
      set(4, x"00000147");
      transfer(memory_read, word(0), wide_base, "1111", 1);
      assert result = master_abort report "a wide BAR ignores its upper half" severity failure;
      transfer(config_read, word(0), word(256), "1111", 1);
      assert result = master_abort report "function 1 answers" severity failure;
    end procedure;

    procedure test_target is
      constant bases   : words(0 to 2) := (io_base, memory_base, wide_base);
      variable model   : words(0 to 47) := (others => word(0));
      variable lanes   : pci_lanes;
      variable command : pci_command;
      variable address : pci_word;
      variable bar, first, count, before : natural;
    begin
      for round in 1 to 3 * rounds loop
        draw(seed, 3, bar);
        draw(seed, 15, first);
        draw(seed, 15 - first, count);
        draw(seed, 15, choice);
        count   := count + 1;
        lanes   := word(choice + 1)(3 downto 0);
        address := bases(bar) or word(4 * first);
        command := memory_read;
        if bar = 0 then
          command := io_read;
        end if;
        for i in 0 to count - 1 loop
          data(i)                     := word(seed * 1999 + i * 65793);
          model(16 * bar + first + i) := merge_lanes(model(16 * bar + first + i), data(i), lanes);
        end loop;
        before := accesses;
        transfer(command or "0001", word(bar / 2), address, lanes, count);
        transfer(command, word(bar / 2), address, "1111", count);
        assert result = completed and data(0 to count - 1) = model(16 * bar + first to 16 * bar + first + count - 1)
          report "a BAR gave other words than it was given" severity failure;
        assert bar = 2 or accesses = before + 2 * count report "the back end did not see each access once" severity failure;
        for i in 1 to 50 loop tick; end loop;
      end loop;
      transfer(io_read, word(0), io_base or word(refused_offset), "1111", 1);
      assert result = target_abort report "no target abort" severity failure;
      expect_errors(x"0800");
    end procedure;

    procedure test_parity is
    begin
      assert not saw_perr and not saw_serr report "a false parity error" severity failure;
      spoiling     <= true;
      spoiled_data := true;
      transfer(memory_write, word(0), memory_base, "1111", 1);
      spoiled_data := false;
      assert saw_perr and not saw_serr report "no PERR#" severity failure;
      expect_errors(x"8000");
      spoiled_address := true;
      transfer(memory_write, word(0), memory_base, "1111", 1);
      spoiled_address := false;
      assert saw_serr and result = master_abort report "no SERR#" severity failure;
      expect_errors(x"c000");
      spoiling <= false;
    end procedure;

    -- Plays the back end of one DMA transfer, and holds it against the host's memory.
    procedure dma(writing : boolean; high, address, length : natural; fails : boolean; hesitation : positive := 1) is
      variable model : words(memory'range) := memory;
      variable at    : natural := address / 4 * 4;
      variable lanes : pci_lanes;
    begin
      dma_start   <= '1';
      dma_write   <= to_std_logic(writing);
      dma_address <= word(high) & word(address);
      dma_length  <= word(length)(23 downto 0);
      loop
        draw(seed, hesitation, choice);
        dma_ready      <= to_std_logic(choice = 0);
        dma_write_data <= word(seed * 2039);
        wait until rising_edge(clk);
        dma_start <= '0';
        exit when dma_done = '1';
        if dma_request = '1' and dma_ready = '1' and not fails then
          for lane in lanes'range loop
            lanes(lane) := to_std_logic(at + lane >= address and at + lane < address + length);
          end loop;
          assert dma_lanes = lanes report "wrong DMA lanes" severity failure;
          assert writing or dma_read_data = model(at / 4) report "DMA read a wrong word" severity failure;
          if writing then
            model(at / 4) := merge_lanes(model(at / 4), dma_write_data, lanes);
          end if;
          at := at + 4;
        end if;
      end loop;
      assert dma_failed = to_std_logic(fails) report "wrong dma_failed" severity failure;
      assert memory = model report "DMA wrote wrong bytes" severity failure;
      assert fails or length = 0 or (at >= address + length and upper = word(high)) report "DMA went astray" severity failure;
    end procedure;

    procedure test_master is
      variable address, length : natural;
    begin
      for round in 1 to 2 * rounds loop
        draw(seed, 512, address);
        draw(seed, 2 ** (1 + round mod 8), length);
        dma(round mod 2 = 0, round / 2 mod 2, address, length, false, 1 + round mod 3);
        if round = rounds then
          set(12, x"00002000");
        end if;
      end loop;
      assert longest_burst >= 8 report "the master makes no bursts" severity failure;
      for writing in boolean loop
        dma(writing, 0, refused_address, 40, true);
        expect_errors(x"1000");
        dma(writing, 0, 16#40000000#, 40, true);
        expect_errors(x"2000");
        set(4, x"00000143");
        dma(writing, 0, 0, 40, true);
        set(4, x"00000147");
        dma(writing, 0, 3, 40, false);
      end loop;
    end procedure;

    procedure test_interrupts is
    begin
      irq <= '1';
      expect(4, x"02180147");
      assert inta_n = '0' report "no INTA#" severity failure;
      irq <= '0';
      set(16#44#, word(message_address));
      set(16#4c#, x"ffff4321");
      set(16#40#, x"00010000");
      irq <= '1';
      dma(true, 0, 1, 100, false);
      for i in 1 to 100 loop tick; end loop;
      assert inta_n = 'H' and messages = 1 and message = x"00004321" report "no MSI" severity failure;
      irq_again <= '1';
      tick;
      irq_again <= '0';
      for i in 1 to 100 loop tick; end loop;
      assert messages = 2 report "no second MSI" severity failure;
    end procedure;
  begin
    ad                     <= (others => 'Z');
    cbe_n                  <= "ZZZZ";
    (par, frame_n, irdy_n) <= std_logic_vector'("ZZZ");
    for i in 1 to 4 loop tick; end loop;
    rst_n <= '1';
    test_configuration;
    test_target;
    test_parity;
    test_master;
    test_interrupts;
    report "passed";
    running <= false;
    wait;
  end process;
end architecture;
