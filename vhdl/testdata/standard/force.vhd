-- A forced signal ignores its drivers until it is released (IEEE 1076-2008, 10.5.2.1 and 14.7.3).
library ieee;
use ieee.std_logic_1164.all;
entity tb is end;

architecture a of tb is
  signal count : integer := 0;
  signal wires : std_logic_vector(0 to 3) := "0000";
  signal idle  : integer := 4;
begin
  count <= 1 after 10 ns, 2 after 20 ns;
  wires <= "1111" after 10 ns;

  process
  begin
    count <= force 99;
    idle  <= force 5;
    wires(1 to 2) <= force "ZZ";
    assert count = 0;
    wait for 0 ns;
    assert count = 99 and count'event and wires = "0ZZ0" and idle = 5;
    wait for 25 ns;
    assert count = 99 and count'last_event = 25 ns and wires = "1ZZ1";
    count    <= release;
    wires(1) <= release;
    idle     <= release;
    wait for 0 ns;
    assert count = 2 and wires = "11Z1" and idle = 4;
    report "done";
    wait;
  end process;
end;
