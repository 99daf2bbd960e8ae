-- Every production of VHDL-93. It need not mean anything.
library ieee, other;
use ieee.std_logic_1164.all, other.p."and", other.p.'a';

package p is
  type colour is (red, 'g', \Blue\);
  type small is range 0 to 2#1111_1111#;
  type ratio is range 1.0e-3 downto 16#0.8#e-1;
  type length is range 0 to 1e9 units
    nm;
    um = 1000 nm;
    micron = um;
  end units length;
  type matrix is array (natural range <>, colour range <>) of bit;
  type table is array (0 to 3, colour, small range 1 to 2, v'reverse_range(1)) of bit_vector(7 downto 0);
  type node;
  type link is access node;
  type node is record
    left, right : link;
    value : resolved std_ulogic range '0' to '1';
  end record node;
  type log is file of string;
  constant deferred : integer;
  signal guarded_bus : resolved bit bus := '0';
  signal guarded_register : resolved bit register;
  shared variable count : natural := 0;
  file a, b : log;
  file c : log is "c";
  file d : log open write_mode is "d" & ".txt";
  alias low : bit_vector(3 downto 0) is word(3 downto 0);
  alias "or" is "and" [bit, bit return bit];
  alias 'z' is 'g' [return colour];
  attribute cost : real;
  attribute cost of "and" [bit, bit return bit], f : function is 1.0;
  attribute cost of others : signal is 2.0;
  attribute cost of all : literal is 3.0;
  disconnect all : bit after 1 ns;
  disconnect s, t(1) : bit after 1 ns;
  group pair is (signal, label <>);
  group g : pair (s, 'a');
  component gate is
    generic (constant delay : in time := 1 ns; n, m : natural);
    port (signal a : in bit; b : out bit bus; c : inout bit; d : buffer bit; e : linkage bit);
  end component gate;
  component empty end component;
  pure function f (a : bit; signal s : bit; file t : log) return bit;
  impure function "and" (l, r : colour) return work.p.colour;
  procedure q (variable v : inout integer);
end package p;

package body p is
  function "AND" (l, r : colour) return colour is
    variable v : link := new node'(null, null, '0');
    variable w : text_link := new string(1 to 3);
  begin
    v.all.left := v.right.all.left;
    (x, y) := pair'(1, 2);
    x := -a ** 2 + abs b * (c mod 4) & "a""b" & %c%%% & x"F_f" & o"7" & b"";
    x := (a and b and c) or (a nand b) or not c or a sll 1 /= b;
    x := (1, 2, 3 | 4 ! 5 => 0, 6 to 7 => 1, small range 8 to 9 => 2, others => 3);
    x := character'('a') & ''' & t'base'left & a'b'c & f[bit return bit]'cost & "+"(1, r => 2) & 16:ff: & 1.5 work.p.nm;
    outer : for i in v'range loop
      while i < 2 loop
        next outer when i = 1;
        exit;
      end loop;
      loop null; end loop;
    end loop outer;
    choose : case x is
      when 1 | 2 to 3 => q(to_bit(v) => to_integer(w), open_port => open);
      when others => l : q;
    end case choose;
    if a then report "a" severity note; elsif b then assert b; else return red; end if;
  end function "and";

  procedure q (variable v : inout integer) is
  begin
    wait on a, b(1) until a = '1' for 1 ns;
    wait;
    s <= transport '1' after 1 ns, null after 2 ns;
    s <= reject 1 ns inertial '0';
    (s, t) <= inertial "01";
    return;
  end procedure;
end package body p;

entity e is
  generic (n : natural := 1);
  port (a : bit);
  constant c : bit := '0';
begin
  postponed assert a = '0' report "a";
  check(a);
  passive : process begin wait; end process;
end entity e;

architecture a of work.e is
  for u1, u2 : gate use entity work.inverter(fast) generic map (1 ns) port map (a, open);
  for others : gate use configuration work.c;
  for all : empty use open;
begin
  b : block (clock = '1') is
    generic (g : bit);
    generic map ('1');
    port (p : bit);
    port map (p => a);
  begin
    s <= guarded transport a after 1 ns when b else unaffected when c else '0';
    with a select s <= guarded '0' when '0', '1' after 1 ns, '0' after 2 ns when others;
  end block b;
  u1 : gate generic map (1 ns) port map (a => b);
  u2 : component gate;
  u3 : entity work.e(a);
  u4 : configuration work.c;
  p : postponed process (a, b) is
    variable v : bit;
  begin
  end postponed process p;
  g1 : for i in 0 to 1 generate
    signal s : bit;
  begin
    g2 : if i = 0 generate s <= a; end generate;
  end generate g1;
end architecture a;

configuration c of e is
  use work.p.all;
  for a
    use work.p.all;
    for g1(0 to 1) for g2 end for; end for;
    for u1 : gate use entity work.inverter; for fast end for; end for;
    for all : gate generic map (2 ns); end for;
    for others : empty end for;
  end for;
end configuration c;
