-- Only the elements that are assigned are active (IEEE 1076-2008, 14.7.3.1).
entity tb is end;

architecture a of tb is
  signal v : bit_vector(0 to 1);
begin
  process
    variable i : natural := 0;
  begin
    while i <= 1 loop
      v(i) <= '0';
      wait on v'transaction;
      assert v(0)'active = (i = 0) and v(1)'active = (i = 1) and v'active and not v'event;
      i := i + 1;
    end loop;
    report "done";
    wait;
  end process;
end;
