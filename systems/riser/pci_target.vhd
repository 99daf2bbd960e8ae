-- Part of pci_core: the target (PCI 2.3, 3.3), with medium DEVSEL# timing.
--
-- Memory writes are posted. Reads and I/O writes wait for the back end; one that
-- would break the latency limit is answered with retry and goes on as a delayed
-- transaction (3.3.3.3), so the back end sees each access exactly once.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.pci_types.all;

entity pci_target is
  generic (bars : bar_layouts);
  port (
    clk, rst_n, idsel        : in  std_logic;
    frame_n, irdy_n          : in  std_logic;
    ad                       : in  pci_word;
    cbe_n                    : in  pci_lanes;
    devsel_n, trdy_n, stop_n : out std_logic := 'Z';
    ad_out                   : out pci_word;
    ad_enable                : out boolean;
    receiving                : out boolean;  -- TRDY# is asserted in a write
    aborting                 : out boolean;
    bad_address              : in  boolean;  -- PAR disowns the address of the clock before

    settings       : in  pci_settings;
    config_index   : out natural range 0 to 63;
    config_data    : in  pci_word;
    config_writing : out boolean;

    reg_request, reg_write     : out std_logic;
    reg_bar                    : out bar_number;
    reg_offset, reg_write_data : out pci_word;
    reg_lanes                  : out pci_lanes;
    reg_read_data              : in  pci_word;
    reg_ready, reg_abort       : in  std_logic);
end entity;

architecture rtl of pci_target is
  -- TRDY# or STOP# is due within 16 clocks of FRAME# and 8 of the data phase
  -- before (3.5.1). These are the clocks that are left for waiting.
  constant first_patience : natural := 12;
  constant later_patience : natural := 6;

  -- A completion that its master does not fetch is dropped after this (3.3.3.3.3).
  constant discard_clocks : natural := 2 ** 15;

  type phase is (idle, upper_address, decode, waiting, moving, stopping, releasing);

  type access_record is record
    command : pci_command;
    bar     : bar_number;
    offset  : pci_word;
    lanes   : pci_lanes;
    data    : pci_word;
  end record;

  constant no_access : access_record := ("0000", 0, x"00000000", "0000", x"00000000");

  type progress is (none, started, completed, refused);

  function is_memory(command : pci_command) return boolean is
  begin
    return command(3 downto 1) = "011" or command(3 downto 1) = "111" or command = memory_read_multiple;
  end function;

  signal state              : phase;
  signal claim, ready, stop : boolean;
  signal was_framed         : boolean;
  signal command            : pci_command;
  signal address, upper     : pci_word;
  signal selected, config   : boolean;
  signal request            : access_record;
  signal requesting         : boolean;
  signal driving            : boolean;
