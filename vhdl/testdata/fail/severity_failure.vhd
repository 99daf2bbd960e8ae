-- failed:
--   the design failed at 3 ns in tb
--   broken
entity tb is end;
architecture a of tb is
  signal clk : bit;
begin
  clk <= not clk after 1 ns;
  assert clk = '0' or now < 2 ns report "broken" severity failure;
end;
