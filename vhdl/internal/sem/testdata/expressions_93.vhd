library ieee;
use ieee.std_logic_1164.all, ieee.numeric_std.all;

entity expressions is
  generic (n : natural := 4);
  port (i : in std_logic; o : out std_logic; l : linkage bit);
end;

architecture a of expressions is
  type pair is record
    left, right : integer;
    flag : boolean;
  end record;
  type matrix is array (0 to 1, 0 to 2) of bit;
  type state is (idle, busy, done);
  function f (a : integer; b : bit := '0') return integer is begin return a; end;
  function g return bit_vector is begin return "01"; end;
  function g (index : integer) return bit is begin return '0'; end;
  procedure p is begin end;
  signal s : std_logic_vector(7 downto 0);
  signal u : unsigned(7 downto 0);
begin
  process
    variable k : integer;
    variable b : bit;
    variable v : bit_vector(3 downto 0);
    variable r : pair;
    variable m : matrix;
    variable t : time;
    variable ok : boolean;
  begin
    k := /* ERROR to_integer(...) */ u;
    s <= /* ERROR std_logic_vector(...) */ u;
    s <= s /* ERROR is not a number */ + 1;
    t := /* ERROR needs a unit */ 5;
    b := /* ERROR with the quotes */ 1;
    if /* ERROR compare it with '1' */ i then end if;
    ok := /* ERROR cannot be read */ o = '1';
    b := /* ERROR linkage */ l;
    k := o'simple_name'length + f(b => '1', a => 2);

    k := /* ERROR needs an actual */ f;
    k := f(1, '0', /* ERROR one too many */ 3);
    k := f(/* ERROR has no parameter "c" */ c => 1);
    k := f(1, /* ERROR associated twice */ a => 1);
    k := f(/* ERROR expected integer, found a real number */ 1.0);
    k := /* ERROR is a procedure, not a value */ p;
    b := /* ERROR ambiguous */ g(0);

    b := v(/* STRICT index 4 is outside 3 downto 0 */ 4);
    b := /* ERROR takes 2 indexes, not 1 */ m(0);
    b := /* ERROR cannot be indexed */ k(0);
    v := v(/* STRICT the slice runs "to" */ 0 to 3);
    v := /* STRICT expected 4 elements, found 5 */ v & '1';
    k := r. /* ERROR did you mean "right"? */ rigth;
    k := /* ERROR not a record */ k.left;
    k := /* ERROR needs an access value */ k.all;
    k := /* STRICT division by zero */ 1 / 0;
    t := /* ERROR beyond the range */ 3 hr;

    v := /* ERROR '2' is not a value */ "0120";
    v := bit_vector(/* ERROR qualify it instead */ "0101");
    k := /* ERROR cannot be converted */ integer(ok);
    k := integer(2.5) + integer(real(k)) + t / 1 ns;

    r := /* ERROR no value for "flag" */ (1, 2);
    r := (left | right => 0, flag => true);
    r := (/* ERROR different types */ others => 0);
    r := (1, /* ERROR already has a value */ left => 2, flag => true);
    r := (1, 2, true, /* ERROR stands for no element */ others => 0);
    v := ('1', /* ERROR cannot mix */ 2 => '0');
    v := /* ERROR no value for index 2 */ (0 | 1 => '1', 3 => '0');
    v := (0 to 2 => '1', /* ERROR 2 is chosen twice */ 2 to 3 => '0');
    v := (/* STRICT outside 3 downto 0 */ 4 => '1', others => '0');
    v := (/* STRICT must be the only one */ n => '1', others => '0');
    v := (n - 1 downto 0 => '1');
    ok := v = (/* ERROR needs bounds */ others => '0');
    m := ("010", ('1', others => '0'));
    m := ("010", /* ERROR aggregate for dimension 2 */ v);

    k := v' /* ERROR did you mean "length"? */ lenght;
    k := /* ERROR needs an array or a scalar type */ k'high;
    k := /* ERROR has no index constraint */ bit_vector'length;
    k := m'length(/* ERROR has 2 dimensions */ 3);
    k := m'length(/* ERROR locally static */ n);
    k := /* ERROR discrete or physical */ real'pos(1.0);
    k := /* ERROR needs a parameter */ state'pos;
    k := state'pos(/* STRICT no such value */ state'succ(done));
    k := natural'base'left;
    k := /* ERROR is a range, not a value */ v'range;
    ok := /* ERROR expected the name of a signal */ b'event;
    ok := /* ERROR must be a static name */ s(k)'stable;
    ok := s'stable(/* ERROR must be static */ t);
    ok := s'delayed(1 ns)'quiet and s(n)'event;
    ok := /* ERROR of mode in */ i'driving;
    wait;
  end process;
end;
