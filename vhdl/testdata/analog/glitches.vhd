-- What signals are for a few delta cycles does not count: here, 'U', real'left and a 0 that divides.
library ieee; use ieee.std_logic_1164.all; use ieee.math_real.all; use work.checks.all;
entity tb is end;
architecture a of tb is
  signal level, copy, divisor : real;
  signal enable : std_logic;
  quantity v, ramp, gated, quotient : real;
begin
  level <= 1.0;
  copy <= level;
  enable <= '1';
  v'dot == 1.0e3 * (copy - v);
  ramp == copy'ramp(1.0e-3);
  if enable = '1' use gated == v; elsif enable = '0' use gated == 0.0; end use;
  quotient == v / divisor;
  process begin
    divisor <= 1.0;
    wait for 500 us;
    near("ramp", ramp, 1.0);
    divisor <= 0.0;
    wait for 0 ns;
    divisor <= 2.0;
    wait for 500 us;
    near("gated", gated, 1.0 - exp(-1.0));
    near("quotient", quotient, (1.0 - exp(-1.0)) / 2.0);
    wait;
  end process;
end;
