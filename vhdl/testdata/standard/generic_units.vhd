-- Generic types, subprograms and packages whose actuals depend on the instance around them.
package words is
  generic (width : natural; marks : bit_vector(1 to 2) := "00");
  subtype word is bit_vector(width - 1 downto 0);
  signal wire : word;
  function ones return word;
end;

package body words is
  function ones return word is
  begin
    return (others => '1');
  end;
end;

entity filler is
  generic (package p is new work.words generic map (<>); type t; function image (x : t) return string);
  port (value : in t; result : out p.word);
end;

architecture a of filler is
  signal copy : t;
begin
  result <= p.ones;
  p.wire <= p.ones;
  copy <= value;
  assert image(copy)'length = p.width + 2;
end;

entity holder is
  generic (n : natural);
end;

architecture a of holder is
  package q is new work.words generic map (width => n, marks(1) => '0', marks(2) => '1');
  subtype wider is bit_vector(n downto 0);
  signal result : q.word;
  signal value : wider;

  function image (x : wider) return string is
  begin
    return to_string(x) & to_string(n);
  end;
begin
  u : entity work.filler generic map (q, wider, image) port map (value, result);

  process
  begin
    wait for 1 ns;
    assert result = (1 to n => '1') and q.wire = result and q.marks = "01";
    wait;
  end process;
end;

entity tb is
end;

architecture a of tb is
  type counter is protected
    procedure add (n : integer);
    impure function total return integer;
  end protected;

  type counter is protected body
    variable sum : integer := 0;

    procedure add (n : integer) is
    begin
      sum := sum + n;
    end;

    impure function total return integer is
    begin
      return sum;
    end;
  end protected body;

  shared variable one, other : counter;
  alias add is one.add [integer];
  alias total is one.total [return integer];

  procedure twice generic (procedure act (n : integer)) parameter (n : integer) is
  begin
    act(n);
    act(n);
  end;

  procedure add_twice is new twice generic map (other.add);
begin
  holders : for i in 1 to 3 generate
    u : entity work.holder generic map (i);
  end generate;

  process
  begin
    add(3);
    add_twice(4);
    assert total = 3 and other.total = 8;
    wait for 2 ns;
    report "done";
    wait;
  end process;
end;
