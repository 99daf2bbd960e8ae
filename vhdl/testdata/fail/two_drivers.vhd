-- bad input:
--   signal tb.v(2) has 2 sources, but its subtype is not resolved
--   port tb.one.o is a source
entity inner is port (o : out bit); end;
architecture a of inner is begin end;
entity tb is end;
architecture a of tb is
  signal v : bit_vector(3 downto 0); -- here
begin
  v <= "0000";
  one : entity work.inner port map (v(2));
end;
