-- An output reads as what it drives, whatever else drives its actual (IEEE 1076-2008, 14.7.3.3).
library ieee;
use ieee.std_logic_1164.all;
entity driver is
  port (pin, echo : out std_logic);
end;

architecture a of driver is
begin
  pin  <= 'Z';
  echo <= pin;
end;

library ieee;
use ieee.std_logic_1164.all;
entity tb is end;

architecture a of tb is
  signal pin, echo : std_logic;
begin
  pin <= 'H';
  one : entity work.driver port map (pin, echo);
  process
  begin
    wait for 1 ns;
    assert pin = 'H' and echo = 'Z';
    report "done";
    wait;
  end process;
end;
