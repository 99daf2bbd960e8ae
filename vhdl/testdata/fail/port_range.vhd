-- failed:
--   at 2 ns
entity inner is port (i : in integer range 0 to 7); end;
architecture a of inner is begin end;
entity tb is end;
architecture a of tb is
  signal n : integer := 0;
begin
  n <= 7 after 1 ns, 8 after 2 ns;
  one : entity work.inner port map (n); -- here
end;
