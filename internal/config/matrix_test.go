package config

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type swept struct {
	Name     string            `key:"name"`
	Kernel   string            `key:"kernel" as:"path"`
	Cards    []string          `key:"card,cards"`
	Generics map[string]string `key:"generics"`
}

// sweep returns each case's label and settings.
func sweep(text string) (cases []string, err error) {
	file, err := Parse("d/t.yaml", []byte(text))
	if err != nil {
		return nil, err
	}
	matrix, err := file.CutMatrix("matrix")
	for i := 0; err == nil && i < matrix.Len(); i++ {
		var s swept
		if err = file.Decode(&s); err == nil {
			err = matrix.Apply(i, &s)
		}
		cases = append(cases, fmt.Sprintf("%s: %s %v %v", matrix.Label(i), s.Kernel, s.Cards, s.Generics))
	}
	return cases, err
}

func TestMatrix(t *testing.T) {
	for text, want := range map[string][]string{
		"kernel: k": {": d/k [] map[]"},
		"card: z\nmatrix: {kernel: [a, x/b], cards: [p, [p, q], []]}": {
			"kernel=a,cards=p: d/a [p] map[]", "kernel=a,cards=p+q: d/a [p q] map[]", "kernel=a,cards=: d/a [] map[]",
			"kernel=b,cards=p: d/x/b [p] map[]", "kernel=b,cards=p+q: d/x/b [p q] map[]", "kernel=b,cards=: d/x/b [] map[]",
		},
		"generics: {w: 1, keep: 0}\nMatrix: {generics: {W: [8, 16], D: 2}}": {"W=8,D=2:  [] map[D:2 W:8 keep:0]", "W=16,D=2:  [] map[D:2 W:16 keep:0]"},
		"matrix: {generics: [{a: 1, b: 2}, {a: 3}]}":                        {"a=1,b=2:  [] map[a:1 b:2]", "a=3:  [] map[a:3]"},
		"matrix: [{kernel: a, card: c}, {name: other, kernel: b}, {}]":      {"kernel=a,card=c: d/a [c] map[]", "other: d/b [] map[]", "#3:  [] map[]"},
		"matrix: {kernel: [x/a, y/A]}":                                      {"kernel=a: d/x/a [] map[]", "kernel=A#2: d/y/A [] map[]"},
	} {
		cases, err := sweep(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, cases, text)
	}
}

func TestMatrixErrors(t *testing.T) {
	hundred := "[" + strings.Repeat("1,", 100) + "]"
	for text, want := range map[string]string{
		"matrix:":                             "expected settings and their values",
		"matrix: {kernel: []}":                "1:18: error: expected a list of values",
		"matrix: {kernel: [a, ~]}":            "this item is empty",
		"matrix: {kernl: [a]}":                `1:10: error: unknown key "kernl"; did you mean "kernel"?`,
		"matrix: {kernel: [a], Kernel: [b]}":  "given twice",
		"matrix: [a]":                         "expected keys and values",
		"matrix: {generics: {a: {b: c}}}":     "expected a list of values",
		"matrix: &m {kernel: [*m], card: *m}": "expected a list of values",
		"matrix: {generics: {a: &h " + hundred + ", b: *h, c: *h}}": "at most 100000 cases",
	} {
		_, err := sweep(text)
		assert.ErrorContains(t, err, want, text)
	}
}
