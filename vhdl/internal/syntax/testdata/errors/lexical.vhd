package p is
  constant a__b : t := 1; -- ERROR an underscore in a name
  constant \\ : t := 1; -- ERROR cannot be empty
  constant c : t := 1_; -- ERROR an underscore in a number
  constant c : t := 1_e3; -- ERROR an underscore in a number
  constant c : t := 17#1#; -- ERROR from 2 to 16
  constant c : t := 8#18#; -- ERROR "8" is not a digit in base 8
  constant c : t := 16#ff; -- ERROR not closed by "#"
  constant c : t := 1e-1; -- ERROR negative exponent
  constant c : t := 9223372036854775808; -- ERROR too large
  constant c : t := 1.0e999999999999; -- ERROR too large
  constant c : t := b"012"; -- ERROR "2" is not a digit in base 2
  constant c : t := x"_f"; -- ERROR an underscore in a bit string
  constant c : t := 3x"f"; -- ERROR does not fit in 3 bits
  constant c : t := 4sx"0f"; -- ERROR does not fit in 4 bits
  constant c : t := d"1f"; -- ERROR decimal digits
  constant c : t := 99999999999x"0"; -- ERROR may be at most
  constant c : t := '€'; -- ERROR not a graphic character of Latin-1
  constant c : t := a $ b; -- ERROR U+0024
  constant c : t := 10ns; -- WARNING a space must separate
  constant c : t := 2 * -1; -- WARNING cannot follow another operator
  file f : t is in "old"; -- WARNING VHDL-87
  constant c : t := 'a; -- ERROR expected an expression
  constant c : t := x"ff; -- ERROR is not closed on its line
  constant c : t := 1;
end;
