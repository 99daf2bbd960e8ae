-- bad input:
--   more than 2000 levels deep
entity tb is end;
architecture a of tb is
begin
  again : entity work.tb; -- here
end;
