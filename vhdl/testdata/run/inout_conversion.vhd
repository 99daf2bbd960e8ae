-- An inout port that is converted both ways, or given in parts, sees the resolved value of its actual.
library ieee;
use ieee.std_logic_1164.all;
entity pin is
  port (line : inout std_logic := 'Z'; pair : inout std_logic_vector(0 to 1) := "ZZ");
end;

architecture a of pin is
begin
  line <= '0' after 10 ns, 'Z' after 20 ns;
  pair <= "1Z" after 10 ns, "Z0" after 20 ns;
  process (line, pair) begin report "inside " & to_string(line & pair); end process;
end;

library ieee;
use ieee.std_logic_1164.all;
entity tb is end;

architecture a of tb is
  function same(x : std_ulogic) return std_ulogic is begin return x; end;
  signal line, left, right : std_logic;
begin
  line  <= 'H', '1' after 15 ns, 'L' after 25 ns;
  left  <= 'L';
  right <= 'H';
  one : entity work.pin port map (same(line) => to_x01(line), pair(0) => left, pair(1) => right);
  process (line, left, right) begin report "outside " & to_string(std_logic_vector'(line, left, right)); end process;
end;
