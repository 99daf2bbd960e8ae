-- failed:
--   zero-delay loop
--   in tb.spin
entity tb is end;
architecture a of tb is
begin
  spin : process begin wait for 0 ns; end process; -- here
end;
