-- A PCI host bridge at pin level: the joint between the machine's abstract PCI
-- bus and cards written in VHDL. It gives the clock, the reset and the pull-ups,
-- arbitrates, plays the transactions that no native device claims, and answers
-- the cards' DMA. Its checker reports what the cards do against PCI's rules.
--
-- The vectors have an element for each slot, indexed by its device number.
-- Pulled-up lines idle at 'H'; for a card that compares with '1', associate them
-- as in "frame_n => to_x01(frame_n)".
library ieee;
use ieee.std_logic_1164.all;
use work.buses.all;
use work.converter_parts.all;

entity pci_converter is
  generic (
    first_slot    : natural range 0 to 31 := 2;
    last_slot     : natural range 0 to 31 := 2;
    reset_clocks  : positive := 16;     -- with RST# asserted
    settle_clocks : positive := 64;     -- from then to the first access
    bursts        : boolean  := false;  -- play an access of several words as one transaction
    checked       : boolean  := true;   -- run the protocol checker
    wait_states   : natural range 0 to 7 := 0);  -- before IRDY# in each data phase
  port (
    pci                            : inout pci_bus;
    clk, rst_n                     : out   std_logic := '0';
    ad                             : inout std_logic_vector(31 downto 0) := (others => 'Z');
    cbe_n                          : inout std_logic_vector(3 downto 0)  := (others => 'Z');
    par                            : inout std_logic := 'Z';
    frame_n, irdy_n                : inout std_logic := 'H';
    devsel_n, trdy_n, stop_n       : inout std_logic := 'H';
    perr_n, serr_n                 : inout std_logic := 'H';
    idsel                          : out   std_logic_vector(first_slot to last_slot) := (others => '0');
    req_n                          : in    std_logic_vector(first_slot to last_slot) := (others => 'H');
    gnt_n                          : out   std_logic_vector(first_slot to last_slot) := (others => '1');
    inta_n, intb_n, intc_n, intd_n : in    std_logic_vector(first_slot to last_slot) := (others => 'H'));
end entity;

architecture structure of pci_converter is
  signal clock, reset_n                 : std_logic := '0';
  signal resets                         : integer   := 0;
  signal ready, wanted, granted, active : boolean;
  signal grants                         : std_logic_vector(gnt_n'range) := (others => '1');
  signal curious, known                 : boolean := false;
  signal claims, starts, hosted         : boolean := false;
begin
  -- The port and the inner signal change in one delta cycle, so that the
  -- converter and the cards see the same edge.
  oscillator : process (clock)
  begin
    clock <= not clock after clock_period / 2;
    clk   <= not clock after clock_period / 2;
  end process;

  power : process
    variable clocks : natural := 0;
    variable seen   : integer := 0;
  begin
    wait until rising_edge(clock);
    clocks := clocks + 1;
    if resets /= seen then
      seen    := resets;
      clocks  := 0;
    elsif clocks = reset_clocks then
      reset_n <= '1' after output_delay;
    elsif clocks = reset_clocks + settle_clocks then
      ready <= true;
      wait on resets;
    end if;
    if resets /= seen or clocks = 0 then
      reset_n <= '0';
      ready   <= false;
    end if;
  end process;
  rst_n <= reset_n;

  frame_n  <= 'H';
  irdy_n   <= 'H';
  devsel_n <= 'H';
  trdy_n   <= 'H';
  stop_n   <= 'H';
  perr_n   <= 'H';
  serr_n   <= 'H';

  arbiter : entity work.converter_arbiter
    generic map (first_slot, last_slot)
    port map (clk => clock, rst_n => reset_n, frame_n => frame_n, irdy_n => irdy_n,
              req_n => req_n, gnt_n => grants, host_request => wanted, host_granted => granted);
  gnt_n <= grants;

  initiator : entity work.converter_initiator
    generic map (first_slot, last_slot, bursts, wait_states)
    port map (pci => pci, clk => clock, ad => ad, cbe_n => cbe_n, par => par, frame_n => frame_n, irdy_n => irdy_n,
              devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n, idsel => idsel,
              resets => resets, ready => ready, wanted => wanted, active => active, granted => granted);

  target : entity work.converter_target
    port map (pci => pci, clk => clock, rst_n => reset_n, frame_n => frame_n, irdy_n => irdy_n, cbe_n => cbe_n,
              ad => ad, par => par, devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n, host_active => active);

  -- Only the drivers of the lines tell which of several cards takes part.
  witness : entity work.converter_witness
    port map (curious => curious, known => known, claims => claims, starts => starts, hosted => hosted);

  parties : process
  begin
    if not curious then
      wait until curious;
    end if;
    wait on devsel_n, frame_n;
    if devsel_n'event and low(devsel_n) and not (active and known) then
      claims <= not claims;
      hosted <= active;
    end if;
    if frame_n'event and low(frame_n) and not active then
      starts <= not starts;
    end if;
  end process;

  checks : if checked generate
    checker : entity work.converter_checker
      generic map (first_slot, last_slot)
      port map (clk => clock, rst_n => reset_n, ad => ad, cbe_n => cbe_n, par => par, frame_n => frame_n, irdy_n => irdy_n,
                devsel_n => devsel_n, trdy_n => trdy_n, stop_n => stop_n, perr_n => perr_n, serr_n => serr_n,
                req_n => req_n, gnt_n => grants, inta_n => inta_n, intb_n => intb_n, intc_n => intc_n, intd_n => intd_n,
                host_active => active);
  end generate;

  slots : for slot in first_slot to last_slot generate
    interrupts : entity work.converter_interrupts
      generic map (slot => slot, first_slot => first_slot)
      port map (pci => pci, inta_n => inta_n(slot), intb_n => intb_n(slot), intc_n => intc_n(slot), intd_n => intd_n(slot));
  end generate;
end architecture;
