-- VHDL-93 that is not VHDL-2008, which must compile with no edition given.
library ieee;
use ieee.std_logic_1164.all;

package old is
  type integer_vector is array (natural range <>) of integer;
  function parity (v : std_logic_vector) return std_logic;
  function parity (v : std_ulogic_vector) return std_logic;
  function minimum (a, b : integer) return integer;
  shared variable force, default : integer;
end;

package body old is
  function parity (v : std_logic_vector) return std_logic is begin return parity(to_stdulogicvector(v)); end;
  function parity (v : std_ulogic_vector) return std_logic is begin return v(v'left); end;
  function minimum (a, b : integer) return integer is begin return a; end;
end;

use work.old.all;
package user is
  type rows is array (natural range <>) of bit_vector(0 to 1);
  constant table : rows := (('0', '1'), "10", (others => '0'));
  constant sizes : integer_vector := (minimum(1, 2), 3);
end;
