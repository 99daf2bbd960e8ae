package first is
  constant shared_name : integer := 1;
  constant data_o : bit := '0';
  type colour is (red, green);
end;

package second is
  constant shared_name : integer := 2;
  type light is (red, amber);
end;

use work.first.all, work.second.all;
entity visibility is
  generic (width : natural := 8; depth : natural := /* STRICT within the list */ width);
end;

architecture a of visibility is
  constant c1 : bit := /* ERROR did you mean "data_o"? */ dat_o;
  constant c2 : bit := dat_o and not dat_o; -- reported once
  constant c3 : integer := /* ERROR is hidden */ shared_name;
  constant c4 : integer := work.first.shared_name;
  constant c5 : integer := work.first. /* ERROR does not declare */ other;
  constant c6 : integer := /* ERROR within its own declaration */ c6 + 1;
  constant c7 : colour := red;
  constant c8 : boolean := /* ERROR ambiguous */ red = red;
  signal s1 : /* ERROR use ieee.std_logic_1164.all */ std_logic;
  signal s2 : /* ERROR is a constant, not a type */ c7;
  signal /* ERROR already declared */ c7 : bit;
  signal /* ERROR already declared */ width : bit;
  constant c9 : integer := /* ERROR is a type, not a value */ integer;
  constant c10 : bit := s1 and s2; -- their types are in error
begin
  outer : process
    variable v : integer;
    constant data_o : integer := 3;
  begin
    v := data_o + outer.data_o + visibility.width + a.c4;
    v := /* ERROR only from within it */ inner.w;
    v := /* STRICT not by its entity */ visibility.c4;
    wait;
  end process;

  inner : process
    variable w : integer;
  begin
    for w in bit loop
      inner.w := bit'pos(w);
    end loop;
    wait;
  end process;
end;

use work.first.colour;
package only_the_type is
  constant a : colour := work.first.green;
  constant b : boolean := a /* ERROR operators of colour are not visible */ = a;
  constant c : colour := /* ERROR use work.first.all */ green;
end;

use work. /* ERROR did you mean "first"? */ frist.all;
package after_a_bad_use is
  constant c : anything := at_all(1) + 2;
end;

use /* ERROR library ieee; */ ieee.std_logic_1164.all;
package no_library is end;

library /* STRICT no library */ vendor;
package unused_library is end;

library ieee;
use ieee.std_logic_1164.all, ieee.numeric_std.all, ieee.std_logic_arith.all;
package two_unsigneds is
  subtype word is /* ERROR is hidden */ unsigned(7 downto 0);
end;

library ieee;
use ieee. /* ERROR not implemented */ vital_timing.all;
package vital is end;

use work./* STRICT comes later */ ring_b.all;
package ring_a is end;

use work. /* ERROR ring_a needs ring_b needs ring_a */ ring_a.all;
package ring_b is end;

architecture a of /* ERROR has no unit */ absent is begin end;

package body /* ERROR is not a package declaration */ visibility is end;
