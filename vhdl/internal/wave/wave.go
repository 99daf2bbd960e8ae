// Package wave writes signals as a value change dump (IEEE 1364-2005, 18), with
// the nine values of STD_ULOGIC and the strings that GTKWave also reads.
//
// A record or an array becomes a scope that holds its elements, except that a
// vector of bits or of characters is one variable. select.go finds the
// variables, and vcd.go writes them.
package wave

import (
	"bufio"
	"io"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
)

// Signal is a signal that may be recorded.
type Signal struct {
	Scope []string // the labels of the regions around it
	Name  string
	Shape *lower.Shape
	Addr  int64
}

// Writer writes one file.
type Writer struct {
	out   *bufio.Writer
	arena *ir.Arena

	variables map[variableKey]*variable
	bySignal  [][]*variable
	scope     []string // the scopes that are open in the header

	begun   bool
	time    int64 // the last that was written
	changed []*variable
	line    []byte
}

// A variable is what has one identifier code. Signals that share memory share it.
type variable struct {
	variableKey
	code  string
	shape *lower.Shape
	last  []byte
}

type variableKey struct {
	addr, size int64
	format     format
}

// New writes the header for the signals that the patterns select. The
// resolution is in femtoseconds: 1 or 1000.
func New(out io.Writer, arena *ir.Arena, resolution int64, signals []Signal, patterns []string) (*Writer, error) {
	w := &Writer{out: bufio.NewWriterSize(out, 1<<16), arena: arena, variables: map[variableKey]*variable{}}
	selection := newSelection(patterns)
	leaves := make([][]leaf, len(signals))
	for i, s := range signals {
		leaves[i] = selection.leaves(s)
	}
	if err := selection.check(signals); err != nil {
		return nil, err
	}
	w.header(resolution, selection.omitted)
	for _, list := range leaves {
		var variables []*variable
		for _, l := range list {
			if v := w.declare(l); v != nil {
				variables = append(variables, v)
			}
		}
		w.bySignal = append(w.bySignal, variables)
	}
	w.enter(nil)
	w.text("$enddefinitions $end\n")
	return w, nil
}

// Needs reports whether changes of a signal, counted as given to New, must be noted.
func (w *Writer) Needs(signal int) bool { return len(w.bySignal[signal]) > 0 }

// Note says that a signal may have changed.
func (w *Writer) Note(signal int) {
	for _, v := range w.bySignal[signal] {
		if value := w.arena.Bytes(v.addr, v.size); v.last == nil || string(value) != string(v.last) {
			v.last = append(v.last[:0], value...)
			w.changed = append(w.changed, v)
		}
	}
}

// Step writes what was noted, as of a time. The first step writes every variable.
func (w *Writer) Step(now int64) error {
	if !w.begun {
		for signal := range w.bySignal {
			w.Note(signal)
		}
		w.stamp(now)
		w.text("$dumpvars\n")
		w.values()
		w.text("$end\n")
		w.begun = true
	} else if len(w.changed) > 0 {
		w.stamp(now)
		w.values()
	}
	_, err := w.out.Write(nil)
	return err
}

// Close ends the file at a time.
func (w *Writer) Close(now int64) error {
	if err := w.Step(now); err != nil {
		return err
	}
	w.stamp(now)
	return w.out.Flush()
}
