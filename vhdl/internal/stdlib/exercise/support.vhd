-- Seeded operands, and one line of output for each call.
use std.textio.all;
library ieee;
use ieee.std_logic_1164.all;

package support is
  type generator is record
    seed : positive;
    text : line;
    bits : std_ulogic_vector(1 to 300); -- every vector passes through here
    size : natural;
  end record;

  procedure draw (g : inout generator; bound : positive; n : out natural);
  procedure draw (g : inout generator; n : out integer; low, high : integer);
  procedure draw_bits (g : inout generator; alphabet : positive);
  procedure put (g : inout generator; text : string);
  procedure put_line (g : inout generator);
  procedure put_bits (g : inout generator);
  procedure put_bounds (g : inout generator; left, right : integer);
end package;

package body support is
  procedure draw (g : inout generator; bound : positive; n : out natural) is
  begin
    g.seed := (48271 * (g.seed mod 44488) - 3399 * (g.seed / 44488)) mod 2147483647;
    n := g.seed / 7 mod bound;
  end;

  -- Small numbers, powers of two and the ends of the range come often.
  procedure draw (g : inout generator; n : out integer; low, high : integer) is
    variable kind, size, value : natural;
    variable result : integer;
  begin
    draw(g, 16, kind);
    draw(g, 31, size);
    draw(g, 2 ** size, value);
    case kind / 2 is
      when 0 | 1 | 2 => result := value mod 10;
      when 3 => result := 2 ** (size mod 10) - value mod 2;
      when 4 => result := 2 ** size - value mod 2;
      when 5 => result := integer'high - value mod 2;
      when others => result := value;
    end case;
    if low < 0 and kind mod 2 = 1 then
      result := -result;
    end if;
    if result < low or result > high then
      result := low + value mod (high - low);
    end if;
    n := result;
  end;

  -- Most vectors hold only '0' and '1', often in long runs, so that carries travel.
  -- The alphabet is those two, or that many of the first values of std_ulogic.
  procedure draw_bits (g : inout generator; alphabet : positive) is
    variable kind, n : natural;
    variable level : std_ulogic := '0';
  begin
    draw(g, 10, kind);
    for i in 1 to g.size loop
      draw(g, 720, n);
      if (kind < 3 and n mod 16 = 0) or (kind = 3 and i = 1) or (kind > 3 and n mod 2 = 0) then
        level := not level;
      end if;
      if kind = 7 and n > 360 and alphabet > 7 then
        g.bits(i) := std_ulogic'val(std_ulogic'pos(level) + 4);
      elsif (kind = 8 and (g.size = 1 or n < 720 / g.size)) or kind = 9 or (g.size = 1 and kind < 4) then
        g.bits(i) := std_ulogic'val(n mod alphabet + 2 * boolean'pos(alphabet = 2));
      else
        g.bits(i) := level;
      end if;
    end loop;
  end;

  procedure put (g : inout generator; text : string) is
  begin
    write(g.text, text & ' ');
  end;

  procedure put_line (g : inout generator) is
  begin
    writeline(output, g.text);
  end;

  procedure put_bits (g : inout generator) is
    constant symbols : string := "UX01ZWLH-";
    variable image : string(1 to g.size);
  begin
    for i in image'range loop
      image(i) := symbols(std_ulogic'pos(g.bits(i)) + 1);
    end loop;
    put(g, '"' & image & '"');
  end;

  procedure put_bounds (g : inout generator; left, right : integer) is
  begin
    if g.size > 0 then
      put(g, integer'image(left) & ':' & integer'image(right));
    end if;
  end;
end package body;
