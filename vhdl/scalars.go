package vhdl

import (
	"math"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/elab"
	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// A Signal is a signal or a port of a design. It outlasts the simulation.
type Signal struct {
	Path  string
	shape *lower.Shape
}

// A Scalar is a signal that is not composite, or such a part of one.
type Scalar struct {
	Path      string // as [Simulation.Find] takes it
	Kind      Kind
	Low, High int64 // of its subtype, unless that is Real
}

// Signals lists the design's signals and ports, each instance's before those of its parts.
func (s *Simulation) Signals() (signals []Signal) {
	s.design.Walk(func(_ *elab.Region, signal *kernel.Signal) {
		signals = append(signals, Signal{signal.Name(), signal.Shape})
	})
	return signals
}

// Limits returns the lowest and the highest value of a net that is not Real.
func (s *Simulation) Limits(n Net) (low, high int64) { return limitsOf(s.kernel.NetType(n.id)) }

func limitsOf(t *tree.Type) (low, high int64) {
	for _, t := range []*tree.Type{t, t.Base} {
		if low, high, known := t.Range.Limits(); known {
			return low, high
		}
	}
	if literals := t.Base.Literals; literals != nil {
		return 0, int64(len(literals)) - 1
	}
	return math.MinInt64, math.MaxInt64
}

// Len returns the number of the signal's scalars.
func (s Signal) Len() int64 { return scalarsIn(s.shape) }

func scalarsIn(shape *lower.Shape) (count int64) {
	switch shape.Type.Kind {
	case tree.Array:
		return shape.Len() * scalarsIn(shape.Elem)
	case tree.Record:
		for _, field := range shape.Fields {
			count += scalarsIn(field)
		}
		return count
	}
	return 1
}

// Scalar returns one of the signal's scalars, which are numbered from the left, from 0.
func (s Signal) Scalar(index int64) Scalar {
	path, shape := s.Path, s.shape
	for {
		switch shape.Type.Kind {
		case tree.Array:
			each := scalarsIn(shape.Elem)
			path, shape, index = path+indexesOf(shape, index/each), shape.Elem, index%each
		case tree.Record:
			field := 0
			for ; index >= scalarsIn(shape.Fields[field]); field++ {
				index -= scalarsIn(shape.Fields[field])
			}
			path, shape = path+"."+shape.Type.Fields[field].Name, shape.Fields[field]
		default:
			low, high := limitsOf(shape.Type)
			return Scalar{path, kindOf(shape.Type), low, high}
		}
	}
}

// indexesOf returns "(2,3)" for the element of an array at a position.
func indexesOf(array *lower.Shape, position int64) string {
	indexes := make([]string, len(array.Type.Indexes))
	for dim := len(indexes) - 1; dim >= 0; dim-- {
		r := array.Dim(dim)
		value := r.Left + position%r.Len()
		if r.Downto {
			value = r.Left - position%r.Len()
		}
		indexes[dim], position = strconv.FormatInt(value, 10), position/r.Len()
		if literals := array.Type.Indexes[dim].Base.Literals; literals != nil {
			indexes[dim] = literals[value]
		}
	}
	return "(" + strings.Join(indexes, ",") + ")"
}
