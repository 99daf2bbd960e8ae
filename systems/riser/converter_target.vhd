-- Answers the cards' memory transactions for RAM and native devices, with medium
-- DEVSEL# timing and no wait states in a burst. Its native half,
-- converter_memory, answers each question within the output delay.
library ieee;
use ieee.std_logic_1164.all;
use work.buses.all;
use work.converter_parts.all;

entity converter_target is
  port (
    pci                      : inout pci_bus;
    clk, rst_n               : in    std_logic;
    frame_n, irdy_n          : in    std_logic;
    cbe_n                    : in    nibble;
    ad                       : inout word      := (others => 'Z');
    par                      : inout std_logic := 'Z';
    devsel_n, trdy_n, stop_n : inout std_logic := 'Z';
    host_active              : in    boolean);
end entity;

architecture behaviour of converter_target is
  -- Both are numbered as in the native half.
  type question is (decode, first_phase, next_phase, last_phase, no_phase);
  type verdict is (proceed, decline, abort);

  signal asked, bad_parity                  : boolean := false;
  signal topic, answer                      : integer := 0;
  signal command, address_low, address_high : integer := 0;
  signal lanes, write_data, read_data       : integer := 0;
begin
  native : entity work.converter_memory
    port map (pci => pci, bad_parity => bad_parity, asked => asked, question => topic, command => command,
              address_low => address_low, address_high => address_high,
              lanes => lanes, write_data => write_data, verdict => answer, read_data => read_data);

  process
    variable framed, was_framed : boolean := false;
    variable ready, reading     : boolean;
    variable driving, holding   : boolean := false;
    variable spoiled            : boolean := false;
    variable check              : std_logic;

    procedure sample is
    begin
      wait until rising_edge(clk);
      was_framed := framed;
      framed     := low(frame_n) and rst_n /= '0';
      ready      := low(irdy_n) and rst_n /= '0';
      check      := 'Z';
      if driving then
        check := parity(ad, cbe_n, spoiled);
      end if;
    end procedure;

    -- Waits until outputs are due. Lines that were driven high are let go.
    procedure outputs is
    begin
      wait for output_delay;
      par <= check;
      if holding then
        devsel_n <= 'Z';
        trdy_n   <= 'Z';
        stop_n   <= 'Z';
        holding  := false;
      end if;
    end procedure;

    procedure ask(what : question) is
    begin
      topic      <= question'pos(what);
      lanes      <= nibble_number(not cbe_n);
      write_data <= to_number(ad);
      asked      <= not asked;
    end procedure;

    procedure address_phase is
    begin
      address_low  <= to_number(ad);
      address_high <= 0;
      if to_x01(cbe_n) = dual_address_cycle then
        outputs;
        sample;
        address_high <= to_number(ad);
      end if;
      command <= nibble_number(cbe_n);
      reading := low(cbe_n(0));
      ask(decode);
      outputs;
    end procedure;

    procedure data_phases is
    begin
      sample;
      ask(first_phase);
      outputs;
      devsel_n <= '0';
      trdy_n   <= '1';
      stop_n   <= '1';
      while verdict'val(answer) = proceed loop
        trdy_n <= '0';
        if reading then
          ad      <= to_word(read_data);
          driving := true;
          spoiled := bad_parity;
        end if;
        sample;
        if ready and framed then
          ask(next_phase);
        elsif ready then
          ask(last_phase);
        elsif not framed then
          ask(no_phase);
        end if;
        outputs;
        if not framed then
          return;
        end if;
      end loop;
      trdy_n <= '1';
      if verdict'val(answer) = abort then
        -- DEVSEL# is seen for a clock before a target abort (PCI 2.3, 3.3.3.2.1).
        sample;
        outputs;
        devsel_n <= '1';
      end if;
      stop_n <= '0';
      loop
        sample;
        outputs;
        exit when not framed;
      end loop;
    end procedure;
  begin
    loop
      if not framed and not holding and (host_active or not low(frame_n)) then
        wait until low(frame_n) and not host_active;
      end if;
      sample;
      if framed and not was_framed and not host_active then
        address_phase;
        if verdict'val(answer) = proceed then
          data_phases;
          ad       <= (others => 'Z');
          devsel_n <= '1';
          trdy_n   <= '1';
          stop_n   <= '1';
          driving  := false;
          holding  := true;
        end if;
      else
        outputs;
      end if;
    end loop;
  end process;
end architecture;
