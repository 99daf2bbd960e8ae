-- Every pair of std_logic values, and resolution functions of scalars and of records.
package sums is
  type integers is array (natural range <>) of integer;
  function sum(values : integers) return integer;
  subtype summed is sum integer;

  type point is record
    x, y : integer;
  end record;
  type points is array (natural range <>) of point;
  function farthest(values : points) return point;
  subtype resolved_point is farthest point;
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

  function farthest(values : points) return point is
    variable best : point := (0, 0);
  begin
    for i in values'range loop
      if values(i).x + values(i).y > best.x + best.y then best := values(i); end if;
    end loop;
    return best;
  end;
end;

library ieee;
use ieee.std_logic_1164.all;
use work.sums.all;
entity tb is end;

architecture a of tb is
  signal x, y, wire, alone : std_logic;
  signal wires             : std_logic_vector(0 to 2);
  signal total             : summed := 0;
  signal where             : resolved_point := (0, 0);
begin
  wire  <= x;
  wire  <= y;
  alone <= '-';
  wires <= x & x & 'L';
  wires(1 to 2) <= y & y;

  total <= 1 after 1 ns;
  total <= 30 after 3 ns;
  process (total) begin report "total " & to_string(total); end process;

  where <= (1, 5) after 1 ns;
  process
  begin
    where.x <= 4 after 2 ns;
    where.y <= 4 after 3 ns;
    wait;
  end process;
  process (where) begin report "where " & to_string(where.x) & " " & to_string(where.y); end process;

  process
    variable row : string(1 to 45);
  begin
    for i in std_ulogic loop
      for j in std_ulogic loop
        x <= i;
        y <= j;
        wait for 1 ns;
        row(5 * std_ulogic'pos(j) + 1 to 5 * std_ulogic'pos(j) + 5) := to_string(wire & wires) & " ";
      end loop;
      report row & to_string(alone);
    end loop;
    wait;
  end process;
end;
