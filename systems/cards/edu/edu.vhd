-- QEMU's educational PCI device (1234:11e8): a factorial unit, interrupts, and a
-- 4 KiB buffer that it fills and empties by DMA. docs/pci-core.md has the registers.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

library riser;
use riser.pci_types.all;

entity edu is
  generic (
    dma_address_bits : natural range 12 to 64 := 28);  -- higher bits of a memory address count as 0
  port (
    clk, rst_n, idsel        : in    std_logic;
    ad                       : inout std_logic_vector(31 downto 0);
    cbe_n                    : inout std_logic_vector(3 downto 0);
    par, frame_n, irdy_n     : inout std_logic;
    devsel_n, trdy_n, stop_n : inout std_logic;
    perr_n                   : inout std_logic;
    serr_n, inta_n, req_n    : out   std_logic;
    gnt_n                    : in    std_logic);
end entity;

architecture rtl of edu is
  constant at_id          : natural := 16#00#;
  constant at_invert      : natural := 16#04#;
  constant at_factorial   : natural := 16#08#;
  constant at_status      : natural := 16#20#;
  constant at_irq_status  : natural := 16#24#;
  constant at_irq_raise   : natural := 16#60#;
  constant at_irq_ack     : natural := 16#64#;
  constant at_source      : natural := 16#80#;
  constant at_destination : natural := 16#88#;
  constant at_count       : natural := 16#90#;
  constant at_command     : natural := 16#98#;

  constant zero          : pci_word := x"00000000";
  constant factorial_irq : pci_word := x"00000001";
  constant dma_irq       : pci_word := x"00000100";

  -- Bits of the DMA command.
  constant run       : natural := 0;
  constant to_memory : natural := 1;
  constant notify    : natural := 2;

  constant buffer_size : natural := 4096;
  constant buffer_base : natural := 16#40000#;
  subtype buffer_index is natural range 0 to buffer_size - 1;

  type engine is (idle, checking, moving);

  signal reg_request, reg_write        : std_logic;
  signal reg_offset                    : pci_word;
  signal reg_lanes                     : pci_lanes;
  signal reg_read_data, reg_write_data : pci_word;
  signal irq, irq_again                : std_logic;
  signal dma_start, dma_done           : std_logic;
  signal dma_request                   : std_logic;
  signal dma_address                   : pci_address;
  signal dma_lanes                     : pci_lanes;
  signal dma_read_data, dma_write_data : pci_word;

  signal inverted, factorial, irq_status     : pci_word;
  signal factor, product                     : unsigned(31 downto 0);
  signal computing, notify_factorial         : std_logic;
  signal source, destination, count, command : pci_address;
  signal dma_state                           : engine;
  signal position                            : buffer_index;  -- that lane 0 of the next word stands for
  signal fetched                             : pci_word;      -- a byte from each bank
