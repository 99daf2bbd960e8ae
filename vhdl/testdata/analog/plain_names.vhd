-- In plain VHDL, the words of VHDL-AMS are names.
use work.checks.all;
entity tb is generic (nature : real := 1.0); port (terminal, quantity : in bit := '0'); end;
architecture a of tb is
  type across is (through, reference, spectrum, noise);
  subtype tolerance is integer;
  signal limit, subnature, procedural, domain : tolerance := 1;
  attribute dot : real;
  attribute dot of limit : signal is 2.0;
  procedure break is begin near("the attribute", limit'dot, 2.0); end;
begin
  procedural <= limit;
  break;
  process begin
    break;
    report to_string(now);
    wait;
  end process;
end;
