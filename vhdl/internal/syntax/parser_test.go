package syntax

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/source"
)

type parsed struct {
	*DesignFile
	files source.Set
	diags diag.List
}

func parseText(t testing.TB, text string, options Options) *parsed {
	p := &parsed{}
	file, err := p.files.Add("test.vhd", []byte(text))
	require.NoError(t, err)
	p.DesignFile = Parse(file, options, &p.diags)
	return p
}

func (p *parsed) messages() string { return p.diags.Render(&p.files) }

// samples returns the files of a folder of testdata by name.
func samples(t testing.TB, folder string) map[string]string {
	paths, err := filepath.Glob(filepath.Join("testdata", folder, "*.vhd"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	texts := map[string]string{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		texts[filepath.Base(path)] = string(data)
	}
	return texts
}

// editionOf reads the edition from the end of a sample's name.
func editionOf(name string) Std {
	return map[string]Std{"93.vhd": Std93, "08.vhd": Std08}[name[len(name)-6:]]
}

func TestLegalFilesParseInTheirEditionAndByDefault(t *testing.T) {
	for name, text := range samples(t, "legal") {
		t.Run(name, func(t *testing.T) {
			exact := parseText(t, text, Options{Std: editionOf(name), Strict: true})
			lenient := parseText(t, text, Options{})
			require.Empty(t, exact.messages())
			require.Empty(t, lenient.messages())
			assert.Equal(t, exact.DesignFile, lenient.DesignFile)
			assert.Equal(t, editionOf(name) == Std08, lenient.Needs08)
			assert.Equal(t, strings.HasPrefix(name, "new_words"), lenient.Needs93)
		})
	}
}

var expectation = regexp.MustCompile(`-- (ERROR|WARNING) (.*)`)

func TestErrorsStandWhereTheyAreExpected(t *testing.T) {
	for name, text := range samples(t, "errors") {
		t.Run(name, func(t *testing.T) {
			p := parseText(t, text, Options{Std: editionOf(name)})
			got := map[int]string{}
			for _, d := range p.diags.All() {
				line := p.files.Position(d.Span.Start).Line
				assert.Empty(t, got[line], "second message on line %d: %s", line, d.Message)
				got[line] = d.Severity.String() + ": " + d.Message
			}
			for i, line := range strings.Split(text, "\n") {
				if match := expectation.FindStringSubmatch(line); match != nil {
					assert.Regexp(t, "^"+strings.ToLower(match[1])+": .*"+regexp.QuoteMeta(match[2]), got[i+1], "line %d", i+1)
					delete(got, i+1)
				}
			}
			assert.Empty(t, got)
		})
	}
}

func TestStrictRefusesWhatIsTolerated(t *testing.T) {
	text := "package p is constant c : time := 10ns; end;"
	assert.Len(t, parseText(t, text, Options{}).Units, 1)
	assert.True(t, parseText(t, text, Options{Strict: true}).diags.HasErrors())
}

func TestBrokenUnitsAreNamedAndLeftOut(t *testing.T) {
	p := parseText(t, "entity a is port (); end;\nentity b is end;\narchitecture c of b is oops end;", Options{})
	require.Len(t, p.Units, 1)
	assert.Equal(t, "b", p.Units[0].Unit.UnitName().Name)
	require.Len(t, p.Broken, 1)
	assert.Equal(t, "a", p.Broken[0].Name)
}

func TestOneLostTokenSeldomGivesTwoErrors(t *testing.T) {
	var broken, cascades int
	for _, text := range samples(t, "legal") {
		for _, lost := range lex(text).tokens {
			p := parseText(t, text[:lost.start]+" "+text[lost.end:], Options{})
			broken += min(p.diags.ErrorCount(), 1)
			if p.diags.ErrorCount() > 1 {
				cascades++
			}
		}
	}
	assert.Less(t, 100*cascades, broken, "%d of %d", cascades, broken)
}

func TestOtherLanguagesGetOneMessage(t *testing.T) {
	for text, want := range map[string]string{
		"// a counter\nmodule counter(input clk);\nendmodule": "2:1: error: this is Verilog",
		"/* entity e is end;":  "never closed",
		"`timescale 1ns/1ps\n": "this is Verilog",
		"entity e is end;\n`protect begin_protected\nQUJD==\n":             "2:1: error: this file is encrypted",
		"--pragma protect begin_protected\n--QUJD\n":                       "this file is encrypted",
		"XlxV64EB    1f3a \x00\x01":                                        "this file is encrypted",
		"\x7fELF\x02\x01\x01\x00\x00":                                      "this is a binary file",
		"`if TOOL_TYPE = \"SIMULATION\" then\nentity e is end;\n`end if\n": "VHDL-2019 is not implemented",
	} {
		p := parseText(t, text, Options{})
		assert.Contains(t, p.messages(), want)
		assert.Equal(t, 1, p.diags.ErrorCount(), p.messages())
	}
}

func TestDepthIsLimited(t *testing.T) {
	const inProcess = "architecture a of e is begin process begin %s end process; end;"
	for _, c := range []struct {
		frame, open, middle, shut string
		limit                     int
	}{
		{inProcess, "if a then ", "", "end if;", MaxNesting},
		{"package p is constant c : t := %s; end;", "(", "1", ")", MaxNesting},
		{"package p is constant c : t := %s; end;", "f(", "1", ")", MaxNesting},
		{"package p is constant c : t := %s; end;", "not ", "a", "", MaxNesting},
		{"package p is constant c : t := %s; end;", "<< constant c : ", "t", ">>", MaxNesting},
		{"package p is constant c : t := %s; end;", "a & ", "a", "", MaxOperators},
		{"package p is constant c : t := %s; end;", "", "a", ".b(1)", MaxOperators / 2},
		{"package p is subtype s is %s t; end;", "(", "f", ")", MaxNesting},
		{"package p is %s end;", "package q is ", "", "end;", MaxNesting},
		{"configuration c of e is %s end;", "for b ", "", "end for;", MaxNesting},
	} {
		nested := func(n int) *parsed {
			return parseText(t, fmt.Sprintf(c.frame, strings.Repeat(c.open, n)+c.middle+strings.Repeat(c.shut, n)), Options{})
		}
		assert.False(t, nested(c.limit-10).diags.HasErrors(), c.open)
		assert.Regexp(t, "error: .*(nested more than|may chain at most)", nested(c.limit+10).messages(), c.open)
	}
}

func TestLongListsAreNotDeep(t *testing.T) {
	text := "package p is constant c : t := (" + strings.Repeat("a + f(1), ", 2*MaxOperators) + "0); end;"
	assert.Empty(t, parseText(t, text, Options{}).messages())
}

func FuzzParse(f *testing.F) {
	for _, folder := range []string{"legal", "errors"} {
		for _, text := range samples(f, folder) {
			for unit := range strings.SplitSeq(text, "\n\n") {
				f.Add(unit, uint8(0))
			}
		}
	}
	f.Fuzz(func(t *testing.T, text string, mode uint8) {
		p := parseText(t, text, Options{Std: Std(mode % 3), Strict: mode&4 != 0})
		if len(p.Broken) > 0 {
			assert.Contains(t, p.messages(), "error: ")
		}
		kept := p.diags.All()[:min(len(p.diags.All()), diag.MaxKept)]
		assert.False(t, slices.ContainsFunc(kept, func(d *diag.Diagnostic) bool { return p.files.File(d.Span.Start) == nil }), p.messages())
	})
}

func BenchmarkParse(b *testing.B) {
	text := strings.Repeat(samples(b, "legal")["vhdl93.vhd"], 200)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		parseText(b, text, Options{})
	}
}
