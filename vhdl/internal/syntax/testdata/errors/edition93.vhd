context ieee.ieee_std_context; -- ERROR a context reference needs VHDL-2008
architecture a of e is
begin
  process (all) -- ERROR needs VHDL-2008
  begin
    v := a when b else c; -- ERROR a conditional assignment in sequential code needs VHDL-2008
    v := and a; -- ERROR needs VHDL-2008
    v := a ?= b; -- ERROR needs VHDL-2008
    v := 4x"f"; -- ERROR needs VHDL-2008
    v := x"Z"; -- ERROR not a digit
    s <= force a; -- ERROR needs VHDL-2008
    /* comment */ -- ERROR a block comment needs VHDL-2008
  end process;
end;
