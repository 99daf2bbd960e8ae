-- warning: a choice must be locally static
-- warning: in VHDL-2008 a shared variable must be of a protected type
-- warning: the operand of a conversion must not be overloaded on its result
library ieee;
use ieee.std_logic_1164.all;
use ieee.std_logic_unsigned.all;

entity tb is
  generic (width : positive := 2; base : natural := 4);
end;

architecture a of tb is
  signal address : std_logic_vector(width - 1 downto 0) := "01";
  signal number : natural := 5;
  shared variable hits, misses : natural := 0;

  function two return integer is
  begin
    return 2;
  end;

  function two return real is
  begin
    return 2.0;
  end;
begin
  process
  begin
    case address is
      when "01" => hits := hits + 1;
      when others => misses := misses + 1;
    end case;
    case number is
      when base => misses := misses + 1;
      when base + 1 => hits := hits + 1;
      when others => misses := misses + 1;
    end case;
    assert hits = integer(two) and misses = 0;
    assert address = "0001"; -- as numbers, by the explicit operator
    report "done";
    wait;
  end process;
end;
