package sem

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/stdlib"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

func TestUnitsMayComeInAnyOrder(t *testing.T) {
	units := []string{
		"-- library base\npackage sizes is constant width : natural; end;",
		"-- library base\npackage body sizes is constant width : natural := 8; end;",
		"library base; entity leaf is generic (n : natural := base.sizes.width); end;",
		"architecture a of leaf is begin end;",
		"entity top is end;",
		"architecture a of top is begin u : entity work.leaf(a); end;",
		"configuration whole of top is for a end for; end;",
	}
	for range 2 {
		for range units {
			units = append(units[1:], units[0])
			r := clean(t, units...)
			assert.Empty(t, r.String())
			leaf, top := r.architecture(t, "leaf").Entity, r.architecture(t, "top").Entity
			assert.Equal(t, []*tree.Entity{top}, r.Parents(leaf))
			assert.Len(t, leaf.Uses[0].Body().Decls, 1)
		}
		slices.Reverse(units)
	}
}

func TestALaterUnitReplacesAnEarlierOne(t *testing.T) {
	r := clean(t,
		"entity e is generic (old : bit := '0'); end; architecture a of e is constant c : bit := old; begin end;",
		"entity e is generic (young : bit := '0'); end; architecture b of e is constant c : bit := young; begin end;")
	assert.Contains(t, r.String(), `b.vhd:1:8: warning: "e" replaces another unit`)
	require.Len(t, r.Entities, 1)
	assert.Equal(t, "b", r.architecture(t, "e").Name)
}

const configured = `
entity leaf is generic (speed : natural := 0; size : natural := 0); port (a : in bit := '0'); end;
architecture slow of leaf is begin end;
architecture fast of leaf is begin end;
entity top is end;
architecture a of top is
	component leaf is generic (size : natural := 1); end component;
	component bufg is end component;
	component nothing is end component;
	for specified : leaf use entity work.leaf(slow) generic map (size => size);
	for opened : leaf use open;
begin
	plain : leaf;
	specified : leaf;
	opened : leaf;
	unbound : nothing;
end;
configuration tuned of top is
	for a
		for plain : leaf for slow end for; end for;
		for specified : leaf generic map (speed => 9); end for;
	end for;
end;`

// describe returns the architecture of a binding and the generics that have actuals.
func describe(b *tree.Binding) string {
	if b == nil {
		return "unbound"
	}
	text := b.Architecture.Name
	for _, a := range b.GenericMap {
		if a.Actual != nil {
			text += " " + a.Formal.Name
		}
	}
	return text
}

func TestBindAppliesDefaultsSpecificationsAndConfigurations(t *testing.T) {
	r := clean(t, configured)
	for name, want := range map[string][2]string{
		"plain":     {"fast size", "slow size"},
		"specified": {"slow size", "slow speed size"},
		"opened":    {"unbound", "unbound"},
		"unbound":   {"unbound", "unbound"},
	} {
		inst := find[*tree.Instance](t, r.architecture(t, "top").Stmts, name)
		assert.Equal(t, want, [2]string{describe(r.Bind(inst, nil)), describe(r.Bind(inst, r.Configurations[0].Config))}, name)
	}
	assert.False(t, r.diags.HasErrors())
}

func TestAStaleComponentIsAnErrorOnceItIsBound(t *testing.T) {
	r := clean(t, `entity leaf is end; architecture a of leaf is begin end;
		entity top is end; architecture a of top is component leaf is port (gone : out bit); end component; begin u : leaf; end;`)
	assert.Nil(t, r.Bind(r.architecture(t, "top").Stmts[0].(*tree.Instance), nil))
	assert.Contains(t, r.String(), `error: component "leaf" has port "gone", which entity "leaf" lacks`)
}

func TestAVendorsPrimitiveIsBoundToItsStandInUnlessTheUserHasOne(t *testing.T) {
	const card = `library ieee; use ieee.std_logic_1164.all;
		entity top is end; architecture a of top is
			component bufg is generic (loc : string := "X0Y0"); port (i : in std_ulogic := '0'; o : out std_ulogic); end component;
		begin u : bufg; end;`
	library := func(texts ...string) string {
		r := clean(t, texts...)
		assert.Empty(t, r.String())
		return r.Bind(r.architecture(t, "top").Stmts[0].(*tree.Instance), nil).Architecture.Library
	}
	assert.Equal(t, "unisim", library(card))
	assert.Equal(t, "vendor", library(card, `-- library vendor
		library ieee; use ieee.std_logic_1164.all;
		entity bufg is generic (loc : string); port (i : in std_ulogic; o : out std_ulogic); end;
		architecture a of bufg is begin end;`))
}

func TestAddGivesWhatCheckWould(t *testing.T) {
	const top = "entity top is end; architecture a of top is component leaf is end component; begin u : leaf; end;"
	for added, want := range map[string]struct {
		kept  bool
		bound string
		std   syntax.Std
	}{
		"entity other is end; architecture a of other is begin u : entity work.top; end;": {true, "unbound", syntax.Std08},
		"entity leaf is end; architecture b of leaf is begin end;":                        {false, "b", syntax.Std08},
		`library ieee; use ieee.std_logic_1164.all;
		package p is procedure q (v : std_logic_vector); procedure q (v : std_ulogic_vector); end;`: {false, "unbound", syntax.Std93},
	} {
		r := clean(t, top)
		before := r.Design
		r.diags = &diag.List{}
		r.Design = before.Add(r.inputs(t, added), r.diags)
		require.False(t, r.diags.HasErrors(), "%s", r)
		assert.Equal(t, want.kept, r.Design == before, added)
		assert.Equal(t, want.std, r.Std, added)
		assert.Equal(t, want.bound, describe(r.Bind(r.architecture(t, "top").Stmts[0].(*tree.Instance), nil)), added)
	}
}

