-- ieee.float_pkg on seeded random numbers of 12 bits, among which every class comes up.
-- It keeps to the operations that GHDL's package rounds as IEEE 754 does.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use ieee.fixed_float_types.all;
use ieee.fixed_pkg.all;
use ieee.float_pkg.all;

entity tb is
  generic (rounds : positive := 40);
end;

architecture a of tb is
  subtype small is float(5 downto -6);
begin
  process
    variable seed : natural := 1;
    variable x, y : small;
    variable style : round_type;
    variable fraction : unsigned(6 downto 0);
    variable exponent : signed(4 downto 0);
    variable sign : std_ulogic;

    impure function draw return small is
    begin
      seed := (seed * 1103 + 12345) mod 1000003;
      return to_float(std_logic_vector(to_unsigned(seed / 7 mod 4096, 12)), 5, 6);
    end;

    function h (value : float) return string is
    begin
      return " " & to_hstring(value);
    end;
  begin
    for round in 1 to rounds loop
      x := draw;
      y := draw;
      style := round_nearest when round mod 2 = 0 else round_zero;
      report to_string(x) & " " & to_string(y) & " " & to_string(style) & " " & to_string(classfp(x)) &
             " add" & h(add(x, y, style)) & " sub" & h(x - y) & " mul" & h(multiply(x, y, style)) &
             " cmp " & to_string(x < y) & to_string(x >= y) & to_string(x /= y) & to_string(x ?> y);
      if (and x(4 downto 0)) = '0' and (and y(4 downto 0)) = '0' and y /= 0 then
        break_number(x, fract => fraction, expon => exponent, sign => sign);
        report to_string(x) & " " & to_string(y) & " div" & h(divide(x, y, style)) & " next" & h(nextafter(x, y)) &
               " max" & h(maximum(x, y)) & h(minimum(x, y)) & " resize" & h(resize(x, 4, 3, style)) & h(to_float32(x)) &
               " real " & to_string(to_real(x), "%.9e") & h(to_float(to_real(x) / 3.0)) &
               " int " & to_string(to_integer(x, style)) & " " & to_hstring(to_signed(x, 8)) & " " & to_hstring(to_unsigned(x, 8)) &
               " from" & h(to_float(seed - 500000, 8, 7, style)) & h(to_float(to_sfixed(x, 7, -20), y)) &
               " fixed " & to_hstring(to_sfixed(x, 7, -20)) & " " & to_hstring(to_ufixed(x, 3, -20)) &
               " log " & to_string(integer'(logb(x))) & " scale" & h(scalb(x, round mod 4)) &
               " parts " & to_string(fraction) & " " & to_string(exponent) &
               h(normalize(fraction & "101", exponent, sign, '0', x));
      end if;
      wait for 1 ns;
    end loop;
    report h(to_float(-7.5) rem 2) & h(to_float(-7.5) mod 2) & h(divide(to_float(1), to_float(3), round_inf));
    report h(sqrt(to_float(2.25))) & h(sqrt(to_float(-1))) & h(mac(to_float(3), to_float(0.5), to_float(-7))) &
           h(reciprocal(to_float(8))) & h(nanfp) & h(qnanfp) & h(neg_inffp) & h(neg_zerofp) &
           h(from_string("1:01111:100000", x)) & h(from_hstring("3F800000")) & " " & to_hstring(realtobits(-0.1)) &
           " " & to_string(bitstoreal(x"400921FB54442D18"), 15);
    wait;
  end process;
end;
