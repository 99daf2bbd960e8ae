-- The timer card with the AD of a 64-bit card, and a port for each bit of C/BE#.
library ieee;
use ieee.std_logic_1164.all;

entity pieces is
  port (
    clk33, rst_n, idsel, frame_n, irdy_n, req64_n : in    std_logic;
    cbe0_n, cbe1_n, cbe2_n, cbe3_n                : in    std_logic;
    ad                                            : inout std_logic_vector(63 downto 0);
    par, devsel_n, trdy_n, stop_n                 : inout std_logic;
    inta_n                                        : out   std_logic);
end entity;

architecture wrapper of pieces is
  signal cbe_n : std_logic_vector(3 downto 0);
begin
  cbe_n <= cbe3_n & cbe2_n & cbe1_n & cbe0_n;

  core : entity work.timer
    port map (clk33, rst_n, idsel, frame_n, irdy_n, cbe_n, ad(31 downto 0), par, devsel_n, trdy_n, stop_n, inta_n);

  assert now < 1 ns or req64_n = '1' report "the slot has 32 bits";
end architecture;
