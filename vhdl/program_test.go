package vhdl

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEntitiesAreDescribed(t *testing.T) {
	entities := compile(t, mixedDesign).Entities()
	require.Len(t, entities, 3)
	assert.ElementsMatch(t, []string{"work.wrapper", "work.tb"}, entities[0].Parents)
	assert.Empty(t, entities[2].Parents)
	assert.Equal(t, -1, entities[0].Ports[1].Type.Length)
	assert.True(t, entities[0].Ports[3].HasDefault)

	wire, lines := entities[1].Ports[0], entities[1].Ports[2]
	assert.Equal(t, Port{Name: "wire", Position: "test.vhd:16:9", Mode: InOut, Type: Type{
		Kind: Logic, Name: "ieee.std_logic_1164.std_logic", Base: "ieee.std_logic_1164.std_ulogic", Resolved: true,
		Literals: strings.Fields("'U' 'X' '0' '1' 'Z' 'W' 'L' 'H' '-'"),
	}}, wire)
	assert.Equal(t, []int64{2, 1, 0}, []int64{int64(lines.Type.Length), lines.Type.Left, lines.Type.Right})
	assert.Equal(t, Logic, lines.Type.Element.Kind)
}

const twoTops = `
entity counter is
  generic (width : positive := 4; name : string := "none"; period : time := 1 ns);
end;
architecture slow of counter is begin
  assert false report "slow" severity note;
end;
architecture fast of counter is begin
  assert false report name & integer'image(width * (period / 1 ns)) severity note;
end;
entity other is end;
architecture a of other is begin end;
`

func TestTheTopIsChosenAndGivenGenerics(t *testing.T) {
	program := compile(t, twoTops)
	for want, config := range map[string]Config{
		": none4\n":                            {Top: "Counter"},
		": slow\n":                             {Top: "work.counter(SLOW)"},
		": a b24\n":                            {Top: "counter", Generics: map[string]string{"WIDTH": "8", "name": "a b", "period": "3 ns"}},
		"could be any of counter, other":       {},
		`did you mean "counter"?`:              {Top: "countre"},
		`has no architecture "medium"`:         {Top: "counter(medium)"},
		`no generic "widht"; did you mean "wi`: {Top: "counter", Generics: map[string]string{"widht": "1"}},
		"generic width=wide":                   {Top: "counter", Generics: map[string]string{"width": "wide"}},
		"is not of the form":                   {Top: "a.b.c"},
	} {
		output, err := mode{config: config}.simulate(t, program, config.Top)
		if err != nil {
			assert.Equal(t, BadInput, err.(*Error).Cause) //nolint:errorlint // it must not be wrapped
			output = err.Error()
		}
		assert.Contains(t, output, want)
	}
}

func TestLibraryWarningsAreCounted(t *testing.T) {
	output, err := modes[0].simulate(t, compile(t, `library ieee;
use ieee.numeric_std.all;
entity tb is end;
architecture a of tb is begin
  process
    variable unknown : unsigned(3 downto 0);
    variable n       : natural;
  begin
    for i in 0 to 5 loop
      n := to_integer(unknown);
      wait for 1 ns;
    end loop;
    wait;
  end process;
end;`), "tb")
	require.NoError(t, err)
	assert.Regexp(t, `^test.vhd:10:\d+: warning at 1 ns in tb: .*\ntest.vhd:10:\d+: warning, 5 times in all: .*\n$`, output)
}

func TestFinishEndsTheRun(t *testing.T) {
	sim := elaborate(t, `entity tb is end;
architecture a of tb is
  signal clk : bit;
begin
  clk <= not clk after 1 ns;
  process begin wait for 3 sec; std.env.finish; end process;
end;`, Config{Resolution: Picosecond})
	reached, err := sim.RunUntil(Never)
	require.NoError(t, err)
	assert.Equal(t, Time(3e12), reached)
	assert.True(t, sim.Finished())
	assert.Greater(t, sim.Statistics().Skipped, Time(2.9e12))
}

func TestSourcesAreFoundInFolders(t *testing.T) {
	folder := t.TempDir()
	for _, name := range []string{"a.VHD", "deep/b.vhdl", "notes.txt", ".git/c.vhd"} {
		path := filepath.Join(folder, name)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o777))
		require.NoError(t, os.WriteFile(path, []byte(name), 0o666))
	}
	sources, err := ReadSources("parts", folder, filepath.Join(folder, "a.VHD"))
	require.NoError(t, err)
	var found []string
	for _, s := range sources {
		found = append(found, s.Library+" "+string(s.Data))
	}
	assert.Equal(t, "parts a.VHD, parts deep/b.vhdl", strings.Join(found, ", "))

	_, err = ReadSources("work", t.TempDir())
	assert.ErrorContains(t, err, "holds no .vhd")
	_, err = ReadSources("work", filepath.Join(folder, "missing.vhd"))
	assert.ErrorContains(t, err, "cannot read")
}

