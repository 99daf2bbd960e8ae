-- The implicit quantities.
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use ieee.math_real.all;
use ieee.electrical_systems.all; use work.checks.all;
entity tb is end;
architecture a of tb is
  signal s : real := 1.0;
  quantity ramp, slewed, stepped, followed, lagged, resonant, held, clock, slope : real;
  constant w : real := 1.0e3;
begin
  ramp == s'ramp(1.0e-3, 4.0e-3);
  slewed == s'slew(500.0);
  stepped == s;
  followed == stepped'slew(250.0, -1.0e3);
  lagged == stepped'ltf((0 => 1.0), (1.0, 1.0 / w));
  resonant == stepped'ltf((0 => w * w), (w * w, 0.0, 1.0));
  clock == 1.0e3 * now;
  held == clock'zoh(0.4e-3);
  slope == clock'dot;
  process begin
    wait for 1 ms;
    near("lagged", lagged, 1.0 - exp(-1.0), 1.0e-5);
    near("resonant", resonant, 1.0 - cos(1.0), 1.0e-5);
    near("held", held, 0.8);
    near("slope", slope, 1.0e3);
    s <= 2.0;
    wait for 500 us;
    near("ramp", ramp, 1.5);
    near("slewed", slewed, 1.25);
    near("followed", followed, 1.125, 1.0e-3);
    s <= 0.5;
    wait for 1 ms;
    near("a ramp that was cut short", ramp, 1.25);
    wait for 10 ms;
    near("ramp", ramp, 0.5);
    near("followed", followed, 0.5);
    std.env.finish;
  end process;
end;
