package vhdl

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// numbered repeats text for each i from 1 to n, with # standing for i and @ for i-1.
func numbered(n int, text string) string {
	var out strings.Builder
	for i := 1; i <= n; i++ {
		out.WriteString(strings.ReplaceAll(strings.ReplaceAll(text, "#", strconv.Itoa(i)), "@", strconv.Itoa(i-1)))
	}
	return out.String()
}

const ieeeContext = "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;\n"

func benchOf(declarations, statements string) string {
	return ieeeContext + "entity tb is end;\narchitecture a of tb is\nsignal clk : std_logic := '0';\nsignal s0 : unsigned(7 downto 0) := x\"00\";\n" +
		declarations + "begin\nclk <= '1' after 1 ns;\n" + statements + "end;\n"
}

const stage = ieeeContext + `entity e# is
  port (clk : in std_logic; d : in unsigned(7 downto 0); q : out unsigned(7 downto 0));
end;
architecture a of e# is
  signal count : unsigned(7 downto 0) := x"00";
begin
  process (clk)
  begin
    if rising_edge(clk) then
      if count = # mod 256 then
        count <= d xor count;
      else
        count <= count + 1;
      end if;
    end if;
  end process;
  q <= count;
end;
`

// largeDesigns grow in one way each, to about the given number of lines.
var largeDesigns = []struct {
	name string
	text func(lines int) string
}{
	{"entities", func(n int) string {
		return numbered(n/21, stage) + benchOf(numbered(n/21, "signal s# : unsigned(7 downto 0);\n"), numbered(n/21, "u# : entity work.e# port map (clk, s@, s#);\n"))
	}},
	{"netlist", func(n int) string {
		component := "component e1 port (clk : in std_logic; d : in unsigned(7 downto 0); q : out unsigned(7 downto 0)); end component;\n"
		return numbered(1, stage) + benchOf(component+numbered(n/5, "signal s# : unsigned(7 downto 0);\n"), numbered(n/5, "u# : e1 port map (\nclk => clk,\nd => s@,\nq => s#);\n"))
	}},
	{"assignments", func(n int) string {
		return benchOf(numbered(n/2, "signal s# : unsigned(7 downto 0);\n"), numbered(n/2, "s# <= s@ + 1 when rising_edge(clk);\n"))
	}},
	{"process", func(n int) string {
		return benchOf("", "process (clk)\nvariable v : natural;\nbegin\n"+numbered(n/3, "if v mod 7 = # mod 7 then\nv := v / 2 + #;\nend if;\n")+"end process;\n")
	}},
	{"stimulus", func(n int) string {
		return benchOf("", "process\nbegin\n"+numbered(n/2, "s0 <= to_unsigned(# mod 256, 8);\nwait for 1 ns;\n")+"wait;\nend process;\n")
	}},
	{"states", func(n int) string {
		return benchOf("type state is (q0\n"+numbered(n/2, ", q#\n")+");\nsignal now_in : state;\n",
			"process (clk)\nbegin\ncase now_in is\nwhen q0 => null;\n"+numbered(n/2, "when q# => now_in <= q@;\n")+"end case;\nend process;\n")
	}},
	{"rom", func(n int) string {
		return benchOf("type rom is array (natural range <>) of unsigned(7 downto 0);\nconstant data : rom := (0 => x\"00\"\n"+numbered(n, ", # => x\"5a\"\n")+");\n",
			"s0 <= data(to_integer(s0)) when rising_edge(clk);\n")
	}},
	{"overloads", func(n int) string {
		return benchOf(numbered(n/5, "type t# is (a#, b#);\nfunction f (x : t#) return boolean is begin\nreturn x = a#;\nend;\nconstant c# : boolean := f(b#);\n"), "")
	}},
	{"packages", func(n int) string {
		return "package p0 is constant c0 : natural := 0; end;\n" +
			numbered(n/25, "use work.p@.all;\npackage p# is\nconstant c# : natural := c@ + 1;\n"+strings.Repeat("\n", 21)+"end;\n") +
			fmt.Sprintf("use work.p%d.all;\n", n/25) + benchOf("", fmt.Sprintf("assert c%d = %[1]d;\n", n/25))
	}},
}

// BenchmarkScale measures the way from source text to the end of the first clock
// cycle. The time for a line must not grow with the design.
func BenchmarkScale(b *testing.B) {
	for _, design := range largeDesigns {
		for _, lines := range []int{25_000, 250_000} {
			text := design.text(lines)
			for _, step := range []string{"check", "start"} {
				b.Run(fmt.Sprintf("%s/%d/%s", design.name, lines, step), func(b *testing.B) {
					for b.Loop() {
						if step == "check" {
							compile(b, text)
							continue
						}
						sim := elaborate(b, text, Config{})
						_, err := sim.RunUntil(2_000_000)
						require.NoError(b, err)
						require.NoError(b, sim.Close())
					}
					b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*lines), "µs/line")
				})
			}
		}
	}
}
