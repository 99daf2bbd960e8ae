-- bad input:
--   entity "leaf" has no architecture "rlt"
entity leaf is
end;

architecture rtl of leaf is
begin
end;

entity tb is
end;

architecture a of tb is
begin
  u : entity work.leaf(rlt); -- here
end;
