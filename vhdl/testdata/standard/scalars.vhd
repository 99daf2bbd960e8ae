entity tb is
end entity;

architecture test of tb is
  type state is (idle, \Odd One\, 'x');
  type distance is range 0 to 1e9 units um; mm = 1000 um; m = 1000 mm; end units;
  subtype falling is integer range 9 downto 1;
begin
  process
    variable seven : integer  := 7;
    variable three : integer  := 3;
    variable half  : real     := 0.5;
    variable d     : distance := 2 mm;
    variable s     : state    := 'x';
    variable text  : string(1 to 9) := " 16#F_F# ";
  begin
    assert seven / three = 2 and (-seven) / 2 = -3 and seven mod (-three) = -2 and (-seven) mod 4 = 1;
    assert (-seven) rem three = -1 and abs (three - seven) = 4 and three ** seven = 2187 and 2 ** seven = 128;
    assert half ** (-three) = 8.0 and integer(half + 1.1) = 2 and integer(-half - 0.9) = -1 and real(seven) * half = 3.5;
    assert d * half = 1 mm and d / 4 = 500 um and 1 m / d = 500 and three * d = 6 mm;
    assert integer'image(-seven) = "-7" and state'image(s) = "'x'" and state'image(state'pred(s)) = "\Odd One\";
    assert distance'image(d) = "2000 um" and distance'value("3 MM") = 3 mm and time'value("1.5 ns") = 1500 ps;
    assert integer'value(text) = 255 and state'value("IDLE ") = idle and real'value("-1.5e2") = -150.0;
    assert real'value(real'image(half / 3.0)) = half / 3.0;
    assert falling'leftof(seven) = 8 and falling'succ(seven) = 8 and state'val(three - 1) = s and state'pos(s) = 2;
    report "done";
    wait;
  end process;
end architecture;
