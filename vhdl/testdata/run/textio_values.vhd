-- standard: 93
use std.textio.all;
library ieee;
use ieee.std_logic_1164.all;
use ieee.std_logic_textio.all;

entity tb is
end;

architecture test of tb is
begin
  process
    variable l : line;
    variable good : boolean;
    variable b : bit;
    variable bits : bit_vector(3 downto 0);
    variable truth : boolean;
    variable c : character;
    variable s : string(1 to 3);
    variable n : integer;
    variable x : real;
    variable t : time;
    variable u : std_ulogic;
    variable v : std_logic_vector(11 downto 0);

    procedure show is
    begin
      report "[" & l.all & "]";
      deallocate(l);
      wait for 1 ns;
    end;

    procedure try_integer (text : string) is
    begin
      l := new string'(text);
      read(l, n, good);
      if good then
        write(l, n, right, 12);
      else
        l := new string'("no integer in " & text);
      end if;
      show;
    end;
  begin
    write(l, bit'('1'), right, 3);
    write(l, bit_vector'("0110"), left, 6);
    write(l, true);
    write(l, character'('x'), right, 2);
    write(l, integer'low, left, 2);
    write(l, string'(""), right, 2);
    show;
    write(l, 1.5);
    write(l, -2.0 / 3.0, right, 10, 4);
    write(l, 1.0e20, right, 8);
    show;
    write(l, 1500 ps);
    write(l, -20 ns, right, 12, us);
    write(l, 0 ns, right, 6);
    write(l, 2 hr, right, 20, ns);
    write(l, 90 sec, right, 9, min);
    show;

    l := new string'(" 1" & ht & "1010 FaLsE xyz -12 +3.25e-1 1.5 us 20 ns rest");
    read(l, b);
    read(l, bits);
    read(l, truth);
    read(l, c);
    read(l, s);
    read(l, n);
    read(l, x);
    read(l, t);
    report time'image(t);
    read(l, t);
    write(l, b);
    write(l, bits);
    write(l, truth);
    write(l, c & s);
    write(l, n);
    write(l, x, right, 6, 3);
    write(l, t);
    show;

    try_integer("2147483647");
    try_integer("  -1000x");
    try_integer("x1");
    try_integer("");
    l := new string'("12");
    read(l, s, good);
    write(l, good);
    read(l, truth, good);
    write(l, good);
    read(l, bits, good);
    write(l, good);
    show;

    l := new string'("H UX01ZWLH-001 a5F 7012");
    read(l, u);
    read(l, v);
    write(l, u, right, 2);
    write(l, v, right, 13);
    hread(l, v);
    owrite(l, v, right, 5);
    oread(l, v);
    hwrite(l, v, right, 4);
    show;
    wait;
  end process;
end;
