-- A ball that is dropped from 10 m, and loses a fifth of its speed at each bounce.
entity ball is
end entity;

architecture bouncing of ball is
  quantity height : real := 10.0;
  quantity speed  : real;
begin
  height'dot == speed;
  speed'dot == -9.81;

  process
  begin
    wait until not height'above(0.0);
    report "a bounce at " & real'image(-speed) & " m/s";
    break speed => -0.8 * speed;
  end process;
end architecture;
