-- Slopes that start at zero, touch it and pass through it.
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use ieee.math_real.all;
use ieee.electrical_systems.all; use work.checks.all;
entity tb is end;
architecture a of tb is
  quantity still, square, wave, turning, inflecting : real;
  quantity speed : real := 1.0;
begin
  still'dot == 0.0;
  square'dot == now;
  wave'dot == sin(10.0 * now);
  speed'dot == -1.0;
  turning'dot == speed;
  inflecting'dot == (now - 1.0) ** 2;
  process begin
    for i in 1 to 8 loop
      wait for 0.25;
      near("still", still, 0.0, 0.0);
      near("square", square, now * now / 2.0);
      near("wave", wave, (1.0 - cos(10.0 * now)) / 10.0);
      near("turning", turning, now - now * now / 2.0);
      near("inflecting", inflecting, ((now - 1.0) ** 3 + 1.0) / 3.0);
    end loop;
    std.env.finish;
  end process;
end;