begin
  driving  <= claim or stop or state = releasing;
  devsel_n <= sustain(claim, driving) after pin_delay;
  trdy_n   <= sustain(ready, driving) after pin_delay;
  stop_n   <= sustain(stop, driving) after pin_delay;

  ad_enable <= (claim or stop) and command(0) = '0';
  receiving <= ready and command(0) = '1';
  aborting  <= stop and not claim;

  reg_request    <= to_std_logic(requesting);
  reg_write      <= request.command(0);
  reg_bar        <= request.bar;
  reg_offset     <= request.offset;
  reg_lanes      <= request.lanes;
  reg_write_data <= request.data;

  process (clk, rst_n)
    variable here, delayed : access_record;  -- the present data phase; the one that awaits its answer
    variable outcome       : progress;
    variable answer        : pci_word;
    variable age           : natural range 0 to discard_clocks;
    variable patience      : natural range 0 to first_patience;
    variable window        : pci_word;
    variable bursts, first : boolean;
    variable hit, busy     : boolean;
    variable framed        : boolean;
  begin
    if rst_n = '0' then
      state          <= idle;
      claim          <= false;
      ready          <= false;
      stop           <= false;
      was_framed     <= false;
      requesting     <= false;
      config_writing <= false;
      config_index   <= 0;
      command        <= (others => '0');
      ad_out         <= (others => '0');
      request        <= no_access;
      here           := no_access;
      outcome        := none;
    elsif rising_edge(clk) then
      framed         := asserted(frame_n);
      was_framed     <= framed;
      config_writing <= false;

      busy := requesting and reg_ready /= '1';
      if requesting and not busy then
        requesting <= false;
        if outcome = started then
          answer  := reg_read_data;
          age     := 0;
          outcome := completed;
          if reg_abort = '1' then
            outcome := refused;
          end if;
        end if;
      elsif outcome = completed or outcome = refused then
        if age = discard_clocks then
          outcome := none;
        else
          age := age + 1;
        end if;
      end if;

      hit := false;
      case state is
        when idle | releasing =>
          state <= idle;
          if framed and not was_framed then
            command  <= to_x01(cbe_n);
            address  <= to_x01(ad);
            upper    <= (others => '0');
            selected <= to_x01(idsel) = '1';
            state    <= decode;
            if to_x01(cbe_n) = dual_address then
              state <= upper_address;
            elsif to_x01(idsel) = '1' and to_x01(cbe_n(3 downto 1)) = "101" then
              config_index <= to_integer(unsigned(ad(7 downto 2)));
            end if;
          end if;

        when upper_address =>
          command  <= to_x01(cbe_n);
          upper    <= to_x01(ad);
          selected <= false;
          state    <= decode;
          if bad_address then
            state <= idle;
          end if;

        when decode =>
          hit    := selected and command(3 downto 1) = "101" and address(10 downto 8) & address(1 downto 0) = "00000";
          config <= hit;
          bursts := false;
          for n in bar_number loop
            if bars(n).space /= no_space and (address and not offset_mask(bars(n))) = settings.bases(n)
              and ((bars(n).wide and upper = settings.bases((n + 1) mod 6)) or (not bars(n).wide and upper = x"00000000"))
              and ((bars(n).space = io_space and settings.io and command(3 downto 1) = "001")
                   or (bars(n).space = memory_space and settings.memory and is_memory(command)))
            then
              hit         := true;
              window      := offset_mask(bars(n)) and x"fffffffc";
              here.bar    := n;
              here.offset := address and window;
              -- AD[1:0] of a memory command give the burst order; only linear is served (3.2.2.2).
              bursts      := is_memory(command) and address(1 downto 0) = "00"
                             and (command(0) = '1' or bars(n).prefetchable);
            end if;
          end loop;
          hit          := hit and not bad_address;
          here.command := command;
          patience     := first_patience;
          first        := true;
          claim        <= hit;
          state        <= idle;

        when waiting =>
          hit := true;

        when moving =>
          if asserted(irdy_n) then
            ready <= false;
            if command(0) = '1' and (config or is_memory(command)) then
              here.lanes     := not cbe_n;
              here.data      := to_x01(ad);
              request        <= here;
              requesting     <= not config and here.lanes /= "0000";
              config_writing <= config;
            end if;
            if not framed then
              claim <= false;
              stop  <= false;
              state <= releasing;
            elsif bursts and here.offset /= window then
              here.offset := std_logic_vector(unsigned(here.offset) + 4);
              patience    := later_patience;
              first       := false;
              state       <= waiting;
            else
              stop  <= true;
              state <= stopping;
            end if;
          end if;

        when stopping =>
          if not framed then
            claim <= false;
            stop  <= false;
            state <= releasing;
          end if;
      end case;

      -- A data phase is ours and has no answer yet.
      if hit then
        here.lanes := not cbe_n;
        here.data  := (others => '0');
        if command(0) = '1' then
          here.data := to_x01(ad);
        end if;
        state <= waiting;
        if command(3 downto 1) = "101" or (command(0) = '1' and is_memory(command)) or here.lanes = "0000" then
          -- These need no answer, but must not overtake a posted write.
          if not busy then
            ad_out <= config_data;
            ready  <= true;
            state  <= moving;
            hit    := false;
          end if;
        elsif command(0) = '1' and not asserted(irdy_n) then
          null;
        elsif outcome = none and not busy then
          request    <= here;
          requesting <= true;
          delayed    := here;
          outcome    := started;
        elsif outcome = completed and here = delayed then
          ad_out  <= answer;
          ready   <= true;
          state   <= moving;
          outcome := none;
          hit     := false;
        elsif outcome = refused and here = delayed and claim then
          claim   <= false;
          stop    <= true;
          state   <= stopping;
          outcome := none;
          hit     := false;
        end if;

        if hit and patience = 0 then
          stop  <= true;
          state <= stopping;
          -- No master need come back after a disconnect, and prefetched data may be dropped.
          if not first and here = delayed then
            outcome := none;
          end if;
        elsif hit then
          patience := patience - 1;
        end if;
      end if;
    end if;
  end process;
end architecture;
