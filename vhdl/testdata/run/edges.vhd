-- Which changes of a clock are edges, and what clocked processes do between them.
library ieee;
use ieee.std_logic_1164.all;
entity tb is end;

architecture a of tb is
  signal clk, reset, pulse        : std_logic := '0';
  signal rises, falls, ones, held : natural := 0;
  signal clocks                   : std_logic_vector(0 to 2) := "000";
begin
  process (clk) begin if rising_edge(clk) then rises <= rises + 1; end if; end process;
  process (clk) begin if falling_edge(clk) then falls <= falls + 1; end if; end process;
  process (clk) begin if clk'event and clk = '1' then ones <= ones + 1; end if; end process;

  process (clk, reset)
  begin
    if reset = '1' then
      held <= rises; -- not in the sensitivity list, so either edge of the clock takes it
    elsif rising_edge(clk) then
      held <= 0;
    end if;
  end process;

  process (clk)
  begin
    pulse <= '0';
    if rising_edge(clk) then pulse <= '1'; end if;
  end process;

  each : for i in clocks'range generate
    process (clocks) begin if rising_edge(clocks(i)) then report "clock " & to_string(i); end if; end process;
  end generate;
  clocks <= "100" after 1 ns, "110" after 2 ns, "011" after 3 ns;
  reset  <= '1' after 40 ns;

  process
  begin
    for i in std_ulogic loop
      for j in std_ulogic loop
        clk <= i;
        wait for 500 ps;
        clk <= j;
        wait for 500 ps;
      end loop;
      report to_string(rises) & " " & to_string(falls) & " " & to_string(ones) & " " & to_string(held) & " " & to_string(pulse);
    end loop;
    wait;
  end process;
end;
