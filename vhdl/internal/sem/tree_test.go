package sem

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// architecture returns the default architecture of the named entity.
func (r run) architecture(t testing.TB, name string) *tree.Architecture {
	for _, e := range r.Entities {
		if all := r.Architectures(e); e.Name == name {
			return all[len(all)-1]
		}
	}
	require.Fail(t, "no entity "+name)
	return nil
}

func find[T tree.Decl, S ~[]E, E tree.Decl](t testing.TB, list S, name string) T {
	for _, decl := range list {
		if found, ok := any(decl).(T); ok && decl.Head().Name == name {
			return found
		}
	}
	require.Fail(t, "nothing named "+name)
	panic("unreachable")
}

func (r run) texts(list []tree.Expr) string {
	var texts []string
	for _, e := range list {
		texts = append(texts, r.files.Text(e.Span()))
	}
	return strings.Join(texts, " ")
}

func TestLocallyStaticScalarsAreComputed(t *testing.T) {
	const declarations = `
		type state is (idle, busy, done);
		subtype down is integer range 7 downto 2;
		type pair is record n : integer; v : bit_vector(3 downto 0); end record;
		type pairs is array (1 to 2) of pair;
		constant table : pairs := (2 => (20, "0100"), others => (10, x"f"));
		constant text : string := "abc";
		constant period : time := 10 ns;`
	for _, c := range []struct{ typ, expr, want string }{
		{"integer", "2**31 - 1", "2147483647"},
		{"integer", "(-7) mod 3 * 100 + (-7) rem 3 * 10 + 7 mod (-3)", "188"}, // IEEE 1076-2008, 9.2.7
		{"integer", "(-7) / 2", "-3"},
		{"integer", "(-1) ** 1001 + abs (-5)", "4"},
		{"integer", "integer(2.5) * 10 + integer(-2.4)", "28"},
		{"integer", "down'left * 100 + down'low * 10 + down'leftof(5)", "726"},
		{"integer", "table(2).n + table(1).n + text'right + table'length", "35"},
		{"integer", "period / 4 ns + maximum(1, 3)", "5"},
		{"bit", "table(2).v(2) and not table(2).v(3)", "'1'"},
		{"character", "text(2)", "'b'"},
		{"state", "state'val(state'pos(state'succ(idle)) + 1)", "done"},
		{"boolean", "(busy < done) xor (1.5 >= 2.0) xor down'ascending", "true"},
		{"time", "period / 4 + 0.1 ns * 2.0", "2700 ps"},
		{"real", "2.0 ** (-2) + 1.5 * 2", "3.25"},
	} {
		r := clean(t, fmt.Sprintf("entity e is end; architecture a of e is %s constant c : %s := %s; begin end;", declarations, c.typ, c.expr))
		value := find[*tree.Object](t, r.architecture(t, "e").Decls, "c").Init
		if assert.True(t, isLiteral(value), c.expr) {
			assert.Equal(t, c.want, literalImage(value), c.expr)
		}
	}
}

func TestAUsersOperatorAppliesToLiterals(t *testing.T) {
	r := clean(t, `entity e is end; architecture a of e is
		function "+" (a, b : integer) return integer is begin return 0; end;
		constant c : integer := (1 + 2) * 3;
	begin end;`)
	decls := r.architecture(t, "e").Decls
	product := find[*tree.Object](t, decls, "c").Init.(*tree.Call)
	assert.Same(t, find[*tree.Subprogram](t, decls, `"+"`), product.Args[0].(*tree.Call).Sub)
}

