package lower

import (
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// Variable is a variable of a process.
type Variable struct {
	Name  string
	Addr  int64
	Shape *Shape
}

// Variables returns those that the scope of a process keeps in memory.
func (s *Scope) Variables() (variables []Variable) {
	if _, ok := s.Owner.(*tree.Process); !ok {
		return nil
	}
	for i, key := range s.keys {
		d, isObject := key.(*tree.Object)
		if !isObject || d.Class != syntax.Variable || d.Alias != nil {
			continue
		}
		if o, ok := s.entries[i].(object); ok && o.home == inMemory {
			variables = append(variables, Variable{d.Name, known(o.x), o.shape})
		}
	}
	return variables
}

// Limits returns the bounds of a discrete or physical subtype that the scope can see.
func (s *Scope) Limits(t *tree.Type) (low, high int64, ok bool) {
	if low, high, ok = t.Range.Limits(); ok {
		return low, high, true
	}
	if e, _ := s.find(t.Range); e != nil && t.Kind != tree.Floating {
		if r, isRange := e.(bounds); isRange && r.isConst() {
			low, high = r.constant().Limits()
			return low, high, true
		}
	}
	return t.Base.Range.Limits()
}

// SameValue reports whether two expressions, computed one after the other, surely agree.
func SameValue(x, y tree.Expr) bool { return sameValue(x, y) }
