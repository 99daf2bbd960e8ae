-- A package that only VHDL-93 allows, under a test bench that needs VHDL-2008.
library ieee;
use ieee.std_logic_1164.all;

package old is
  function kind (x : std_logic_vector) return integer;
  function kind (x : std_ulogic_vector) return integer;
end;

package body old is
  function kind (x : std_ulogic_vector) return integer is
  begin
    return 10 + kind(to_stdlogicvector(x));
  end;

  function kind (x : std_logic_vector) return integer is
  begin
    return 1;
  end;
end;

library ieee;
use ieee.std_logic_1164.all;
use work.old.all;

entity tb is
end;

architecture a of tb is
  constant resolved_bits : std_logic_vector(3 downto 0) := x"1";
  constant plain_bits : std_ulogic_vector(3 downto 0) := x"2";
begin
  assert kind(resolved_bits) = 1 and kind(plain_bits) = 11 and to_hstring(plain_bits) = "2";
  assert false report "done" severity note;
end;
