package sem

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// exercise checks a text and, if it is clean, binds and inspects the whole of its tree.
func exercise(t *testing.T, options syntax.Options, text string) {
	r := checkTexts(t, options, text)
	for _, d := range r.diags.All() {
		require.True(t, d.Span.IsValid() || r.diags.Full() || len(r.diags.All()) > 100, "no place: %s", d.Message)
	}
	if r.diags.HasErrors() {
		return
	}
	v := verifier{t, r, map[*tree.Architecture]bool{}}
	for _, e := range r.Entities {
		for _, a := range r.Architectures(e) {
			if !e.Template {
				v.architecture(a)
			}
		}
	}
}

// verifier checks that a tree holds nothing that is in error or generic.
type verifier struct {
	*testing.T
	run  run
	seen map[*tree.Architecture]bool
}

// maxVerified stops the walk through an entity with generic types that instantiates itself.
const maxVerified = 100

func (v verifier) architecture(a *tree.Architecture) {
	if !v.seen[a] && len(v.seen) < maxVerified {
		v.seen[a] = true
		v.region(a.Entity.Region)
		v.region(a.Region)
	}
}

func (v verifier) expr(e tree.Expr) {
	tree.Inspect(e, func(x tree.Expr) bool {
		if t := x.Type(); t != nil && t.Kind == tree.Opaque && !v.run.diags.HasErrors() {
			v.Errorf("%s: opaque type %s", v.run.files.Position(x.Span().Start), t.Name)
		}
		return true
	})
}

func (v verifier) code(decls []tree.Decl, stmts []tree.Stmt) {
	for _, decl := range decls {
		switch decl := decl.(type) {
		case *tree.Object:
			v.expr(ref(decl, decl))
			v.expr(decl.Init)
		case *tree.Subprogram:
			if body := decl.Body(); body != nil {
				v.code(body.Decls, body.Stmts)
			}
		case *tree.Package:
			if v.code(decl.Decls, nil); decl.Body() != nil {
				v.code(decl.Body().Decls, nil)
			}
		}
	}
	tree.Walk(stmts, func(s tree.Stmt) { tree.Expressions(s, v.expr) })
}

func (v verifier) region(r tree.Region) {
	v.code(r.Decls, nil)
	for _, stmt := range r.Stmts {
		switch stmt := stmt.(type) {
		case *tree.Process:
			v.code(stmt.Decls, stmt.Stmts)
		case *tree.Block:
			v.region(stmt.Region)
		case *tree.ForGenerate:
			v.region(stmt.Body.Region)
		case *tree.Instance:
			if b := v.run.Bind(stmt, nil); b != nil {
				for _, a := range slices.Concat(stmt.GenericMap, stmt.PortMap, b.GenericMap, b.PortMap) {
					v.expr(a.Actual)
				}
				v.architecture(b.Architecture)
			}
		}
	}
}

var (
	comment = regexp.MustCompile(`--.*`)
	word    = regexp.MustCompile(`[a-zA-Z]\w*|\d+|'.'|"\w*"`)
)

// mutate puts some words of a text in the place of others, which often leaves it well formed.
func mutate(text string, random *rand.Rand, isReserved func(string) bool) string {
	places := slices.DeleteFunc(word.FindAllStringIndex(text, -1), func(at []int) bool { return isReserved(text[at[0]:at[1]]) })
	edits := map[int]string{}
	for range 1 + random.IntN(4) {
		from := places[random.IntN(len(places))]
		edits[random.IntN(len(places))] = text[from[0]:from[1]]
	}
	for i, at := range slices.Backward(places) {
		if replacement, ok := edits[i]; ok {
			text = text[:at[0]] + replacement + text[at[1]:]
		}
	}
	return text
}

// reservedWords returns a test for the words that cannot name an entity.
func reservedWords(t *testing.T) func(string) bool {
	known := map[string]bool{}
	return func(w string) bool {
		if _, ok := known[w]; !ok {
			known[w] = w[0] > '9' && checkTexts(t, syntax.Options{Std: syntax.Std08}, "entity "+w+" is end;").syntaxErrors
		}
		return known[w]
	}
}

func TestMisplacedNamesNeverPanic(t *testing.T) {
	isReserved := reservedWords(t)
	for _, s := range samples(t) {
		text := comment.ReplaceAllString(s.text, "")
		exercise(t, syntax.Options{Std: s.std}, text)
		for seed := range uint64(40) {
			mutant := mutate(text, rand.New(rand.NewPCG(seed, 0)), isReserved)
			require.NotPanics(t, func() { exercise(t, syntax.Options{Std: s.std, Strict: seed%2 == 0}, mutant) }, mutant)
		}
	}
}

func FuzzCheck(f *testing.F) {
	for _, s := range samples(f) {
		f.Add(s.text, uint8(s.std), false)
	}
	f.Fuzz(func(t *testing.T, text string, std uint8, strict bool) {
		exercise(t, syntax.Options{Std: syntax.Std(std % 3), Strict: strict}, text)
	})
}

// series joins n copies of a format, in which %[1]d counts from 1 and %[2]d from 0.
func series(n int, format string) string {
	var out strings.Builder
	for i := range n {
		fmt.Fprintf(&out, format+"%.0[3]s\n", i+1, i, "")
	}
	return out.String()
}