func TestOnlyTheNeededFilesOfAFolderAreChecked(t *testing.T) {
	found := func(library, name, text string) Source {
		return Source{Library: library, Name: name, Data: []byte(text), Found: true}
	}
	sources := []Source{
		found("", "tb.vhd", `library parts; entity tb is end; architecture a of tb is
			component gate end component; begin u : gate; assert false report parts.words.last severity note; end;`),
		found("parts", "gate_body.vhd", `architecture a of gate is begin assert false report "gate" severity note; end;`),
		found("parts", "gate.vhd", "entity gate is end;"),
		found("parts", "words.vhd", "package words is constant last : string; end;"),
		found("parts", "words_body.vhd", `package body words is constant last : string := "done"; end;`),
		found("parts", "vendor.vhd", "library acme; use acme.cells.all; entity vendor is end;"),
		found("", "other.vhd", "entity other is end;"),
		found("", "unfinished.vhd", "architecture a of other is begin if end;"),
	}
	program, err := Compile(sources, Options{Needed: []string{"TB(a)"}})
	require.NoError(t, err)
	output, err := modes[0].simulate(t, program, "tb")
	require.NoError(t, err)
	assert.Regexp(t, `(?s)gate\n.*done\n`, output)

	for needed, file := range map[string]string{"parts.vendor": "vendor.vhd", "parts.all": "vendor.vhd", "other": "unfinished.vhd"} {
		_, err = Compile(sources, Options{Needed: []string{needed}})
		assert.ErrorContains(t, err, file+":1:", needed)
	}
	sources[5].Found = false
	_, err = Compile(sources, Options{Needed: []string{"tb"}})
	assert.ErrorContains(t, err, "vendor.vhd:1:", "a file that is named is checked")
}

func TestAFewWarningsOfEachKindAreShown(t *testing.T) {
	text := "entity tb is end; architecture a of tb is signal a, b : bit; component c end component; begin\n" +
		numbered(9, "process (a) begin b <= not b; end process;\n") + "u : c; end;"
	for all, want := range map[bool]int{false: 3, true: 9} {
		t.Run(fmt.Sprint("all=", all), func(t *testing.T) {
			var warnings strings.Builder
			_, err := Compile([]Source{{Name: "test.vhd", Data: []byte(text)}}, Options{Warnings: &warnings, AllWarnings: all})
			require.NoError(t, err)
			assert.Equal(t, want, strings.Count(warnings.String(), "the sensitivity list lacks"))
			assert.Contains(t, warnings.String(), "is not bound")
			assert.Equal(t, !all, strings.Contains(warnings.String(), "there are more warnings"))
		})
	}
}

func TestPathsNameSlices(t *testing.T) {
	sim := elaborate(t, `entity tb is end; architecture a of tb is
		type rows is array (1 to 2) of bit_vector(7 downto 0); signal m : rows; begin end;`, Config{})
	part, err := sim.design.Find("TB.m(2)(5 downto 2)")
	require.NoError(t, err)
	assert.Equal(t, []int64{10, 4, 5}, []int64{part.Offset, part.Shape.Size(), part.Shape.Dim(0).Left})
	for _, wrong := range []string{"(2 to 5)", "(2 downto 5)", "(8 downto 0)"} {
		_, err = sim.design.Find("tb.m(2)" + wrong)
		assert.ErrorContains(t, err, "has no part", wrong)
	}
}

func TestASkippedLibraryIsBlamedForWhatIsMissing(t *testing.T) {
	_, err := Compile([]Source{{Name: "test.vhd", Data: []byte(`library xpm; use xpm.vcomponents.all;
		entity tb is end; architecture a of tb is begin u : xpm_fifo_sync port map (open); end;`)}}, Options{})
	assert.ErrorContains(t, err, `test.vhd:1:18: error: there is no library "xpm"`)
}

func TestTheFileThatIsNamedForAUnitComesBeforeItsVariants(t *testing.T) {
	variant := func(file, word string) Source {
		return Source{Name: file, Found: true, Data: []byte(`package api is constant word : string; end;
			package body api is constant word : string := "` + word + `"; end;`)}
	}
	program, err := Compile([]Source{variant("Api.vhd", "plain"), variant("api_vendor.vhd", "vendor"), {
		Name: "tb.vhd", Data: []byte("entity tb is end; architecture a of tb is begin assert false report work.api.word severity note; end;"),
	}}, Options{})
	require.NoError(t, err)
	output, err := modes[0].simulate(t, program, "tb")
	require.NoError(t, err)
	assert.Contains(t, output, ": plain\n")
}
