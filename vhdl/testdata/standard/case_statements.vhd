library ieee;
use ieee.std_logic_1164.all;

entity tb is
end entity;

architecture test of tb is
  subtype name is string(1 to 11);
  subtype triple is std_logic_vector(2 downto 0);
  subtype dozen is std_logic_vector(11 downto 0);

  function of_name(s : name) return natural is
  begin
    case s is
      when "abcdefghijk"                 => return 1;
      when "abcdefghijK" | "Abcdefghijk" => return 2;
      when others                        => return 0;
    end case;
  end function;

  function of_triple(v : triple) return natural is
  begin
    case v is
      when "101"  => return 1;
      when "1Z1"  => return 2;
      when others => return 0;
    end case;
  end function;

  function of_dozen(v, mask : dozen) return natural is
  begin
    case dozen'(v and mask) is
      when x"801" => return 1;
      when others => return 0;
    end case;
  end function;

  function decoded(v : triple) return natural is
  begin
    case? v is
      when "1--"  => return 2;
      when "01-"  => return 1;
      when others => return 0;
    end case?;
  end function;

  function of_number(n : integer) return natural is
  begin
    case n is
      when integer'low to -1 => return 0;
      when 0 | 5 downto 3    => return 1;
      when others            => return 2;
    end case;
  end function;
begin
  process
    variable s : name    := "abcdefghijK";
    variable t : triple  := "1Z1";
    variable d : dozen   := "H0000000000H";
    variable n : integer := 4;
  begin
    assert of_name(s) = 2 and of_name("abcdefghijk") = 1 and of_name("abcdefghij?") = 0;
    assert of_triple(t) = 2 and of_triple("101") = 1 and of_triple("H01") = 0;
    assert of_dozen(d, x"FFF") = 1 and of_dozen(d, x"0FF") = 0;
    assert decoded(t) = 2 and decoded(not t) = 0;
    t := "LH0";
    assert decoded(t) = 1;
    assert of_number(n) = 1 and of_number(-n) = 0 and of_number(n - 2) = 2;
    report "done";
    wait;
  end process;
end architecture;
