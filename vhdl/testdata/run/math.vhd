library ieee;
use ieee.math_real.all;
use ieee.math_complex.all;

entity tb is
end;

architecture test of tb is
begin
  process
    variable seed1 : positive := 1;
    variable seed2 : positive := 2147483398;
    variable x : real;
    constant z : complex := (-1.5, 2.0);
    constant p : complex_polar := (2.0, -2.5);

    procedure show (name : string; value : real) is
    begin
      report name & " " & to_string(value + 0.0, 6);
      wait for 1 ns;
    end;

    procedure show (name : string; value : complex) is
    begin
      show(name & ".re", value.re);
      show(name & ".im", value.im);
    end;

    procedure show (name : string; value : complex_polar) is
    begin
      show(name, cmplx(value.mag, value.arg));
    end;
  begin
    for i in 1 to 5 loop
      uniform(seed1, seed2, x);
      show("uniform " & to_string(seed1) & " " & to_string(seed2), x);
    end loop;
    for i in -3 to 3 loop
      x := real(i) * 1.25;
      show("rounding", sign(x) + 10.0 * ceil(x) + 100.0 * floor(x) + 1000.0 * round(x) + 10000.0 * trunc(x));
      show("mod", x mod 2.0 + 10.0 * (x mod (-2.0)));
    end loop;
    show("limits", realmax(1.0, 2.0) + 10.0 * realmin(1.0, 2.0));
    show("powers", 2 ** 0.5 + 0.0 ** 2.0 + 3.0 ** 0.0 + log(81.0, 3.0));
    show("angles", arctan(0.0, -1.0) + 10.0 * arctan(-1.0, 0.0) + sin(math_pi) + cos(math_pi_over_2));
    show("constants", math_e + math_1_over_e + math_2_pi + math_log2_of_e + math_sqrt_pi + math_rad_to_deg);
    show("principal", get_principal_value(10.0));
    show("polar", complex_to_polar(z));
    show("cartesian", polar_to_complex(p));
    show("sqrt", sqrt(z));
    show("exp", exp(z));
    show("log", log(z) + log2(z) - log10(z));
    show("sin", sin(z) * cos(z));
    show("sinh", sinh(z) / cosh(z));
    show("mixed", (2.0 - conj(z)) / 4.0 + 3.0 / (-z));
    show("polar product", p * p / (-p));
    show("polar sum", p + 1.0 - conj(p));
    show("polar functions", sqrt(p) * exp(p) * log(p));
    wait;
  end process;
end;
