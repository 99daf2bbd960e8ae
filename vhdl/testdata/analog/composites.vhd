-- Vectors and records of quantities and terminals, functions, and a procedural statement.
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use ieee.math_real.all;
use ieee.electrical_systems.all; use work.checks.all;
entity tb is end;
architecture a of tb is
  type point is record x, y : real; end record;
  nature pair is record hot, cold : electrical; end record;
  function turned (p : point) return point is begin return (-p.y, p.x); end;
  function cubed (x : real) return real is begin return x * x * x; end;
  constant table : real_vector(0 to 2) := (1.0, 2.0, 4.0);
  terminal taps : electrical_vector(0 to 3);
  terminal both : pair;
  quantity v across i through taps to ground;
  quantity vb across ib through both;
  quantity p : point := (1.0, 0.0);
  quantity chosen, largest, sum : real;
  alias first is p.x;
  signal index : natural := 2;
  limit chosen : real with 0.1;
begin
  v(0) == 3.0;
  v(1 to 3) == (first, p.y, cubed(first));
  vb == (1.0, 2.0);
  p'dot == turned(p);
  chosen == table(index) * v(index);
  procedural is
    variable best : real := real'low;
  begin
    for n in 1 to 3 loop
      sum := sum + v(n);
      if v(n) > best then best := v(n); end if;
    end loop;
    largest := best;
  end procedural;
  each : for n in 1 to 2 generate
    quantity load through taps(n);
  begin
    load == real(n);
  end generate;
  process begin
    wait for 1 sec;
    near("x", p.x, cos(1.0));
    near("chosen", chosen, 4.0 * sin(1.0));
    near("sum", sum, cos(1.0) + sin(1.0) + cos(1.0) ** 3);
    near("largest", largest, sin(1.0));
    near("a current", i(index), -2.0);
    near("cold", vb.cold, 2.0);
    std.env.finish;
  end process;
end;
