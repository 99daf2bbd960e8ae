package kernel

import (
	"fmt"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// Region is a place in the design's hierarchy.
type Region interface {
	// Name returns a path such as "tb.cores(1).one".
	Name() string
}

// Declaration describes a signal or a port.
type Declaration struct {
	Region Region
	Object *tree.Object
	Scope  *lower.Scope
	Shape  *lower.Shape

	// Foreign marks a port that is a source only where it is given an [External].
	Foreign bool
}

// Signal is a signal or a port: the [lower.Signal] of this kernel.
type Signal struct {
	Declaration
	id int

	// value is the address of the default value, and then, unless there is a
	// parent, of the current one. It is 0 for an input that has a parent.
	value int64

	// A port that shares the store of its actual lies at offset in parent.
	parent *Signal
	offset int64

	// effective is what is read of an inout port that has a store of its own,
	// since that store holds the driving value.
	effective *Signal

	store *store
	base  int64 // the place in store

	fill     byte
	unfilled bool // the default value is all fill, and has not been written

	reads        []span
	readAtLength bool // some read, perhaps through a port, is long or of unknown length
	observed     bool // it is read, itself or through ports
	forced       bool
	disconnects  []disconnection
}

type disconnection struct {
	span
	after int64
}

// Declare adds a signal, or a port with a value of its own. The caller writes the
// default value at [Signal.Default].
func (k *Kernel) Declare(d Declaration) *Signal {
	s := k.newSignal(d)
	s.value = k.arena.Alloc(d.Shape.Size())
	return s
}

// Join adds a port that has the very value of its actual. If it [Signal.IsSource],
// the caller writes the default value at [Signal.Default].
func (k *Kernel) Join(d Declaration, actual lower.Part) *Signal {
	s := k.newSignal(d)
	s.parent, s.offset = actual.Signal.(*Signal), actual.Offset
	if s.IsSource() {
		s.value = k.arena.Alloc(d.Shape.Size())
	}
	return s
}

func (k *Kernel) newSignal(d Declaration) *Signal {
	s := &Signal{Declaration: d, id: len(k.signals)}
	k.signals = append(k.signals, s)
	return s
}

// Default returns the address of the default value.
func (s *Signal) Default() int64 { return s.value }

// Whole returns all of the signal.
func (s *Signal) Whole() lower.Part { return lower.Part{Signal: s, Shape: s.Shape} }

func (s *Signal) whole() span { return span{0, s.Shape.Size()} }

// IsSource reports whether s is a port that drives its actual.
func (s *Signal) IsSource() bool {
	mode := s.Object.Mode
	return mode == syntax.Out || mode == syntax.Inout || mode == syntax.Buffer
}

// readsItself reports whether s is a port whose effective value is its own
// driving value (IEEE 1076-2008, 14.7.3.3).
func (s *Signal) readsItself() bool { return s.IsSource() && s.Object.Mode != syntax.Inout }

func (s *Signal) isGuarded() bool { return s.Object.Kind != syntax.Unguarded }

// Disconnect gives the delay, in femtoseconds, of a disconnection specification.
func (k *Kernel) Disconnect(p lower.Part, after int64) {
	at := partOf(p)
	at.signal.disconnects = append(at.signal.disconnects, disconnection{at.span, after})
}

// readStore returns the store that holds the effective value.
func (s *Signal) readStore() *store {
	if twin := s.store.root.effective; twin != nil {
		return twin.store
	}
	return s.store
}

// Address returns where the current value is, once the kernel is sealed.
func (s *Signal) Address() int64 { return s.readStore().addr + s.base }

// Name returns the path of the signal.
func (s *Signal) Name() string { return join(s.Region, s.Object.Name) }

func join(r Region, name string) string {
	if name == "" {
		return r.Name()
	}
	return r.Name() + "." + name
}

func (s *Signal) span() source.Span { return s.Object.Span() }

// nameOf returns the path of the smallest element or field that holds some bytes.
func (s *Signal) nameOf(at span) string {
	name, shape := s.Name(), s.Shape
	for shape.Type.IsComposite() && at.size() < shape.Size() {
		inner, offset, index := child(shape, at.lo)
		if at = at.shift(-offset); at.hi > inner.Size() {
			break
		}
		name, shape = name+Selector(shape, index), inner
	}
	return name
}

// Selector returns what selects a field, or an element counted from the left, of
// a composite: ".valid" or "(3)".
func Selector(shape *lower.Shape, index int64) string {
	if shape.Type.Kind == tree.Record {
		return "." + shape.Type.Fields[index].Name
	}
	texts := make([]string, len(shape.Type.Indexes))
	for dim := len(texts) - 1; dim >= 0; dim-- {
		r := shape.Dim(dim)
		texts[dim] = DiscreteImage(shape.Type.Indexes[dim], r.At(index%r.Len()))
		index /= r.Len()
	}
	return "(" + strings.Join(texts, ",") + ")"
}

// DiscreteImage returns an integer or an enumeration literal as text.
func DiscreteImage(t *tree.Type, value int64) string {
	if literals := t.Base.Literals; value >= 0 && value < int64(len(literals)) {
		return literals[value]
	}
	return fmt.Sprint(value)
}
