package sem

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
)

// A file of testdata has a mark just before each token at which a diagnostic starts:
//
//	/* ERROR text */    an error whose message or hint has the text
//	/* WARNING text */  likewise a warning
//	/* STRICT text */   an error if strict, and otherwise at most a warning
//
// Its name ends in _93.vhd or _08.vhd for that edition, or else it is checked with none.
var mark = regexp.MustCompile(`/\* (ERROR|WARNING|STRICT) (.*?) \*/\s*`)

type expectation struct{ kind, text string }

// sample is a file of testdata with its marks blanked out.
type sample struct {
	name     string
	text     string
	std      syntax.Std
	expected map[int]expectation // by offset
}

func samples(t testing.TB) []sample {
	paths, err := filepath.Glob("testdata/*.vhd")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	var list []sample
	for _, path := range paths {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		s := sample{name: filepath.Base(path), expected: map[int]expectation{}}
		s.std = map[string]syntax.Std{"_93.vhd": syntax.Std93, "_08.vhd": syntax.Std08}[path[len(path)-len("_93.vhd"):]]
		for _, m := range mark.FindAllSubmatchIndex(data, -1) {
			s.expected[m[1]] = expectation{string(data[m[2]:m[3]]), string(data[m[4]:m[5]])}
		}
		s.text = mark.ReplaceAllStringFunc(string(data), func(m string) string {
			return regexp.MustCompile(`[^\n]`).ReplaceAllString(m, " ")
		})
		list = append(list, s)
	}
	return list
}

// run is the outcome of a check.
type run struct {
	*Design
	files *source.Set
	diags *diag.List
	first *source.File
}

func (r run) String() string { return r.diags.Render(r.files) }

// inputs adds texts as files. One that starts with "-- library NAME" goes into that library.
func (r *run) inputs(t testing.TB, texts ...string) []Input {
	var inputs []Input
	for i, text := range texts {
		file, err := r.files.Add(fmt.Sprintf("%c.vhd", 'a'+i), []byte(text))
		require.NoError(t, err)
		input := Input{Library: "work", File: file}
		if rest, ok := strings.CutPrefix(text, "-- library "); ok {
			input.Library, _, _ = strings.Cut(rest, "\n")
		}
		if inputs = append(inputs, input); r.first == nil {
			r.first = file
		}
	}
	return inputs
}

func checkTexts(t testing.TB, options syntax.Options, texts ...string) run {
	r := run{files: &source.Set{}, diags: &diag.List{}}
	r.Design = Check(r.files, r.inputs(t, texts...), options, r.diags)
	return r
}

// clean checks texts that must have no errors.
func clean(t testing.TB, texts ...string) run {
	r := checkTexts(t, syntax.Options{}, texts...)
	require.False(t, r.diags.HasErrors(), "%s", r)
	return r
}

func TestDiagnosticsStandAtTheirMarks(t *testing.T) {
	for _, s := range samples(t) {
		for _, strict := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s/strict=%t", s.name, strict), func(t *testing.T) { s.verify(t, strict) })
		}
	}
}

func (s sample) verify(t *testing.T, strict bool) {
	r := checkTexts(t, syntax.Options{Std: s.std, Strict: strict}, s.text)
	met := map[int]bool{}
	for _, d := range r.diags.All() {
		offset := int(d.Span.Start - r.first.Base)
		want, ok := s.expected[offset]
		isError := want.kind == "ERROR" || want.kind == "STRICT" && strict
		if !ok || met[offset] || isError != (d.Severity == diag.Error) || !strings.Contains(d.Message+" "+d.Hint, want.text) {
			t.Errorf("unexpected %s", d.Render(r.files))
		}
		met[offset] = true
	}
	for offset, want := range s.expected {
		if !met[offset] && (strict || want.kind != "STRICT") {
			t.Errorf("%s: no %s %s", r.files.Position(r.first.Pos(offset)), want.kind, want.text)
		}
	}
}

func TestEachToleratedRuleWarnsOnce(t *testing.T) {
	r := checkTexts(t, syntax.Options{Std: syntax.Std08}, `package p is shared variable a : bit; shared variable b : bit; end;`)
	require.Len(t, r.diags.All(), 1)
	assert.Equal(t, diag.Warning, r.diags.All()[0].Severity)
}

func TestAFailedCallListsItsCandidates(t *testing.T) {
	r := checkTexts(t, syntax.Options{}, `package p is
  function f (a : bit; b : real) return bit;
  function f (a : integer; b : bit) return bit;
  constant c : bit := f(1, 2);
end;
package body p is
  function f (a : bit; b : real) return bit is begin return a; end;
  function f (a : integer; b : bit) return bit is begin return b; end;
end;`)
	assert.Equal(t, `a.vhd:4:23: error: no function "f" takes (an integer, an integer)
    4 |   constant c : bit := f(1, 2);
      |                       ^^^^^^^
  there is f [integer, bit return bit], at a.vhd:3:12
  there is f [bit, real return bit], at a.vhd:2:12
  see IEEE 1076-2008, 12.5
`, r.String())
}

func TestASyntaxErrorCausesNoOthers(t *testing.T) {
	r := checkTexts(t, syntax.Options{},
		`package p is constant c : integer := ; end;`,
		`use work.p.all; entity e is generic (g : t := c + f(1)); end; architecture a of e is begin u : comp; end;`)
	assert.Equal(t, 1, r.diags.ErrorCount(), "%s", r)
}
