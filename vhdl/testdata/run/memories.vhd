-- Large arrays that are written by element have events only where values change.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
entity tb is end;

architecture a of tb is
  type bytes is array (natural range <>) of unsigned(7 downto 0);
  signal ram, slow : bytes(0 to 999) := (others => x"11");
  signal address   : natural := 0;
begin
  process
  begin
    for i in 0 to 12 loop
      address <= i * 7 mod 5;
      ram(i mod 6) <= to_unsigned(i, 8);
      if i mod 3 = 0 then ram(i mod 6) <= ram(i mod 6); end if;
      if i = 8 then ram <= (others => x"22"); end if;
      if i = 10 then ram(i - 8 to i) <= (others => x"33"); end if;
      slow(i mod 4) <= to_unsigned(i / 6, 8) after 15 ns;
      wait for 10 ns;
    end loop;
    for i in ram'range loop
      ram(i) <= to_unsigned(i mod 256, 8);
    end loop;
    wait;
  end process;

  process (ram) begin report "any " & to_hstring(ram(address)) & to_hstring(ram(999)); end process;
  process (slow) begin report "slow " & to_hstring(slow(0) & slow(1) & slow(2) & slow(3)); end process;
  each : for i in 0 to 5 generate
    process (ram(i)) begin report "element " & to_string(i) & " " & to_hstring(ram(i)); end process;
  end generate;
end;