func TestLimitsAreRefusedByName(t *testing.T) {
	for want, text := range map[string]string{
		"at most 100000 others": "package p is subtype t0 is bit;" + series(60, "type t%[1]d is record a, b : t%[2]d; end record;") + "end;",
		"at most 64 dimensions": "package p is type t is array (" + strings.Repeat("bit, ", 64) + "bit) of bit; end;",
		"depend each on the next": series(maxUnitDepth+1, "use work.p%[1]d.all; package p%[2]d is end;") +
			fmt.Sprintf("package p%d is end;", maxUnitDepth+1),
		"nest more than 64 deep": `package p is procedure g generic (type t); procedure h generic (type t); procedure i is new g generic map (bit); end;
			package body p is
				procedure g generic (type t) is procedure a is new h generic map (t); procedure b is new h generic map (t); begin end;
				procedure h generic (type t) is procedure a is new g generic map (t); procedure b is new g generic map (t); begin end;
			end;`,
	} {
		errors := checkTexts(t, syntax.Options{Std: syntax.Std08}, text).diags.All()
		require.NotEmpty(t, errors, want)
		assert.Contains(t, errors[0].Message, want)
	}
}

// shapes are designs of about n lines, each large in its own way.
var shapes = map[string]func(n int) string{
	"entities": func(n int) string {
		return series(n/8, `library ieee; use ieee.std_logic_1164.all, ieee.numeric_std.all;
			entity e%[1]d is port (clk : in std_logic; q : buffer unsigned(7 downto 0)); end;
			architecture a of e%[1]d is begin
			process (clk) begin
			if rising_edge(clk) then
			q <= q + %[1]d;
			end if;
			end process; end;`)
	},
	"signals": func(n int) string {
		return "entity e is end; architecture a of e is signal s0 : bit;" +
			series(n/2, "signal s%[1]d : bit;") + "begin" + series(n/2, " s%[1]d <= not s%[2]d;") + "end;"
	},
	"instances": func(n int) string {
		return `entity g is port (a : in bit; y : out bit); end; architecture a of g is begin end;
			entity e is end; architecture a of e is component g is port (a : in bit; y : out bit); end component;` +
			fmt.Sprintf("signal s : bit_vector(0 to %d); begin", n) + series(n, " u%[1]d : g port map (a => s(%[2]d), y => s(%[1]d));") + "end;"
	},
	"ports": func(n int) string {
		return "entity g is port (" + series(n/2, "p%[1]d : in bit;") + "p0 : in bit); end; entity e is end; architecture a of e is begin " +
			"u : entity work.g port map (" + series(n/2, "p%[1]d => '0',") + "p0 => '1'); end;"
	},
	"types": func(n int) string {
		return "package p is" + series(n/3, ` type t%[1]d is (idle, a%[1]d);
			type v%[1]d is array (natural range <>) of t%[1]d;
			constant c%[1]d : boolean := a%[1]d = t%[1]d'left and 1 < 2;`) + "end;"
	},
	"constants": func(n int) string {
		return `package p is constant c0 : integer := 0; constant v0 : bit_vector := "1";` +
			series(n/2, "constant c%[1]d : integer := c%[2]d;\nconstant v%[1]d : bit_vector := v%[2]d;") + "end;"
	},
	"table": func(n int) string {
		return "package p is type t is array (natural range <>) of bit_vector(0 to 3); constant c : t := (" +
			series(n, `%[1]d => x"a",`) + `0 => x"0"); end;`
	},
	"case": func(n int) string {
		return "entity e is port (k : in integer; o : out integer); end; architecture a of e is begin process (k) begin case k is" +
			series(n, " when %[1]d => o <= %[2]d;") + "when others => end case; end process; end;"
	},
	"subprograms": func(n int) string {
		return "package p is function f0 return bit;" + series(n/2, "function f%[1]d return bit;") +
			"end; package body p is function f0 return bit is begin return '0'; end;" +
			series(n/2, "function f%[1]d return bit is begin return f%[2]d; end;") + "end;"
	},
	"chain": func(n int) string {
		return "package p is constant c : string := \"a\"" + series(min(n, syntax.MaxOperators-1), `& 'b'`) + "; end;"
	},
}

func TestLargeDesignsCheckClean(t *testing.T) {
	for name, shape := range shapes {
		assert.Empty(t, clean(t, shape(2000)).String(), name)
	}
}

// BenchmarkCheck shows that time is linear: ns/line is about the same at both sizes.
func BenchmarkCheck(b *testing.B) {
	for name, shape := range shapes {
		for _, lines := range []int{25_000, 250_000} {
			b.Run(fmt.Sprintf("%s/%d", name, lines), func(b *testing.B) {
				text := shape(lines)
				for b.Loop() {
					clean(b, text)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*strings.Count(text, "\n")), "ns/line")
			})
		}
	}
}

// BenchmarkLibraries is the cost of the packages that most designs use.
func BenchmarkLibraries(b *testing.B) {
	for b.Loop() {
		clean(b, "library ieee; use ieee.std_logic_1164.all, ieee.numeric_std.all, std.textio.all; entity e is end;")
	}
}
