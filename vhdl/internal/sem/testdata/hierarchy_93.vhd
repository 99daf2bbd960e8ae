entity leaf is
  generic (width : positive; delay : time := 1 ns);
  port (a : in bit_vector(1 downto 0); enable : in bit := '1'; y : out bit; io : inout bit);
end;
architecture rtl of leaf is begin end;

entity free is
  port (v : out bit_vector);
end;

entity top is
  port (i : in bit; o : out bit; b : buffer bit);
  attribute pin : string;
  attribute pin of i : signal is "A1";
end;

architecture a of top is
  component leaf is
    generic (width : positive := 1);
    port (a : in bit_vector(1 downto 0) := "00"; y : out bit);
  end component;
  component gate is
    port (a : in bit := '0');
  end component;
  component free is
    port (w : out bit);
  end component;
  function to_flag (x : bit) return boolean is begin return x = '1'; end;
  function to_bit (x : boolean) return bit is begin return bit'val(boolean'pos(x)); end;
  signal s : bit;
  signal flag : boolean;
  signal v : bit_vector(1 downto 0);

  attribute pin of /* STRICT in the declarative part that declares it */ o : signal is "A2";
  attribute pin of s, /* ERROR already has attribute */ s : signal is "A3";
  attribute pin of /* ERROR of class signal, not constant */ v : constant is "A4";
  attribute pin of c1 : label is "A5";
  constant p1 : string := i'pin & c1'pin;
  constant p2 : string := /* ERROR has no attribute */ flag'pin;
  group both is (signal, label <>);
  group g1 : both (s, c1, c2);
  group g2 : both (/* ERROR expected a name of class signal */ c1);

  for c1 : leaf use entity work.leaf(rtl);
  for /* ERROR already bound */ c1 : leaf use open;
  for /* ERROR has the label "c9" */ c9 : leaf use open;
  for /* ERROR not an instance of a component */ u1 : leaf use open;
  for c2 : /* ERROR instance of another component */ leaf use open;
  for /* ERROR which entity "free" lacks */ c5 : gate use entity work.free;
begin
  u1 : entity work.leaf generic map (8) port map (v, y => o, io => s);
  /* ERROR generic "width" of entity "leaf" needs an actual */ u2 : entity work.leaf port map (v);
  /* ERROR port "a" of entity "leaf" needs an actual */ u3 : entity work.leaf generic map (8);
  u4 : entity work.leaf generic map (8) port map (v, /* ERROR did you mean "enable"? */ enabel => s);
  u5 : entity work.leaf generic map (/* ERROR 0 is outside */ 0) port map (a => /* ERROR expected bit_vector, found bit */ s);
  u6 : entity work.leaf generic map (8) port map (v, y => /* ERROR of mode in cannot be the actual */ i);
  u7 : entity work.leaf generic map (8) port map (v, y => /* STRICT of mode buffer */ b);
  u8 : entity work.leaf generic map (8) port map (v, y => /* ERROR needs the name of a signal */ '1');
  u9 : entity work.leaf generic map (8) port map (v, enable => /* STRICT a static expression */ not s);
  u10 : entity work.leaf generic map (8) port map (a(0) => s, a(1) => '0');
  u11 : entity work.leaf generic map (8) port map (/* ERROR are not associated */ a(0) => s);
  u12 : entity work.leaf generic map (8) port map (a(1 downto 0) => v, /* ERROR associated twice */ a(1) => s);
  u13 : entity work.leaf generic map (8)
    port map (v, enable => to_bit(flag), to_flag(y) => flag, to_flag(io) => to_bit(flag));
  u14 : entity work.leaf generic map (8) port map (v, /* ERROR convert the formal */ y => to_bit(flag));
  u15 : entity work.leaf generic map (8) port map (v, /* ERROR needs a conversion too */ io => to_bit(flag));
  u16 : entity work.leaf generic map (8) port map (v, /* ERROR convert the actual */ to_flag(enable) => flag);
  u17 : entity work.leaf(/* STRICT has no architecture "gates" */ gates) generic map (8) port map (v);
  /* ERROR has no bounds of its own */ u18 : entity work.free;
  u19 : /* ERROR write entity work.latecomer */ latecomer port map (s);

  c1 : leaf;
  /* WARNING is not bound */ c2 : gate port map (s);
  c3 : leaf port map (v, s);
  c5 : gate;
end;

entity latecomer is
  port (x : in bit);
end;

entity board is end;

architecture a of board is
  component leaf is
    generic (width : positive := 1);
    port (a : in bit_vector(1 downto 0) := "00");
  end component;
  for bound : leaf use entity work.leaf;
begin
  bound : leaf;
  one : leaf;
  other : leaf;
  inner : block begin end block;
  row : for i in 0 to 3 generate
    cell : leaf;
  end generate;
end;

configuration wrong of board is
  for a
    for bound : leaf
      generic map (delay => 2 ns) port map (/* ERROR already has an actual */ a => a);
    end for;
    for one : leaf
      use entity work.leaf(rtl);
      for /* ERROR bound to architecture "rtl" */ gates end for;
    end for;
    for /* ERROR configured twice */ one : leaf end for;
    for others : leaf
      use open;
      for /* ERROR is not bound */ rtl end for;
    end for;
    for inner end for;
    for /* ERROR configured twice */ inner end for;
    for /* ERROR not a block */ one end for;
    for row(0 to 1) for cell : leaf generic map (width => i + 1); end for; end for;
    for row(2) end for;
    for /* ERROR configured twice */ row(1) end for;
  end for;
end;

configuration no_such of board is
  for /* ERROR has no architecture "b" */ b end for;
end;
