-- A plain card (1234:5a5a) that can be given a habit. BAR0 is 16 words of memory:
--   word 0   where its master writes
--   word 1   a write sends that many words, which count up from 1
--   word 2   bit 0 asserts INTA#
-- Like many real cards it has no output delay, and compares idle lines with '1'.
library ieee;
use ieee.std_logic_1164.all;
use work.sample_types.all;

entity sample is
  generic (
    habit         : habits   := none;
    devsel_clock  : positive := 2;   -- counted from the address
    first_clock   : positive := 2;   -- of TRDY#, likewise
    next_clock    : positive := 1;   -- counted from the last data phase
    retries       : natural  := 0;   -- before each access to BAR0
    clock_buffers : natural  := 0;
    reset_clocks  : natural  := 0;   -- that it needs during reset
    start_clocks  : natural  := 0);  -- that it needs after it
  port (
    clk, rst_n, idsel, gnt_n : in    std_logic;
    ad                       : inout word;
    cbe_n                    : inout std_logic_vector(3 downto 0);
    par, frame_n, irdy_n     : inout std_logic;
    devsel_n, trdy_n, stop_n : inout std_logic;
    perr_n, req_n, inta_n    : out   std_logic);
end entity;

architecture structure of sample is
  signal clocks    : std_logic_vector(0 to clock_buffers);
  signal registers : words;
  signal orders    : natural;
  signal awake     : boolean := false;
begin
  clocks <= clk & clocks(0 to clock_buffers - 1);

  power : process (clk)
    variable in_reset, after_reset : natural := 0;
  begin
    if rising_edge(clk) then
      if rst_n = '0' then
        in_reset    := in_reset + 1;
        after_reset := 0;
      elsif after_reset < start_clocks then
        after_reset := after_reset + 1;
      end if;
      awake <= in_reset >= reset_clocks and after_reset = start_clocks;
    end if;
  end process;

  target : entity work.sample_target
    generic map (habit, devsel_clock, first_clock, next_clock, retries)
    port map (clocks(clock_buffers), rst_n, idsel, frame_n, irdy_n, cbe_n, ad, par, devsel_n, trdy_n, stop_n, perr_n,
              awake, registers, orders);

  master : entity work.sample_master
    generic map (habit)
    port map (clocks(clock_buffers), rst_n, gnt_n, devsel_n, trdy_n, stop_n, ad, cbe_n, par, frame_n, irdy_n, req_n,
              registers, orders);

  interrupt : inta_n <= '0' when registers(2)(0) = '1' else '1' when habit = drives_interrupt else 'Z';
end architecture;
