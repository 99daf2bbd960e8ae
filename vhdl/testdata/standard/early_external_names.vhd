-- An alias of an external name may stand before the instance that it reaches into.
entity part is
end;

architecture a of part is
  signal level : integer := 3;
begin
  level <= 4 after 1 ns;

  rows : for i in 5 to 6 generate
  end generate;
end;

entity tb is
end;

architecture a of tb is
  alias level is << signal .tb.u.level : integer >>;
begin
  process
    alias row is << constant u.rows(6).i : integer >>;
  begin
    wait on level;
    assert level = 4 and row = 6;
    report "done";
    wait;
  end process;

  u : entity work.part;
end;