begin
  core : entity riser.pci_core
    generic map (
      vendor_id => x"1234", device_id => x"11e8", class_code => x"00ff00", revision_id => x"10",
      subsystem_vendor_id => x"1af4", subsystem_id => x"1100",
      bars => (0 => memory_bar(2 ** 20), others => no_bar),
      has_interrupt => true, has_msi => true, has_master => true, wide_master => dma_address_bits > 32)
    port map (
      clk => clk, rst_n => rst_n, idsel => idsel, ad => ad, cbe_n => cbe_n, par => par,
      frame_n => frame_n, irdy_n => irdy_n, devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n,
      perr_n => perr_n, serr_n => serr_n, inta_n => inta_n, req_n => req_n, gnt_n => gnt_n,
      reg_request => reg_request, reg_write => reg_write, reg_offset => reg_offset, reg_lanes => reg_lanes,
      reg_write_data => reg_write_data, reg_read_data => reg_read_data, irq => irq, irq_again => irq_again,
      dma_start => dma_start, dma_write => command(to_memory), dma_address => dma_address,
      dma_length => count(23 downto 0), dma_done => dma_done, dma_request => dma_request, dma_lanes => dma_lanes,
      dma_write_data => dma_write_data, dma_read_data => dma_read_data);

  irq <= '0' when irq_status = zero else '1';

  reading : process (reg_offset, reg_lanes, inverted, factorial, computing, notify_factorial, irq_status,
                     source, destination, count, command)
  begin
    reg_read_data <= zero;
    if reg_lanes = "1111" then
      case to_integer(unsigned(reg_offset(19 downto 0))) is
        when at_id              => reg_read_data <= x"010000ed";
        when at_invert          => reg_read_data <= inverted;
        when at_factorial       => reg_read_data <= factorial;
        when at_status          => reg_read_data <= (0 => computing, 7 => notify_factorial, others => '0');
        when at_irq_status      => reg_read_data <= irq_status;
        when at_source          => reg_read_data <= source(31 downto 0);
        when at_source + 4      => reg_read_data <= source(63 downto 32);
        when at_destination     => reg_read_data <= destination(31 downto 0);
        when at_destination + 4 => reg_read_data <= destination(63 downto 32);
        when at_count           => reg_read_data <= count(31 downto 0);
        when at_count + 4       => reg_read_data <= count(63 downto 32);
        when at_command         => reg_read_data <= command(31 downto 0);
        when at_command + 4     => reg_read_data <= zero;
        when others             => reg_read_data <= (others => '1');
      end case;
    end if;
  end process;

  control : process (clk, rst_n)
    variable raised, acknowledged : pci_word;
    variable inside, outside      : unsigned(63 downto 0);  -- the transfer's ends in the buffer and in memory
    variable offset               : natural range 0 to 2 ** 20 - 1;
    variable finished             : boolean;
  begin
    if rst_n = '0' then
      inverted         <= zero;
      factorial        <= zero;
      irq_status       <= zero;
      irq_again        <= '0';
      computing        <= '0';
      notify_factorial <= '0';
      source           <= (others => '0');
      destination      <= (others => '0');
      count            <= (others => '0');
      command          <= (others => '0');
      dma_state        <= idle;
      dma_start        <= '0';
      position         <= 0;
    elsif rising_edge(clk) then
      raised       := zero;
      acknowledged := zero;
      irq_again    <= '0';

      -- One factor a clock. Any 34 in a row make the low 32 bits zero.
      if computing = '1' then
        if factor = 0 or product = 0 then
          factorial <= std_logic_vector(product);
          computing <= '0';
          if notify_factorial = '1' then
            raised := factorial_irq;
          end if;
        else
          product <= resize(product * factor, 32);
          factor  <= factor - 1;
        end if;
      end if;

      finished  := false;
      dma_start <= '0';
      case dma_state is
        when idle => null;
        when checking =>
          inside  := unsigned(destination);
          outside := unsigned(source);
          if command(to_memory) = '1' then
            inside  := unsigned(source);
            outside := unsigned(destination);
          end if;
          if inside(63 downto 12) = buffer_base / buffer_size
            and unsigned(count) <= buffer_size - to_integer(inside(11 downto 0))
          then
            dma_address <= std_logic_vector(resize(outside(dma_address_bits - 1 downto 0), 64));
            position    <= to_integer(inside(11 downto 0) - outside(1 downto 0));
            dma_start   <= '1';
            dma_state   <= moving;
          else
            finished := true;
          end if;
        when moving =>
          if dma_request = '1' then
            position <= (position + 4) mod buffer_size;
          end if;
          finished := dma_done = '1';
      end case;
      if finished then
        dma_state    <= idle;
        command(run) <= '0';
        if command(notify) = '1' then
          raised := raised or dma_irq;
        end if;
      end if;

      if reg_request = '1' and reg_write = '1' and reg_lanes = "1111" then
        offset := to_integer(unsigned(reg_offset(19 downto 0)));
        case offset is
          when at_invert  => inverted <= not reg_write_data;
          when at_status  => notify_factorial <= reg_write_data(7);
          when at_irq_ack => acknowledged := reg_write_data;
          when at_irq_raise =>
            raised    := raised or reg_write_data;
            irq_again <= '1';
          when at_factorial =>
            if computing = '0' then
              factorial <= reg_write_data;
              factor    <= unsigned(reg_write_data);
              product   <= to_unsigned(1, 32);
              computing <= '1';
            end if;
          when others => null;
        end case;

        -- Writing a lower half clears the upper, so that 32-bit drivers need not.
        if dma_state = idle then
          case offset is
            when at_source          => source <= zero & reg_write_data;
            when at_source + 4      => source(63 downto 32) <= reg_write_data;
            when at_destination     => destination <= zero & reg_write_data;
            when at_destination + 4 => destination(63 downto 32) <= reg_write_data;
            when at_count           => count <= zero & reg_write_data;
            when at_count + 4       => count(63 downto 32) <= reg_write_data;
            when at_command =>
              if reg_write_data(run) = '1' then
                command   <= zero & reg_write_data;
                dma_state <= checking;
              end if;
            when others => null;
          end case;
        end if;
      end if;

      irq_status <= (irq_status and not acknowledged) or raised;
      if raised /= zero then
        irq_again <= '1';
      end if;
    end if;
  end process;

  -- Byte n of the buffer lies in bank n mod 4, so any four bytes in a row are
  -- reached in one clock, whatever their alignment.
  banks : for bank in 0 to 3 generate
    ram : process (clk)
      type bytes is array (0 to buffer_size / 4 - 1) of std_logic_vector(7 downto 0);
      variable cells : bytes := (others => x"00");
      variable lane  : natural range 0 to 3;
      variable row   : natural range bytes'range;
    begin
      if rising_edge(clk) then
        if dma_state = moving then
          lane := (bank - position) mod 4;
          row  := (position + lane) mod buffer_size / 4;
          if dma_request = '1' and command(to_memory) = '1' then
            row := (row + 1) mod bytes'length;  -- the word for the next clock
          end if;
          fetched(8 * bank + 7 downto 8 * bank) <= cells(row);
          if dma_request = '1' and command(to_memory) = '0' and dma_lanes(lane) = '1' then
            cells(row) := dma_read_data(8 * lane + 7 downto 8 * lane);
          end if;
        end if;
      end if;
    end process;
  end generate;

  dma_write_data <= std_logic_vector(rotate_right(unsigned(fetched), 8 * (position mod 4)));
end architecture;
