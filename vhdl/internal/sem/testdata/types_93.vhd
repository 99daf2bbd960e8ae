entity types is
  generic (n : natural := 4);
end;

architecture a of types is
  type e1 is (x, y, /* ERROR already declared */ x);
  type i1 is range /* ERROR both be integers */ 0 to 1.0;
  type i2 is range /* ERROR expected a number */ false to 3;
  type i3 is range /* STRICT locally static */ 0 to n;
  type distance is range 0 to 1e9 units
    mm;
    m = 1000 mm;
    inch = /* ERROR whole number */ 25.4 mm;
    day = /* ERROR expected distance, found time */ 1 hr;
  end units;
  type a1 is array (/* ERROR not a discrete type */ real range <>) of bit;
  type a2 is array (0 to 1) of /* ERROR needs VHDL-2008 */ bit_vector;
  type a3 is array (/* ERROR one discrete type */ 0 to 'a') of bit;
  type a4 is array (/* ERROR could be of type */ '0' to '1') of bit;
  type matrix is array (natural range <>, bit range <>) of integer;
  type r1 is record
    f, /* ERROR already has an element */ f : bit;
  end record;
  type cell;
  type link is access cell;
  subtype early is /* ERROR is incomplete */ cell;
  type cell is record
    next_cell : link;
  end record;
  type /* ERROR never completed */ never;
  type f1 is file of /* ERROR cannot hold values */ cell;
  type f2 is file of /* ERROR several dimensions */ matrix;
  type ints is file of integer;
  type p1 is access /* ERROR cannot designate */ ints;

  subtype s1 is bit_vector range /* ERROR not a scalar type */ 0 to 1;
  subtype s2 is /* ERROR not an array type */ integer(0 to 1);
  subtype byte is bit_vector(7 downto 0);
  subtype s3 is /* ERROR already has an index constraint */ byte(3 downto 0);
  subtype s4 is /* ERROR has 2 dimensions, not 1 */ matrix(0 to 1);
  subtype s5 is natural range /* ERROR -1 to 1 is not within */ -1 to 1;
  subtype s6 is natural range 0 to -1;
  subtype s7 is string(/* ERROR is not within */ 0 to 3);
  subtype s8 is bit_vector(/* ERROR expected a range */ 8);
  function any (v : bit_vector) return bit is begin return '1'; end;
  subtype wired is any bit;
  subtype s9 is /* ERROR cannot resolve boolean */ any boolean;

  signal v1 : /* ERROR needs the bounds */ bit_vector;
  signal v2 : /* ERROR only a variable */ cell;
  signal v3 : /* ERROR must be resolved */ bit bus;
  signal v4 : wired register;
  constant /* ERROR needs a value */ v5 : bit;
  constant v6 : /* ERROR is a file type */ ints := /* ERROR expected ints */ 1;
  file v7 : /* ERROR needs a file type */ integer;
  constant v8 : natural := /* ERROR -1 is outside */ -1;
  constant v9 : byte := /* ERROR expected 8 elements, found 3 */ "101";
  constant v10 : integer := /* ERROR outside the range of integer */ 2**31;
  constant v11 : integer := 2**31 - 1;
  constant v12 : integer := -2147483648;

  signal data : byte;
  alias low : bit_vector(3 downto 0) is data(3 downto 0);
  alias l1 : bit_vector(2 downto 0) is /* ERROR expected 3 elements, found 8 */ data;
  alias l2 : /* ERROR what it names is of type */ integer is data;
  alias l3 is /* ERROR needs a signature */ any;
  alias l4 is any /* ERROR there is no any */ [bit return bit];
  alias l5 is any [bit_vector return bit];
  alias l6 is data /* ERROR can have a signature */ [bit];
  alias l7 is /* ERROR not an expression */ any("1");
  alias l8 : /* ERROR only an alias of an object */ bit is byte;
  alias yes is true [return boolean];
  constant v13 : boolean := yes and l5(low) = '1';
begin
end;
