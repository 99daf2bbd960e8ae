-- bad input:
--   port i of tb.one has 4 elements, but its actual has 3
entity inner is generic (n : natural); port (i : in bit_vector(1 to n)); end;
architecture a of inner is begin end;
entity tb is end;
architecture a of tb is
  signal v : bit_vector(2 downto 0);
begin
  one : entity work.inner generic map (4) port map (v); -- here
end;
