-- A package from before 2008, whose names the standard packages have since taken, under a VHDL-2008 design.
package old is
  type boolean_vector is array (positive range <>) of boolean;
  function maximum (a, b : integer) return integer;
end;

package body old is
  function maximum (a, b : integer) return integer is begin return a; end;
end;

use work.old.all;
entity user is end;

architecture a of user is
  signal flags : /* STRICT both your package and a standard one */ boolean_vector(1 to maximum(1, 2));
begin
  process (all) begin
    report to_string(flags(1));
  end process;
end;
