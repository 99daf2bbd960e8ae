-- warning: a mode in a file declaration is VHDL-87
-- warning: a parameter of a file type without the word "file" is VHDL-87
use std.textio.all;

entity tb is
end;

architecture a of tb is
  file results : text is out "STD_OUTPUT";

  procedure say (variable f : out text; message : string) is
    variable l : line;
  begin
    write(l, message);
    writeline(f, l);
  end;
begin
  process
  begin
    say(results, "result: done");
    wait;
  end process;
end;
