-- The low-pass filter of the sAMS-VHDL report, as legal VHDL-AMS: a square wave into R and C.
library ieee;
use ieee.electrical_systems.all;

entity lpf is
  generic (r : resistance := 1.0e3; c : capacitance := 1.0e-6);
  port (vin : in real; terminal tout, tgnd : electrical);
end entity;

architecture top of lpf is
  quantity vout across iout through tout to tgnd;
  attribute quantum : real;
  attribute quantum of vout : quantity is 0.01;
begin
  vout'dot == (1.0 / (r * c)) * (vin - vout);
end architecture;

library ieee;
use ieee.electrical_systems.all;

entity low_pass is
  generic (half_period : time := 5 ms);
end entity;

architecture bench of low_pass is
  signal vin      : real := 0.0;
  terminal output : electrical;
  quantity vout across output;
  attribute quantum : real;
  attribute quantum of vout : quantity is 0.01;
begin
  vin <= 1.0 - vin after half_period;
  filter : entity work.lpf port map (vin => vin, tout => output, tgnd => electrical_ref);

  process
  begin
    wait on vout'above(0.5);
    report "vout passes " & real'image(vout);
  end process;
end architecture;
