-- Kirchhoff's laws: a loaded divider, a floating pair of capacitors, inductors in series, and a capacitor on a source.
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use ieee.math_real.all;
use ieee.electrical_systems.all; use work.checks.all;
entity tb is end;
architecture a of tb is
  terminal a, b, c, d, e, f, g, h : electrical;
  quantity vs across i_s through a;
  quantity v1 across i1 through a to b;
  quantity v2 across i2, i3 through b to ground;

  quantity vc1 across ic1 through a to c;
  quantity vc2 across ic2 through c to a;
  quantity vr across ir through c;

  quantity vl1 across il1 through a to d;
  quantity vp across ip1, ip2 through d to e;
  quantity vl2 across il2 through e;

  quantity vw across iw through f;
  quantity vx across ix through f;
begin
  vs == 3.0;
  v1 == 1.0e3 * i1;
  v2 == 4.0e3 * i2;
  i3 == v2 / 4.0e3;

  ic1 == 0.25e-6 * vc1'dot;
  ic2 == 0.75e-6 * vc2'dot;
  vr == 1.0e3 * ir;

  vl1 == 0.4 * il1'dot;
  vp == 2.0e3 * ip1;
  vp == 2.0e3 * ip2;
  vl2 == 0.6 * il2'dot;

  vw == sin(1.0e3 * now);
  ix == 1.0e-3 * vx'dot;
  process begin
    wait for 1 ms;
    near("the divider", b'reference, 2.0);
    near("behind the capacitors", vr, 3.0 * exp(-1.0));
    near("through the inductors", il2, 3.0e-3 * (1.0 - exp(-1.0)), 1.0e-9);
    near("the source's current", i_s, -4.0e-3);
    near("the capacitor's current", ix, cos(1.0));
    std.env.finish;
  end process;
end;
