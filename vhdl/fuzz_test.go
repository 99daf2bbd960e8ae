package vhdl

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

var (
	comment = regexp.MustCompile(`--.*`)
	lexeme  = regexp.MustCompile(`"[^"\n]*"|'.'|\w+(\.\d+)?|<=|:=|=>|\S`)
	word    = regexp.MustCompile(`^["'\w].`)
)

// edited puts one word or literal of a design in the place of another, for each four bytes of edits.
// Unlike changed bytes, that often leaves a design that compiles.
func edited(text string, edits []byte) string {
	text = comment.ReplaceAllString(text, "")
	for ; len(edits) >= 4; edits = edits[4:] {
		var words [][]int
		for _, at := range lexeme.FindAllStringIndex(text, -1) {
			if word.MatchString(text[at[0]:at[1]] + " ") {
				words = append(words, at)
			}
		}
		pick := func(i int) []int { return words[(int(edits[i])<<8|int(edits[i+1]))%len(words)] }
		old, other := pick(0), pick(2)
		text = text[:old[0]] + text[other[0]:other[1]] + text[old[1]:]
	}
	return text
}

// FuzzEditedDesigns holds that no design, right or wrong, breaks the compiler or the simulator.
func FuzzEditedDesigns(f *testing.F) {
	paths, err := filepath.Glob("testdata/*/*.vhd")
	require.NoError(f, err)
	var designs []string
	for _, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(f, err)
		if !strings.Contains(path, "fail") {
			designs = append(designs, string(text))
		}
	}
	f.Add(uint8(0), []byte{0, 40, 0, 44})
	f.Fuzz(func(t *testing.T, which uint8, edits []byte) {
		t.Chdir(t.TempDir())
		design := designs[int(which)%len(designs)]
		text := edited(design, edits[:min(len(edits), 12)])
		if failure, ok := errors.AsType[*Error](runBriefly(text, topOf(design))); ok {
			require.NotEqual(t, Internal, failure.Cause, "%s\n%s", failure.Message, text)
		}
	})
}

func runBriefly(text, top string) error {
	program, err := Compile([]Source{{Name: "test.vhd", Data: []byte(text)}}, Options{})
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	sim, err := program.Elaborate(ctx, Config{Top: top})
	if err != nil {
		return err
	}
	_, err = sim.RunUntil(1_000_000_000)
	return errors.Join(err, sim.Close())
}
