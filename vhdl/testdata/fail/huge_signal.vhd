-- bad input:
--   more than 1024 MiB
entity tb is end;
architecture a of tb is
  type words is array (natural) of integer;
  signal ram : words; -- here
begin
end;
