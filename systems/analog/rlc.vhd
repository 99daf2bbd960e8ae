-- A step of 1 V into a resistor, an inductor and a capacitor in series, each an entity with two terminals.
library ieee;
use ieee.electrical_systems.all;

entity resistor is
  generic (r : resistance);
  port (terminal p, m : electrical);
end entity;

architecture ideal of resistor is
  quantity v across i through p to m;
begin
  v == r * i;
end architecture;

library ieee;
use ieee.electrical_systems.all;

entity inductor is
  generic (l : inductance);
  port (terminal p, m : electrical);
end entity;

architecture ideal of inductor is
  quantity v across i through p to m;
begin
  v == l * i'dot;
end architecture;

library ieee;
use ieee.electrical_systems.all;

entity capacitor is
  generic (c : capacitance);
  port (terminal p, m : electrical);
end entity;

architecture ideal of capacitor is
  quantity v across i through p to m;
begin
  i == c * v'dot;
end architecture;

library ieee;
use ieee.electrical_systems.all;

entity rlc is
  generic (r : real := 20.0; l : real := 10.0e-3; c : real := 1.0e-6);
end entity;

architecture circuit of rlc is
  terminal input, middle, output : electrical;
  quantity vin across iin through input;
begin
  vin == 1.0;
  r1 : entity work.resistor generic map (r) port map (input, middle);
  l1 : entity work.inductor generic map (l) port map (middle, output);
  c1 : entity work.capacitor generic map (c) port map (output, electrical_ref);
end architecture;
