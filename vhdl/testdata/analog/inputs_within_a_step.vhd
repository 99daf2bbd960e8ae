-- An input that changes many times within each step of a coarse quantum.
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use ieee.math_real.all;
use ieee.electrical_systems.all; use work.checks.all;
entity tb is end;
architecture a of tb is
  signal input : real := 0.0;
  quantity v : real;
  attribute quantum : real;
  attribute quantum of v : quantity is 0.1;
begin
  1.0e-3 * v'dot + v == input;
  process
    variable want : real := 0.0;
  begin
    for i in 1 to 300 loop
      input <= real(i mod 3);
      wait for 7 us;
      want := input + (want - input) * exp(-7.0e-3);
    end loop;
    near("v", v, want, 1.0e-4);
    wait;
  end process;
end;
