-- Initial conditions that the quiescent domain gives.
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use ieee.math_real.all;
use ieee.electrical_systems.all; use work.checks.all;
entity tb is end;
architecture a of tb is
  terminal a, b : electrical;
  signal supply : real := 0.0;
  quantity vs across i_s through a;
  quantity vr across ir through a to b;
  quantity vc across ic through b;
  quantity x : real;
  quantity unused : real spectrum 1.0, 0.0;
begin
  vs == supply + unused;
  vr == 1.0e3 * ir;
  if domain = quiescent_domain use ic == 0.0; else ic == 1.0e-6 * vc'dot; end use;
  if domain = quiescent_domain use x == 2.0; else x'dot == -1.0e3 * x; end use;
  supply <= 5.0, 0.0 after 1 ms;
  process begin
    wait until domain = time_domain;
    wait for 500 us;
    near("the operating point", vc, 5.0);
    wait for 1500 us;
    near("vc", vc, 5.0 * exp(-1.0));
    near("x", x, 2.0 * exp(-2.0));
    wait;
  end process;
end;
