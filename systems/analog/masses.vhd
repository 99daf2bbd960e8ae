-- The two masses of the sAMS-VHDL report, joined by a spring. The first starts 1 m from rest.
entity masses is
  generic (m1 : real := 1.0; m2 : real := 2.0; f : real := 200.0);
end entity;

architecture equations of masses is
  quantity x1, x2 : real;
begin
  break x1 => 1.0, x2 => 0.0, x1'dot => 0.0, x2'dot => 0.0;

  x1'dot'dot == -f * (x1 - x2) / m1;
  x2'dot'dot == -f * (x2 - x1) / m2;
end architecture;
