-- 'above changes when the quantity passes its level, whatever the quantum.
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use ieee.math_real.all;
use ieee.electrical_systems.all; use work.checks.all;
entity tb is end;
architecture a of tb is
  quantity x : real := 1.0;
  signal level : real := -0.5;
  attribute quantum : real;
  attribute quantum of x : quantity is 0.05;
begin
  x'dot'dot == -x;
  process begin
    assert x'above(0.0) and not x'above(2.0);
    wait until not x'above(0.0);
    near("the first zero", now, math_pi / 2.0, 1.0e-4);
    wait on x'above(level);
    near("the level", x, -0.5, 1.0e-9);
    level <= -0.9999;
    wait until not x'above(level);
    near("a level that is only just reached", now, math_pi - arccos(0.9999), 2.0e-3);
    std.env.finish;
  end process;
end;
