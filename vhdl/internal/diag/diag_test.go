package diag

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/riser-sim/riser/vhdl/internal/source"
)

func spanOf(file *source.File, word string) source.Span {
	at := strings.Index(file.Text, word)
	return source.Span{Start: file.Pos(at), End: file.Pos(at + len(word))}
}

func TestRender(t *testing.T) {
	var files source.Set
	var list List
	file := files.AddBuiltin("card.vhd", "signal data_o;\n\tad <= dat_o;\n")
	list.Errorf(spanOf(file, "dat_o"), "%q is not declared", "dat_o").
		Suggest("dat_o", []string{"ad", "data_o"}).Notef(spanOf(file, "data_o"), "declared here").Cite("12.3")
	assert.Equal(t, `card.vhd:2:8: error: "dat_o" is not declared
    2 | 	ad <= dat_o;
      | 	      ^^^^^ did you mean "data_o"?
card.vhd:1:8: note: declared here
    1 | signal data_o;
      |        ^^^^^^
  see IEEE 1076-2008, 12.3
`, list.Render(&files))
}

func TestExcerptOfALongLineIsShortAndPrintable(t *testing.T) {
	var files source.Set
	file := files.AddBuiltin("a.vhd", strings.Repeat("a ", 5000)+"\x1b[2J here "+strings.Repeat("b ", 5000))
	lines := strings.Split(Excerpt(&files, spanOf(file, "here"), ""), "\n")
	assert.Less(t, len(lines[0]), 200)
	assert.NotContains(t, lines[0], "\x1b")
	assert.Equal(t, "here", string([]rune(lines[0])[strings.Index(lines[1], "^"):][:4]))
}

func TestEqualReportsAreKeptOnce(t *testing.T) {
	var list List
	list.Warnf(source.Span{}, "odd")
	assert.False(t, list.HasErrors())
	list.Errorf(source.Span{}, "wrong")
	list.Errorf(source.Span{}, "wrong")
	assert.Len(t, list.All(), 2)
	assert.Equal(t, 2, list.ErrorCount())
}

func TestAFullListSaysSo(t *testing.T) {
	var list List
	for i := range 2 * MaxKept {
		assert.Equal(t, i > MaxKept, list.Full())
		list.Errorf(source.Span{}, "error %d", i)
	}
	assert.Len(t, list.All(), MaxKept+1)
	assert.Equal(t, "only the first 100 errors are shown", list.All()[MaxKept].Message)
}
