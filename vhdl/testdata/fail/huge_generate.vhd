-- bad input:
--   more than 1000000 instances
entity tb is end;
architecture a of tb is
begin
  each : for i in natural generate -- here
  end generate;
end;