func TestProcessesKnowTheirSignals(t *testing.T) {
	r := clean(t, `entity e is generic (g : natural := 1); end;
	architecture a of e is
		signal s, u, v, w : bit_vector(0 to 3);
		signal k : natural;
		procedure copy (signal source : in bit; signal target : out bit) is begin target <= source; end;
		impure function peek return bit is begin return w(3); end;
	begin
		static : s(g) <= u(g) and u(0) and u(0);
		indexed : s(k) <= u(k) and u(1);
		bounds : s <= (u'range => v(w'left));
		call : copy(u(2), s(2));
		check : assert u(0) = '1' report to_string(v);
		everything : process (all) begin s(1 to 2) <= v(1) & peek; end process;
		nested : process
			procedure set (i : natural) is
				alias part is v(0 to 1);
				constant j : natural := i;
			begin
				w(j) <= '1'; part(0) <= '1';
			end;
		begin
			for i in 0 to 1 loop u(i) <= '0'; end loop;
			wait;
		end process;
	end;`)
	for name, want := range map[string][2]string{
		"static":     {"u(g) u(0)", "s(g)"},
		"indexed":    {"k u", "s"},
		"bounds":     {"v(w'left)", "s"},
		"call":       {"u(2)", "s(2)"},
		"check":      {"u(0)", ""},
		"everything": {"v(1) w(3)", "s(1 to 2)"},
		"nested":     {"", "w v(0 to 1) u"},
	} {
		p := find[*tree.Process](t, r.architecture(t, "e").Stmts, name)
		assert.Equal(t, want, [2]string{r.texts(p.Sensitivity), r.texts(p.Drives)}, name)
	}
}

func TestBoundsAreListedWhereTheyAreComputed(t *testing.T) {
	r := clean(t, `entity e is generic (n : natural := 1); end;
	architecture a of e is
		subtype word is bit_vector(n downto 0);
		type words is array (natural range <>) of word;
		signal one : word;
		signal many : words(1 to n);
	begin end;`)
	decls := r.architecture(t, "e").Decls
	word, many := find[*tree.TypeDecl](t, decls, "word"), find[*tree.Object](t, decls, "many")
	assert.Equal(t, word.Type.Ranges, word.Bounds)
	assert.Empty(t, find[*tree.Object](t, decls, "one").Bounds)
	assert.Equal(t, many.Type.Ranges, many.Bounds)
	assert.Same(t, word.Bounds[0], many.Type.Elem.Ranges[0])
}

func TestAnInstanceChoosesOverloadsAsItsGenericUnitDoes(t *testing.T) {
	r := clean(t, `package outer is function f (x : integer) return integer; end;
	use work.outer.all;
	package g is
		generic (type t; zero : t);
		function f (x : t) return integer;
		constant by_type : integer := f(zero);
		constant by_integer : integer := f(1);
	end;
	entity e is end;
	architecture a of e is
		package i is new work.g generic map (integer, 0);
	begin end;`)
	instance := find[*tree.Package](t, r.architecture(t, "e").Decls, "i")
	callee := func(name string) string {
		return find[*tree.Object](t, instance.Decls, name).Init.(*tree.Call).Sub.Parent.Head().Name
	}
	assert.Equal(t, "i", callee("by_type"))
	assert.Equal(t, "outer", callee("by_integer"))
}

func TestCaseChoicesAreComputedWhereTheyCanBe(t *testing.T) {
	r := clean(t, `entity e is generic (g : bit_vector(0 to 2) := "000"); end;
	architecture a of e is
		constant code : bit_vector(7 downto 4) := (6 => '1', others => '0');
		signal s : bit_vector(0 to 2);
		signal o : bit;
	begin
		known : with s select o <= '1' when code(6 downto 5) & '1', '0' when others;
		late : with s select o <= '1' when g, '0' when others;
	end;`)
	statement := func(name string) *tree.Case {
		return find[*tree.Process](t, r.architecture(t, "e").Stmts, name).Stmts[0].(*tree.Case)
	}
	assert.False(t, statement("known").Dynamic)
	assert.Equal(t, []int32{1, 0, 1}, statement("known").Arms[0].Choices[0].Value.(*tree.String).Elements)
	assert.True(t, statement("late").Dynamic)
}
