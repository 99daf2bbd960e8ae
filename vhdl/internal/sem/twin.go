package sem

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// In VHDL-93, STD_LOGIC_VECTOR and STD_ULOGIC_VECTOR are two types, and a package
// may overload a subprogram on them. In VHDL-2008 such twins are homographs. A
// design that mixes the eras fits neither edition, so it is checked a third time,
// as VHDL-2008 in which a call takes the twin whose subtypes it has.

// isOtherVector reports whether one subtype is like STD_LOGIC_VECTOR and the other like STD_ULOGIC_VECTOR.
func (d *Design) isOtherVector(a, b *tree.Type) bool {
	return a != nil && b != nil && a.Base == b.Base && a.IsVector() && a.Elem.Base == d.stdULogic &&
		a.Elem.Resolution != b.Elem.Resolution
}

// areTwins reports whether two homographs may stand together. If they only could, it notes that.
func (d *Design) areTwins(a, b *symbol) bool {
	if a.kind != subprogramKind || b.kind != subprogramKind || a.implicit || b.implicit || !sameProfile(a, b) {
		return false
	}
	alike := func(p, q *tree.Object) bool { return !d.isOtherVector(p.Type, q.Type) }
	twins := d.isOtherVector(a.result(), b.result()) || !slices.EqualFunc(a.params(), b.params(), alike)
	d.hasTwins = d.hasTwins || twins
	return twins && d.allowsTwins
}

// closestTwin returns the twin, if all the meanings are such, that best suits its arguments, or else nil.
func (d *Design) closestTwin(meanings []meaning) *meaning {
	best := &meanings[0]
	for i := range meanings[1:] {
		m := &meanings[i+1]
		if !d.areTwins(meanings[0].via, m.via) {
			return nil
		}
		if m.strangers < best.strangers {
			best = m
		}
	}
	return best
}

// strangers counts the arguments that are the other kind of vector than their parameters.
func (d *Design) strangers(params []*tree.Object, args []argument) (n int) {
	for position, arg := range args {
		i, _ := arg.findFormal(params, position)
		isOther := func(m meaning) bool { return d.isOtherVector(m.typ, params[i].Type) }
		if meanings := arg.actual.meanings; len(meanings) > 0 && !slices.ContainsFunc(meanings, func(m meaning) bool { return !isOther(m) }) {
			n++
		}
	}
	return n
}
