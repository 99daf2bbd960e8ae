package source

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func toUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestFilesAsSavedGiveTheSameText(t *testing.T) {
	const clean = "entity e is\n-- café\nend;\n"
	for name, saved := range map[string]string{
		"UTF-8 with a mark":  "\ufeff" + clean,
		"Latin-1":            strings.ReplaceAll(clean, "é", "\xe9"),
		"CRLF":               strings.ReplaceAll(clean, "\n", "\r\n"),
		"mixed line ends":    "entity e is\r-- café\r\nend;\n",
		"a final Ctrl-Z":     clean + "\x1a\r\n\x00",
		"UTF-16LE":           toUTF16("\ufeff"+clean, binary.LittleEndian),
		"UTF-16BE":           toUTF16("\ufeff"+clean, binary.BigEndian),
		"UTF-16LE, unmarked": toUTF16(clean, binary.LittleEndian),
		"UTF-16BE, unmarked": toUTF16(clean+"\x1a", binary.BigEndian),
	} {
		file, err := new(Set).Add("e.vhd", []byte(saved))
		require.NoError(t, err)
		assert.Equal(t, clean, file.Text, name)
	}
}

func TestAStrayByteLeavesUTF8Alone(t *testing.T) {
	assert.Equal(t, "\"é\" -- ÿ", decode([]byte("\"é\" -- \xff")))
}

func TestLatin1RoundTrip(t *testing.T) {
	assert.Equal(t, "\xe9→", ToLatin1("é→"))
	assert.Equal(t, "é→", FromLatin1("\xe9→"))
}

func TestPositions(t *testing.T) {
	var set Set
	a, b := set.AddBuiltin("a", "one\n"), set.AddBuiltin("b", "x\n\té y")
	assert.Equal(t, "a:1:1", set.Position(a.Pos(0)).String())
	assert.Equal(t, "a:2:1", set.Position(a.Pos(len(a.Text))).String())
	assert.Equal(t, "b:2:4", set.Position(b.Pos(strings.Index(b.Text, "y"))).String())
	assert.Empty(t, set.Position(0).String())
	assert.Nil(t, set.File(b.Pos(100)))
	assert.Equal(t, "ne\n", set.Text(Span{a.Pos(1), b.Pos(1)}))
}
