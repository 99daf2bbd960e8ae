-- What the parts of pci_converter share. It is not for use by designs.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

package converter_parts is
  constant clock_period : time := 30 ns;
  constant output_delay : time := 2 ns;  -- the least Tval (PCI 2.3, 4.2.3.2)

  subtype word is std_logic_vector(31 downto 0);
  subtype nibble is std_logic_vector(3 downto 0);
  constant dual_address_cycle : nibble := "1101";

  function low(pin : std_logic) return boolean;

  -- Words cross to the native side as integers. Unknown bits read as 0.
  function to_number(bits : word) return integer;
  function to_word(number : integer) return word;
  function to_nibble(number : integer) return nibble;
  function nibble_number(bits : nibble) return integer;

  function parity(ad : word; cbe_n : nibble; inverted : boolean := false) return std_logic;

  -- For a card's pads, on which strong levels go out and weak ones come in.
  function weakened(level : std_ulogic) return std_ulogic;
  function weakened(levels : std_logic_vector) return std_logic_vector;
  function strong_part(level : std_ulogic) return std_ulogic;
  function strong_part(levels : std_logic_vector) return std_logic_vector;
end package;

package body converter_parts is
  function low(pin : std_logic) return boolean is
  begin
    return pin = '0' or pin = 'L';
  end function;

  function to_number(bits : word) return integer is
  begin
    return to_integer(signed(to_stdlogicvector(to_bitvector(bits))));
  end function;

  function to_word(number : integer) return word is
  begin
    return std_logic_vector(to_signed(number, 32));
  end function;

  function to_nibble(number : integer) return nibble is
  begin
    return std_logic_vector(to_unsigned(number, 4));
  end function;

  function nibble_number(bits : nibble) return integer is
  begin
    return to_integer(unsigned(to_stdlogicvector(to_bitvector(bits))));
  end function;

  function parity(ad : word; cbe_n : nibble; inverted : boolean := false) return std_logic is
    variable half : std_logic_vector(15 downto 0);
    variable byte : std_logic_vector(7 downto 0);
    variable rest : nibble;
  begin
    half := ad(31 downto 16) xor ad(15 downto 0);
    byte := half(15 downto 8) xor half(7 downto 0);
    rest := byte(7 downto 4) xor byte(3 downto 0) xor cbe_n;
    if inverted then
      rest(0) := not rest(0);
    end if;
    return rest(3) xor rest(2) xor rest(1) xor rest(0);
  end function;

  type level_map is array (std_ulogic) of std_ulogic;
  constant weak_levels   : level_map := "WWLHZWLHW";
  constant strong_levels : level_map := "UX01ZZZZX";

  function mapped(levels : std_logic_vector; by : level_map) return std_logic_vector is
    variable result : std_logic_vector(levels'range);
  begin
    for i in levels'range loop
      result(i) := by(levels(i));
    end loop;
    return result;
  end function;

  function weakened(level : std_ulogic) return std_ulogic is
  begin
    return weak_levels(level);
  end function;

  function weakened(levels : std_logic_vector) return std_logic_vector is
  begin
    return mapped(levels, weak_levels);
  end function;

  function strong_part(level : std_ulogic) return std_ulogic is
  begin
    return strong_levels(level);
  end function;

  function strong_part(levels : std_logic_vector) return std_logic_vector is
  begin
    return mapped(levels, strong_levels);
  end function;
end package body;
