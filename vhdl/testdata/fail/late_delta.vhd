-- failed:
--   a postponed process must not cause a delta cycle
entity tb is end;
architecture a of tb is
  signal s : bit;
begin
  postponed process begin wait for 1 ns; s <= '1'; wait; end process; -- here
end;
