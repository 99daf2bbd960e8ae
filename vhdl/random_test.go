package vhdl

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var randomDesigns = flag.Uint64("designs", 30, "how many random designs to simulate")

func TestModesAgreeOnRandomDesigns(t *testing.T) {
	for seed := range *randomDesigns {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			text := randomDesign(seed)
			program := compile(t, text)
			var transcripts []string
			for _, m := range modes {
				output, err := m.simulate(t, program, "tb")
				require.NoError(t, err, text)
				transcripts = append(transcripts, transcript(ourReport, output))
				require.Equal(t, transcripts[0], transcripts[len(transcripts)-1], "%s\n%s", m.name, text)
			}
			require.Greater(t, strings.Count(transcripts[0], "\n"), 20)
		})
	}
}

// A generator makes a design of 4-bit signals s0, s1 and so on, whose results
// depend on the order of delta cycles: it has glitches, latches, derived clocks,
// delays and several drivers. Without a delay, a signal depends only on earlier ones.
type generator struct {
	*rand.Rand
	body strings.Builder
	next int // the signal being defined
}

const randomPrologue = `library ieee;
use ieee.std_logic_1164.all;
entity pass is
  port (i : in std_logic_vector; o : out std_logic_vector(1 to 4) := "LLHH");
end;
architecture a of pass is begin
  o <= i;
end;
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
entity tb is end;
architecture a of tb is
  subtype nibble is std_logic_vector(3 downto 0);
  type nibbles is array (0 to 63) of nibble;
  function number(x : std_logic_vector) return natural is begin
    return to_integer(unsigned(to_stdlogicvector(to_bitvector(x))));
  end;
  signal clk : std_logic := '0';
  signal %s : nibble := "0000";
begin
  process
    variable x : unsigned(15 downto 0) := x"ACE1";
  begin
    for i in 1 to 120 loop
      x := x(14 downto 0) & (x(15) xor x(13) xor x(12) xor x(10));
      clk <= not clk;
      if x(7) = '1' then s0 <= nibble(x(3 downto 0)); end if;
      wait for 0 ns;
      if x(9 downto 8) = "11" then s1 <= nibble(x(15 downto 12)); end if;
      wait for 4 ns;
      if x(9 downto 8) = "00" then s1 <= nibble(x(13 downto 10)); end if;
      wait for 1 ns;
      report %s;
    end loop;
    std.env.finish;
  end process;
`

func randomDesign(seed uint64) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0))}
	names, images := []string{"s0", "s1"}, []string{"to_string(s0)", "to_string(s1)"}
	count, calm := 6+g.IntN(60), g.IntN(12)
	for g.next = 2; g.next < count; g.next++ {
		name := fmt.Sprint("s", g.next)
		names, images = append(names, name), append(images, "to_string("+name+")")
		if g.IntN(4) == 0 {
			g.sleeper(name)
		} else if g.IntN(calm+1) == 0 {
			g.sensitive(name)
		} else {
			g.synchronous(name)
		}
	}
	return fmt.Sprintf(randomPrologue, strings.Join(names, ", "), strings.Join(images, " & ' ' & ")) + g.body.String() + "end;\n"
}

// add writes one of some statements, in which $o is the output, $a to $c are
// earlier signals, $i and $j are indexes, and $t and $u delays with $t < $u.
func (g *generator) add(output string, statements ...string) {
	earlier := func() string { return fmt.Sprint("s", g.next-1-g.IntN(min(g.next, 1+g.IntN(12)))) }
	delay := g.IntN(7)
	g.body.WriteString("  " + strings.NewReplacer("$o", output, "$a", earlier(), "$b", earlier(), "$c", earlier(),
		"$i", fmt.Sprint(g.IntN(4)), "$j", fmt.Sprint(g.IntN(4)),
		"$t", fmt.Sprint(delay, " ns"), "$u", fmt.Sprint(delay+1+g.IntN(9), " ns"),
	).Replace(statements[g.IntN(len(statements))]) + "\n")
}

// synchronous adds logic that cannot see glitches.
func (g *generator) synchronous(output string) {
	g.add(output,
		`$o <= $a xor $b;`,
		`$o <= ($a and $b) or not $c;`,
		`$o <= $a when $b($i) = '1' else $c;`,
		`g$o : for i in 0 to 3 generate $o(i) <= $a(i) xor $b((i + $i) mod 4); end generate;`,
		`$o(0) <= $a($i); g$o : for i in 1 to 3 generate $o(i) <= $o(i - 1) xor $b(i); end generate;`,
		`process (all) variable v : nibble; begin v := $a; v($i) := $b($j); $o <= not v; if $c($j) = '1' then $o(1) <= '0'; end if; end process;`,
		`u$o : entity work.pass port map ($a, $o);`,
		`u$o : entity work.pass port map (i => $a, o(1 to 2) => $o(1 downto 0), o(3 to 4) => $o(3 downto 2));`,
		`process (clk) begin if rising_edge(clk) then $o <= $o xor $a; end if; end process;`,
		`process (all) begin if clk'event and clk = '0' then $o($i) <= $a($j); $o(number($b(1 downto 0))) <= $c($i); end if; end process;`,
		`b$o : block signal m : nibbles := (others => "0101"); begin
    process (clk) begin if rising_edge(clk) then m(number($a & $b(1 downto 0))) <= $c; end if; end process;
    $o <= m(number($b & $c(1 downto 0))) xor m($i); end block;`,
	)
}

