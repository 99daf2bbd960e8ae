-- Initial conditions, and breaks from a process and from a concurrent statement.
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use ieee.math_real.all;
use ieee.electrical_systems.all; use work.checks.all;
entity tb is end;
architecture a of tb is
  quantity s, v, decay, third : real;
  signal kick : boolean;
  constant g : real := 9.81;
begin
  break v => 0.0, s => 10.0;
  break v => -0.5 * v when not s'above(0.0);
  s'dot == v;
  v'dot == -g;
  decay'dot == -decay;
  break decay => decay + 1.0 on kick when kick;
  third'dot'dot'dot == 6.0;
  process
    constant fall : real := sqrt(20.0 / g);
  begin
    break third => 1.0, third'dot'dot => 2.0;
    wait for 1 sec;
    near("third", third, 3.0);
    kick <= true;
    wait until v'above(1.0);
    near("the first bounce", now, fall);
    wait until not v'above(0.0);
    near("the next height", s, 2.5);
    near("decay", decay, exp(1.0 - now));
    std.env.finish;
  end process;
end;
