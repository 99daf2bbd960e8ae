-- failed:
--   the design reported 2 errors, the first at 1.5 us in tb.check, test.vhd:9:5: one
entity tb is end;
architecture a of tb is
begin
  check : process
  begin
    wait for 1500 ns;
    assert false report "one";
    report "two" severity error;
    wait;
  end process;
end;
