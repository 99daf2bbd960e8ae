-- Ports with conversions, in parts, open, unconstrained and given expressions, none of which but the last costs a delta cycle.
entity worker is
  port (
    count  : in  natural;
    word   : in  bit_vector;
    spare  : in  integer := 42;
    tied   : in  bit_vector(1 to 2);
    late   : in  bit;
    double : out integer := 6;
    pieces : out bit_vector(3 downto 0) := "1001");
end;

architecture a of worker is
begin
  double <= 2 * count after 1 ns;
  pieces <= not word after 1 ns;
  process (count, word, late)
  begin
    report "worker " & to_string(count) & " " & to_string(word) & " " & to_string(word'left) & " " & to_string(spare)
      & " " & to_string(tied) & " " & to_string(late);
  end process;
end;

entity tb is end;

architecture a of tb is
  function to_natural(bits : bit_vector) return natural is
    variable n : natural := 0;
  begin
    for i in bits'range loop
      n := 2 * n + bit'pos(bits(i));
    end loop;
    return n;
  end;

  signal bits      : bit_vector(7 downto 0);
  signal double    : real;
  signal high, low : bit_vector(0 to 1);
begin
  bits <= x"35" after 10 ns, x"C5" after 20 ns, x"C2" after 30 ns;

  one : entity work.worker port map (
    count => to_natural(bits(3 downto 0)), word => bits(7 downto 4), tied(1) => '1', tied(2) => '0',
    late => bits(0) and bits(2), real(double) => double, pieces(3 downto 2) => high, pieces(1) => low(1), pieces(0) => low(0));

  process (double, high, low)
  begin
    report "outside " & to_string(integer(double)) & " " & to_string(high & low);
  end process;
end;
