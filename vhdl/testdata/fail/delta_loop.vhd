-- failed:
--   zero-delay loop
--   tb.a
--   tb.pair(1)
--   at 7 ns
entity tb is end;
architecture a of tb is
  signal a, enable : bit;
  signal pair      : bit_vector(0 to 1);
begin
  enable  <= '1' after 7 ns;
  a       <= enable and not pair(1);
  pair(1) <= a;
end;
