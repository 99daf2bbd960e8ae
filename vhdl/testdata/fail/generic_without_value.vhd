-- bad input:
--   -g width=VALUE
entity tb is generic (width : natural); end; -- here
architecture a of tb is begin end;
