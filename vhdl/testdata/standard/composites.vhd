entity tb is
end entity;

architecture test of tb is
  type colour is (red, green, blue);
  type matrix is array (natural range <>, colour range <>) of integer;
  type text_rows is array (1 to 2, 1 to 3) of character;
  type reals is array (natural range <>) of real;
  type integers is array (natural range <>) of integer;
  type point is record
    x, y : integer;
    tag  : string(1 to 2);
  end record;
  type points is array (3 downto 0) of point;

  function left_of(v : bit_vector) return integer is
  begin
    return v'left;
  end function;
begin
  process
    constant rows  : text_rows := ("abc", "def");
    variable m     : matrix(1 to 2, red to blue) := (1 => (1, 2, 3), 2 => (green => 5, others => 0));
    variable ps    : points;
    variable byte  : bit_vector(7 downto 0)  := x"81";
    variable wide  : bit_vector(99 downto 0) := (99 => '1', others => '0');
    variable zeros : reals(0 to 1)           := (0.0, 0.0);
    variable i, j  : integer                 := 2;
    variable a, b  : bit;
    variable tag   : string(1 to 2);
    alias high     : bit_vector(1 to 4) is byte(7 downto 4);
  begin
    assert rows(2, 1) = 'd' and m(i, green) = 5 and m(1, blue) = 3 and m'length(2) = 3;
    assert ps(0).x = integer'left and ps(3).tag = nul & nul;
    ps             := (2 => (1, 2, "ab"), others => (y => 4, x => 3, tag => "cd"));
    ps(1 downto 0) := ps(2 downto 1);
    assert ps(1).tag = "ab" and ps(0).y = 4;
    byte := byte(6 downto 0) & byte(7);
    assert byte = x"03";
    byte := (byte(0), byte(1), byte(2), byte(3), byte(4), byte(5), byte(6), byte(7));
    assert high = "1100" and high(2) = '1';
    byte(2 * i + 1 downto 2 * i) := "01";
    assert byte = x"D0";
    assert (byte sll i) = x"40" and (byte sra 3) = x"FA" and (byte rol -1) = x"68" and (byte sla -9) = x"FF";
    assert (not byte xor x"0F") = x"20" and (wide or not wide) = (wide'range => '1');
    assert byte(3 downto 4) = "" and left_of(byte(3 downto 0) & '1') = 0 and left_of((5 | 6 => '1', 4 => '0')) = 4;
    assert string'("abc") < "abd" and string'("ab") < "abc" and integers'(1, -2) < integers'(1, 1);
    zeros(1) := -zeros(0);
    assert zeros = (0.0, 0.0);
    (a, b)      := byte(4 downto 3);
    (i, j, tag) := point'(5, 6, "zz");
    assert a = '1' and b = '0' and i = 5 and j = 6 and tag = "zz";
    byte(i downto 0) := (i downto 0 => '1');
    assert byte = x"FF";
    report "done";
    wait;
  end process;
end architecture;
