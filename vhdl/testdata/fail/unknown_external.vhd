-- bad input:
--   did you mean "count"?
entity tb is end;
architecture a of tb is
  signal count, copy : integer;
begin
  copy <= <<signal .tb.coutn : integer>>; -- here
end;
