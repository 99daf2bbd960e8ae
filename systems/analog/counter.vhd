-- The clock and the four-bit counter of the sAMS-VHDL report, as legal VHDL. The
-- report's tables count each nanosecond of its text as a millisecond.
library ieee;
use ieee.std_logic_1164.all;

entity clock is
  generic (half_period : time := 10 ms);
  port (clk : out std_logic);
end entity;

architecture top of clock is
  signal temp : std_logic;
begin
  inv : process (temp)
  begin
    if temp = '0' then
      temp <= '1' after half_period;
    else
      temp <= '0' after half_period;
    end if;
  end process;

  clk <= temp;
end architecture;

library ieee;
use ieee.std_logic_1164.all;

entity counter is
  port (bo1, bo2, bo3, bo4 : out std_logic := '0');
end entity;

architecture top of counter is
  signal b1, b2, b3, b4 : std_logic := '0';
  signal clk            : std_logic;
begin
  source : entity work.clock port map (clk => clk);

  count : process (clk)
  begin
    if rising_edge(clk) then
      b1 <= not b1;
      b2 <= b2 xor b1;
      b3 <= b3 xor (b2 and b1);
      b4 <= b4 xor (b3 and b2 and b1);
    end if;
  end process;

  bo1 <= b1;
  bo2 <= b2;
  bo3 <= b3;
  bo4 <= b4;
end architecture;
