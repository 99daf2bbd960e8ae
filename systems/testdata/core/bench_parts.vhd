-- What the parts of pci_core_tb share.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

library riser;
use riser.pci_types.all;

package bench_parts is
  type words is array (natural range <>) of pci_word;

  -- The host's memory repeats at the start of each 4 GiB.
  constant memory_words    : natural := 256;
  constant refused_address : natural := 16#10000#;  -- ends by target abort
  constant message_address : natural := 16#20000#;

  function word(n : natural) return pci_word;
  function number(bits : std_logic_vector) return natural;
  function parity_of(bits : std_logic_vector) return std_logic;

  -- Draws a number from 0 to limit - 1.
  procedure draw(seed : inout natural; limit : in positive; result : out natural);
end package;

package body bench_parts is
  function word(n : natural) return pci_word is
  begin
    return std_logic_vector(to_unsigned(n, 32));
  end function;

  function number(bits : std_logic_vector) return natural is
  begin
    return to_integer(unsigned(bits));
  end function;

  function parity_of(bits : std_logic_vector) return std_logic is
    variable sum : std_logic := '0';
  begin
    for i in bits'range loop
      sum := sum xor bits(i);
    end loop;
    return sum;
  end function;

  procedure draw(seed : inout natural; limit : in positive; result : out natural) is
  begin
    seed   := (seed * 1277 + 24749) mod 1048573;
    result := seed / 16 mod limit;
  end procedure;
end package body;