// sensitive adds logic that can.
func (g *generator) sensitive(output string) {
	g.add(output,
		`$o <= $a when $b($i) = '1';`,
		`process ($a) begin $o <= $a xor $b; end process;`,
		`process ($a) variable v : nibble := "0001"; begin v := v(2 downto 0) & not v(3); $o <= v; end process;`,
		`process ($a($i)) begin if rising_edge($a($i)) then $o <= $b; end if; end process;`,
		`process (clk, $a) begin if $a($i) = '1' then $o <= $b; elsif falling_edge(clk) then $o <= $c; end if; end process;`,
		`process (clk, $a) begin if $a($i) = '1' then $o <= "0110"; elsif rising_edge(clk) then $o <= $c; end if; end process;`,
		`process (clk, $a) begin if rising_edge(clk) then $o <= $c; end if; if $a($i) = '0' then $o($j) <= '1'; end if; end process;`,
		`process (clk) begin $o <= "0000"; if rising_edge(clk) then $o <= $c; end if; end process;`,
		`$o <= $a xor $b after $u;`,
		`$o <= transport $a xor $b after $u;`,
		`$o <= reject $t inertial $a after $u;`,
		`$o <= $a after $t, $b after $u;`,
		`g$o : for i in 0 to 3 generate $o(i) <= $a(i) after $t when $b(i) = '1' else $c(i) after $u; end generate;`,
		`process (all) begin $o <= $a; if $b($i) = '1' then $o($j) <= $c($j) after $u; end if; end process;`,
		`$o <= $a when $b($i) = '1' else "ZZZZ"; $o <= $c when $b($i) = '0' else "ZZZZ"; $o <= "LHLH";`,
		`process begin wait on $a for $u; $o <= $b; wait until $c($i) = '1'; $o <= not $o after $t; end process;`,
		`process begin wait until rising_edge($a($i)) for $u; $o <= $b; wait for $t; $o($j) <= 'H'; end process;`,
		`$o <= $a when $b($j)'event else $c;`,
	)
}

// sleeper adds a clocked process that is large enough to sleep, and often has reason to.
func (g *generator) sleeper(output string) {
	const choice = `case number($a(1 downto 0)) is when 0 => v := $b; when 1 => v := v(2 downto 0) & '1'; when 2 => v($i) := $c($j); when others => null; end case; `
	const head = `variable v : nibble := "0000"; begin `
	g.add(output,
		`process (clk) `+head+`if rising_edge(clk) then `+choice+`$o <= v; end if; end process;`,
		`process (clk) `+head+`if rising_edge(clk) then $o <= v; `+choice+`end if; end process;`,
		`process `+head+`wait until clk = '0'; `+choice+`$o <= v after $t; end process;`,
		`process `+head+`$o <= v; wait until rising_edge(clk) and $b($j) = '1'; `+choice+`end process;`,
		`process (clk, $a) `+head+`if $a($i) = '1' then $o <= $a after $t; elsif clk'event and clk = '1' then `+choice+`$o <= v after $u; end if; end process;`,
		`process (clk) `+head+`if rising_edge(clk) then `+choice+`$o <= "0000" after $u; $o($i) <= v($j) after $u; end if; end process;`,
		`process (clk) `+head+`if rising_edge(clk) then `+choice+`$o <= transport v after $t, $b after $u; end if; end process;`,
		`process ($b($i)) `+head+`if $b($i)'event and $b($i) = '1' then `+choice+`$o <= v; end if; end process;`,
		`process (clk) `+head+`if rising_edge(clk) then `+choice+`$o <= v; assert v($i) = '1' report "$o " & time'image(now) severity note; end if; end process;`,
		`process (clk) `+head+`if rising_edge(clk) then `+choice+`$o <= v; if now > 300 ns then $o <= not v; end if; end if; end process;`,
		`process (clk) variable m, n : nibbles := (others => "0110"); variable ram : std_logic_vector(0 to 511) := (others => '0'); `+head+
			`if rising_edge(clk) then $o <= ram(number($c) to number($c) + 3) xor m($i); m($i) := n($j); n($j) := $b;
      if $a($i) = '1' then ram(number($c) to number($c) + 3) := ram(number($c) + 1 to number($c) + 3) & $b($j); end if; end if; end process;`,
	)
}
