/* What VHDL-2008 adds. It need not mean anything. -- */
`protect author = "nobody"
context project is
  library ieee;
  context ieee.ieee_std_context;
end context project;

context work.project;
package lists is
  generic (
    type item;
    function "<" (l, r : item) return boolean is <>;
    procedure show (x : item) is work.p.print;
    package a is new work.g generic map (<>);
    package b is new work.g generic map (default);
    package c is new work.g generic map (n => 1));
  type list is protected
    procedure add parameter (x : item);
  end protected list;
  subtype lanes is (resolved) std_ulogic_vector;
  subtype wires is (valid resolved, data (resolved)) channel(data(7 downto 0));
  subtype memory is words(open)(7 downto 0);
  subtype same is x'subtype;
  procedure swap generic (type t) parameter (a, b : inout t);
  procedure swap_bits is new swap [t, t] generic map (t => bit);
end package;

package body lists is
  type list is protected body
    variable size : natural;
    package inner is variable v : bit; end package;
    package body inner is end package body;
  end protected body list;
end package body;

package numbers is new work.lists generic map (item => integer range 0 to 7, "<" => ">", t => resolved bit);

architecture a of e is
  for u : gate use open; end for;
begin
  process (all)
  begin
    v := a when ?? b else c;
    s <= a after 1 ns when b ?= c else unaffected;
    with a select? v := 1 when "1-", 2 when others;
    with a select s <= force '1' when 0, '0' when others;
    s <= force in (a and b);
    s <= force'1';
    s <= release out;
    s <= release;
    << signal .top.g(1).s : bit_vector(1 downto 0) >> <= 12ux"F-" & d"12" & sb"1";
    v := (and a) xor << constant ^.^.c : integer range 0 to 1 >> xor << variable @work.p.v : t >>.size;
    l : case? a is when "1-" => null; end case? l;
  end process;
  u : gate port map (a => inertial not b);
  g : if one : a generate
  begin
  end one;
  elsif b generate
  else other : generate
    signal s : bit;
  begin
  end;
  end generate;
  h : case n generate
    when small : 0 to 1 => s <= a;
    when others =>
  end generate h;
end;
