-- Equations that signals, quantities and time choose, among them a state that is at times none.
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use ieee.math_real.all;
use ieee.electrical_systems.all; use work.checks.all;
entity tb is end;
architecture a of tb is
  signal reset : std_logic := '1';
  signal range_code : std_logic_vector(1 downto 0) := "00";
  signal code : unsigned(3 downto 0) := x"5";
  quantity y, gain, limited, pulse, area, dac : real;
  quantity level : real := 1.0;
begin
  if reset = '1' use y == 0.25; else y'dot == 1.0; end use;
  case range_code use
    when "00" | "11" => gain == 1.0;
    when "01" => gain == 10.0;
    when others => gain == 0.0; null;
  end case;
  if y > 1.0 use limited == 1.0; elsif y < 0.5 use limited == 0.5; else limited == y; end use;
  if now >= 1.5 and now < 1.500001 use pulse == 1.0e6; else pulse == 0.0; end use;
  area == pulse'integ;
  dac == gain * real(to_integer(code));
  if level > 0.0 use level'dot == -2.0 * sqrt(level); else level'dot == 0.0; end use;
  process begin
    wait for 500 ms;
    near("y in reset", y, 0.25);
    near("limited below", limited, 0.5);
    near("dac", dac, 5.0);
    near("the tank", level, 0.25);
    reset <= '0';
    range_code <= "01";
    wait for 500 ms;
    near("y", y, 0.75);
    near("limited", limited, 0.75);
    near("dac", dac, 50.0);
    wait for 1 sec;
    near("limited above", limited, 1.0);
    near("the area of a short pulse", area, 1.0);
    near("the empty tank", level, 0.0);
    std.env.finish;
  end process;
end;
