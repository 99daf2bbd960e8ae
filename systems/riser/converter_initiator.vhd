-- Plays the machine's transactions on the pins (PCI 2.3, 3.3), as its native
-- half, converter_requests, hands them over.
library ieee;
use ieee.std_logic_1164.all;
use work.buses.all;
use work.converter_parts.all;

entity converter_initiator is
  generic (
    first_slot, last_slot : natural;
    bursts                : boolean;
    wait_states           : natural);
  port (
    pci                      : inout pci_bus;
    clk                      : in    std_logic;
    ad                       : inout word      := (others => 'Z');
    cbe_n                    : inout nibble    := (others => 'Z');
    par, frame_n, irdy_n     : inout std_logic := 'Z';
    devsel_n, trdy_n, stop_n : in    std_logic;
    idsel                    : out   std_logic_vector(first_slot to last_slot) := (others => '0');
    resets                   : out   integer   := 0;      -- how often the machine has been reset
    ready                    : in    boolean;             -- the cards have had their time after reset
    wanted, active           : out   boolean   := false;  -- asks for the bus; is on it
    granted                  : in    boolean);
end entity;

architecture behaviour of converter_initiator is
  -- How an attempt ended, numbered as in the native half.
  type ending is (completed, stopped, master_abort, target_abort, stalled);

  -- A target has three clocks to claim a cycle and subtractive decode has the
  -- fourth (PCI 2.3, 3.6.1). One more lets a card that is a clock late work.
  constant devsel_deadline : natural := 5;
  constant trdy_deadline   : natural := 1000;

  signal request, served, accepted, last, moved  : boolean := false;
  signal bad_address_parity, bad_data_parity     : boolean := false;
  signal command, address_low, address_high      : integer := 0;
  signal slot, lanes, write_data, read_data, why : integer := 0;
  signal waits, devsel_clock                     : integer := 0;
begin
  native : entity work.converter_requests
    generic map (bursts => bursts, wait_states => wait_states, trdy_deadline => trdy_deadline)
    port map (pci => pci, resets => resets, waits => waits,
              request => request, command => command, slot => slot,
              address_low => address_low, address_high => address_high,
              lanes => lanes, write_data => write_data, last => last,
              bad_address_parity => bad_address_parity, bad_data_parity => bad_data_parity,
              accepted => accepted, read_data => read_data,
              served => served, ending => why, moved => moved, devsel_clock => devsel_clock);

  process
    variable driving, parked : boolean := false;
    variable final           : boolean;  -- the data phase is the last
    variable idle, have_bus  : boolean;
    variable selected        : boolean;
    variable taken, stop     : boolean;
    variable spoiled         : boolean := false;
    variable data            : integer := 0;

    -- Samples the pins at a rising edge, and returns when outputs are due.
    procedure tick(in_data_phase : boolean := false) is
      variable check : std_logic := 'Z';
    begin
      wait until rising_edge(clk);
      idle     := not low(frame_n) and not low(irdy_n);
      have_bus := granted;
      selected := low(devsel_n);
      stop     := low(stop_n);
      taken    := in_data_phase and low(trdy_n);
      if taken and command mod 2 = 0 then
        data := to_number(ad);
      end if;
      if taken and not final then
        read_data <= data;
        accepted  <= not accepted;
      end if;
      if driving then
        check := parity(ad, cbe_n, spoiled);
      end if;
      wait for output_delay;
      par <= check;
    end procedure;

    procedure put(value : integer; bad_parity : boolean := false) is
    begin
      ad      <= to_word(value);
      spoiled := bad_parity;
      driving := true;
    end procedure;

    procedure release_ad is
    begin
      ad      <= (others => 'Z');
      driving := false;
    end procedure;

    procedure address_phase is
    begin
      frame_n <= '0';
      put(address_low, bad_address_parity);
      if address_high /= 0 then
        cbe_n <= dual_address_cycle;
        tick;
        put(address_high);
      end if;
      cbe_n <= to_nibble(command);
      if slot >= first_slot and slot <= last_slot then
        idsel(slot) <= '1';
      end if;
      tick;
      idsel <= (others => '0');
    end procedure;

    procedure data_phases(result : inout ending; claimed_at : inout natural) is
      variable clocks, quiet : natural := 0;

      procedure count is
      begin
        clocks := clocks + 1;
        if claimed_at = 0 and (selected or taken) then
          claimed_at := clocks;
        end if;
      end procedure;
    begin
      final := false;
      stop  := false;
      while not final loop
        cbe_n <= not to_nibble(lanes);
        if command mod 2 = 1 then put(write_data, bad_data_parity); else release_ad; end if;
        if result = completed then
          for i in 1 to waits loop
            irdy_n <= '1';
            tick;
            count;
          end loop;
        end if;
        -- FRAME# goes first even when the transaction is cut short (3.3.3.1).
        final  := last or stop or result /= completed;
        irdy_n <= '0';
        if final then
          frame_n <= '1';
        end if;
        quiet := 0;
        loop
          tick(in_data_phase => true);
          count;
          quiet := quiet + 1;
          if result /= completed then
            exit;
          elsif stop and claimed_at > 0 and not selected and not taken then
            result := target_abort;
          elsif stop and claimed_at > 0 then
            result := stopped;
          elsif claimed_at = 0 and clocks >= devsel_deadline then
            result := master_abort;
          elsif not taken and quiet = trdy_deadline then
            result := stalled;
          end if;
          exit when taken or result /= completed;
        end loop;
      end loop;
    end procedure;

    -- The native half hears of the last data phase and of the ending at once,
    -- since each call of it costs more than a clock does.
    procedure transaction is
      variable result     : ending  := completed;
      variable claimed_at : natural := 0;
      variable took       : boolean;
    begin
      wanted <= false;
      active <= true;
      address_phase;
      data_phases(result, claimed_at);
      took := taken;
      release_ad;
      cbe_n   <= (others => 'Z');
      frame_n <= 'Z';
      irdy_n  <= '1';
      tick;
      irdy_n  <= 'Z';
      active  <= false;
      tick;
      read_data    <= data;
      moved        <= took;
      why          <= ending'pos(result);
      devsel_clock <= claimed_at;
      served       <= request;
    end procedure;
  begin
    loop
      if request /= served and ready then
        wanted <= true;
      end if;
      tick;
      if not (have_bus and idle) then
        release_ad;
        cbe_n  <= (others => 'Z');
        parked := false;
      elsif request /= served and ready then
        transaction;
        parked := false;
        wait on served;
      elsif not parked then
        -- Parking keeps the lines from floating (PCI 2.3, 3.4.3).
        put(0);
        cbe_n  <= "0000";
        parked := true;
      elsif granted then
        wait on granted, request, ready;
      end if;
    end loop;
  end process;
end architecture;
