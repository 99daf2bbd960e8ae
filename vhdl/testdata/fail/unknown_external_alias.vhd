-- bad input:
--   tb has no "dut"
entity tb is
end;

architecture a of tb is
  alias level is << signal .tb.dut.level : integer >>; -- here
begin
end;
