-- A resolved port is one source of its actual, and so is a port that nothing drives (IEEE 1076-2008, 14.7.3.2).
package sums is
  type integers is array (natural range <>) of integer;
  function sum(values : integers) return integer;
  subtype summed is sum integer;
end;

package body sums is
  function sum(values : integers) return integer is
    variable total : integer := 100;
  begin
    for i in values'range loop
      total := total + values(i);
    end loop;
    return total;
  end;
end;

use work.sums.all;
entity two_drivers is
  port (total : inout summed := 0; unused : out summed := 7);
end;

architecture a of two_drivers is
begin
  total <= 1;
  total <= 2;
end;

use work.sums.all;
entity tb is end;

architecture a of tb is
  signal total : summed := 0;
begin
  inner : entity work.two_drivers port map (total, total);
  process
  begin
    assert total = 100 + (100 + 0 + 0) + 7 + 0;
    total <= 30;
    wait for 0 ns;
    assert total = 100 + (100 + 1 + 2) + 7 + 30;
    report "done";
    wait;
  end process;
end;
