-- A switch of a milliohm, a rectifier, and a system that slides along a threshold.
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use ieee.math_real.all;
use ieee.electrical_systems.all; use work.checks.all;
entity tb is end;
architecture a of tb is
  terminal a, b, c, d, e : electrical;
  signal closed : boolean := true;
  quantity vs across i_s through a;
  quantity vsw across isw through a to b;
  quantity v1 across i1 through b;
  quantity vr across ir through b to c;
  quantity v2 across i2 through c;

  quantity vac across iac through d;
  quantity vd across id through d to e;
  quantity vdc across ic, iload through e;

  quantity x : real := 1.0;
begin
  vs == 1.0;
  if closed use vsw == 1.0e-3 * isw; else isw == 0.0; end use;
  i1 == 1.0e-9 * v1'dot;
  vr == 1.0e6 * ir;
  i2 == 1.0e-6 * v2'dot;

  vac == 5.0 * sin(math_2_pi * now);
  id == 1.0e-14 * (exp(vd / 0.026) - 1.0);
  ic == 1.0e-3 * vdc'dot;
  vdc == 1.0e5 * iload;

  x'dot == -2.0 * sign(x);
  process begin
    wait for 1 sec;
    near("the slow capacitor", v2, 1.0 - exp(-1.0), 1.0e-4);
    near("the rectified voltage", vdc, 4.3, 0.05);
    near("x", x, 0.0, 1.0e-3);
    closed <= false;
    wait for 100 ms;
    near("shared charge", v1, (1.0 - exp(-1.0) + 1.0e-3) / 1.001, 1.0e-4);
    std.env.finish;
  end process;
end;
