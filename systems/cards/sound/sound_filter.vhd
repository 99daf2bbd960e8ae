-- The sound card's output stage: a resistor into a capacitor, as equations.
library ieee;
use ieee.electrical_systems.all;

entity sound_filter is
  generic (r : real := 1.0e3; c : real := 1.0e-6);
  port (input : in real; output : out real := 0.0);
end entity;

architecture equations of sound_filter is
  terminal source, load : electrical;
  quantity v_source across i_source through source;
  quantity v_r across i_r through source to load;
  quantity v_c across i_c through load;

  -- A process reads a quantity's value between events too, so these may be far apart.
  attribute quantum : real;
  attribute quantum of all : quantity is 0.02;
begin
  v_source == input;
  v_r == r * i_r;
  i_c == c * v_c'dot;

  -- Twice in each sample of the recording, until the capacitor has caught up.
  follow : process
    constant interval : time := 10 us;
    constant unheard  : real := 1.0e-5;
  begin
    wait on input;
    loop
      wait for interval;
      output <= v_c;
      exit when abs (v_c - input) < unheard;
    end loop;
  end process;
end architecture;
