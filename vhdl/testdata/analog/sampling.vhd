-- A clocked process sees a quantity move between its events, though no signal that it reads changes.
library ieee; use ieee.std_logic_1164.all; use work.checks.all;
entity tb is end;
architecture a of tb is
  signal clk : std_logic := '0';
  signal level : natural := 0;
  quantity v : real;
  attribute quantum : real;
  attribute quantum of v : quantity is 10.0;
begin
  clk <= not clk after 500 ns;
  v'dot == 1.0e3;
  process (clk) begin
    if rising_edge(clk) then
      if v > 0.9 then level <= 3; elsif v > 0.6 then level <= 2; elsif v > 0.3 then level <= 1; end if;
    end if;
  end process;
  process begin
    for n in 1 to 3 loop
      wait until level = n;
      near("the time of a level", now, real(n) * 0.3e-3 + 5.0e-7, 1.0e-12);
    end loop;
    std.env.finish;
  end process;
end;
