use std.textio.all;
library ieee;
context ieee.ieee_std_context;
use ieee.std_logic_textio.all;
use ieee.fixed_pkg.all;

entity tb is
end;

architecture test of tb is
begin
  process
    variable l : line;
    variable good : boolean;
    variable word : string(1 to 4);
    variable size : natural;
    variable t : time := 1234 ps;
    variable x : real := 2000.0 / 3.0;
    variable bits : bit_vector(5 downto 0);
    variable v : std_ulogic_vector(5 downto 0);
    variable u : unsigned(5 downto 0);
    variable s : signed(5 downto 0);
    variable uf : ufixed(2 downto -2);
    variable sf : sfixed(2 downto -2);

    procedure show (text : string) is
    begin
      report text;
      wait for 1 ns;
    end;

    procedure try_hexadecimal (text : string) is
      variable result : line;
    begin
      l := new string'(text);
      hread(l, v, good);
      swrite(result, text & ": " & to_string(good));
      if good then
        bwrite(result, v, right, 7);
      end if;
      l := new string'(text);
      hread(l, s, good);
      write(result, good, right, 6);
      if good then
        hwrite(result, s, right, 3);
      end if;
      show(result.all);
    end;
  begin
    show(justify("ab", right, 4) & justify("cd", left, 4) & justify("long", right, 2));
    bits := "010110";
    show(to_hstring(bits(4 downto 0)) & to_ostring(bits(4 downto 0)));
    show(to_string(t, ns) & to_string(x, 3) & to_string(x, "%.2e"));
    show(to_hex_string(std_ulogic_vector'("ZZZZZ0X1H1L0")) & to_hstring(signed'("101")));

    l := new string'("  one three 2_a 17 10_1100");
    sread(l, word, size);
    show(word(1 to size));
    sread(l, word, size);
    show(word(1 to size) & l.all);
    sread(l, word, size);
    hread(l, bits);
    oread(l, u);
    read(l, v);
    show(to_string(bits) & " " & to_string(u) & " " & to_string(v));

    try_hexadecimal("1f");
    try_hexadecimal("3F");
    try_hexadecimal("F0");
    try_hexadecimal("0Z");
    try_hexadecimal("1g");
    try_hexadecimal("1");

    l := new string'("101.01 F.4 5.6");
    read(l, uf);
    hread(l, sf);
    write(l, uf, right, 7);
    hwrite(l, sf, right, 4);
    oread(l, uf);
    show(l.all & " " & to_string(uf));
    uf := from_string("011.10", uf);
    sf := from_hstring("E.C", 2, -2);
    show(to_string(uf) & " " & to_string(sf) & " " & to_string(ufixed'(from_string("1.001"))));
    add_carry(uf, to_ufixed(7.25, uf), '1', uf, v(0));
    show(to_string(uf) & " " & to_string(v(0)) & " " & to_string(uf / 2) & " " & to_string(sf mod 1.0));
    wait;
  end process;
end;