func TestGenericsTakeValuesAsTyped(t *testing.T) {
	r := clean(t, `package p is type mode is (slow, fast); end; use work.p.all;
		entity e is generic (n : natural; m : mode; d : time; r : real; s : string; v : bit_vector(1 to 4); b : bit); end;`)
	for _, c := range []struct{ generic, text, want string }{
		{"n", "16#10#", "16"}, {"n", "-1", "error: -1 is outside 0 to 2147483647"}, {"n", "ten", `error: "ten" is not declared`},
		{"m", "FAST", "fast"}, {"m", "fasr", `error: "fasr" is not declared; did you mean "fast"?`},
		{"d", "10ns", "10 ns"}, {"d", "10", "error: expected time, found an integer; a value of type time needs a unit"},
		{"r", "1.5", "1.5"}, {"r", "2", "2.0"},
		{"s", `a "b" c`, `"a "b" c"`}, {"s", `"quoted"`, `"quoted"`},
		{"v", "0110", `"0110"`}, {"v", `x"a"`, `"1010"`}, {"v", "011", "error: expected 4 elements, found 3"},
		{"b", "1", "'1'"}, {"b", "'0'", "'0'"},
	} {
		var got string
		switch value, err := r.GenericValue(find[*tree.Object](t, r.Entities[0].Generics, c.generic), c.text); value := value.(type) {
		case nil:
			got = "error: " + err.Error()
		case *tree.String:
			got = stringImage(value.T.Elem, value.Elements)
		default:
			got = literalImage(value)
		}
		assert.Equal(t, c.want, got, "%s=%s", c.generic, c.text)
	}
	assert.False(t, r.diags.HasErrors())
}

func TestBuiltinBodiesAreCheckedOnlyWhenNeeded(t *testing.T) {
	r := clean(t, "library ieee; use ieee.numeric_std.all; entity e is generic (g : integer := to_integer(unsigned'(\"1\"))); end;")
	numeric := r.libraries["ieee"].units["numeric_std"][0]
	assert.Empty(t, numeric.secondaries)
	assert.NotEmpty(t, r.Entities[0].Generics[0].Init.(*tree.Call).Sub.Body().Stmts)
	assert.Len(t, numeric.secondaries, 1)
}

func TestEveryBuiltinBodyChecks(t *testing.T) {
	for _, std := range []syntax.Std{syntax.Std93, syntax.Std08} {
		r := checkTexts(t, syntax.Options{Std: std})
		for _, library := range stdlib.Libraries() {
			for _, name := range stdlib.Units(library, std) {
				u := r.findUnit(r.libraries[library], name, nil)
				r.check(u)
				switch decl := u.symbol.decl.(type) {
				case *tree.Package:
					decl.Body()
				case *tree.Entity:
					assert.NotEmpty(t, r.Architectures(decl), name)
				}
			}
		}
		bodies := 0
		for sub := range r.subprograms {
			if sub.Body() != nil {
				bodies++
			}
		}
		assert.Greater(t, bodies, 500)
		assert.Empty(t, r.String())
	}
}

func TestTheBetterEditionGivesTheErrors(t *testing.T) {
	r := checkTexts(t, syntax.Options{}, `library ieee; use ieee.std_logic_1164.all; package p is
		procedure q (v : std_logic_vector); procedure q (v : std_ulogic_vector); constant c : bit := oops; end;`)
	assert.Equal(t, 1, strings.Count(r.String(), "error:"), "%s", r)
	assert.Contains(t, r.String(), `"oops" is not declared`)
}

func TestACrowdOfOverloadsIsToldApart(t *testing.T) {
	text := "package p is" + series(3*crowd, `
		type t%[1]d is (idle, a%[1]d);
		function "=" (l, r : t%[1]d) return boolean;
		function f (x : t%[1]d; y : bit := '0') return t%[1]d;
		procedure q (x : t%[1]d);`) + `
		function f (x : integer := 0) return bit_vector;
		end;
		use work.p.all;
		entity e is begin process begin
		assert f(a7) = a7 and f(x => a9) = idle and f(1)(2) = '1' and f(t3'(idle), '1') /= a3;
		q(a100);
		wait; end process; end;`
	r := checkTexts(t, syntax.Options{}, text)
	assert.False(t, r.diags.HasErrors(), r.String())

	assert.Contains(t, checkTexts(t, syntax.Options{}, strings.Replace(text, "q(a100)", "q(true)", 1)).String(), `no procedure "q" takes (boolean)`)
	twice := strings.Replace(text, "end;", "procedure q (other : t5); end;", 1)
	assert.Contains(t, checkTexts(t, syntax.Options{}, twice).String(), `"q" is already declared`)
}
