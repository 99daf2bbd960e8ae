package sem

import (
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// level says how early a value is known (IEEE 1076-2008, 9.4).
type level uint8

const (
	dynamic level = iota
	perCall       // static but for the constants and bounds of a subprogram's call
	global        // known after elaboration
	local         // known on analysis
)

// objectInfo is what the checker knows of a constant or an alias beyond its tree.
type objectInfo struct {
	level   level   // of a constant's value, or of the name that an alias stands for
	vector  *vector // its value, once computed
	visited bool    // by vectorOf
}

// lifetime returns the level of what is fixed when o is elaborated.
func lifetime(o *tree.Object) level {
	switch {
	case o.Role == tree.LoopParameter:
		return dynamic
	case innermost[*tree.Subprogram](o) != nil:
		return perCall
	}
	return global
}

func (c *checker) objectLevel(o *tree.Object) level {
	switch info := c.objects[o]; {
	case o.Class != syntax.Constant:
		return dynamic
	case info != nil:
		return info.level
	}
	return lifetime(o)
}

// level returns how early the value of e is known.
func (c *checker) level(e tree.Expr) level {
	result := local
	switch e := e.(type) {
	case *tree.Int:
		if c.Standard.Time != nil && e.T.Base == c.Standard.Time.Base {
			return global
		}
	case *tree.Null:
		if !isBad(e) {
			return global
		}
	case *tree.Ref:
		return c.objectLevel(e.Object)
	case *tree.Deref, *tree.SignalAttr:
		return dynamic
	case *tree.External:
		if e.Class != syntax.Constant {
			return dynamic
		}
		result = global
	case *tree.NameAttr, *tree.New:
		result = global
	case *tree.Index, *tree.Slice, *tree.Select:
		result = c.only08()
	case *tree.RecordAggregate, *tree.ArrayAggregate:
		result = c.only08()
		if x, ok := e.(*tree.ArrayAggregate); ok && x.Others != nil {
			result = min(result, c.subtypeLevel(x.T))
		}
	case *tree.Convert, *tree.Qualify:
		result = c.constraintLevel(e.Type())
	case *tree.Call:
		result = c.functionLevel(e.Sub)
	case *tree.TypeAttr:
		result = c.constraintLevel(e.Of)
	case *tree.ArrayAttr:
		return c.boundsLevel(e.Prefix, e.Dim)
	}
	c.levelOperands(e, &result)
	return result
}

// levelOperands lowers result to the level of each operand of e.
func (c *checker) levelOperands(e tree.Expr, result *level) {
	switch e := e.(type) {
	case *tree.Slice:
		*result = min(*result, c.level(e.Prefix), c.rangeLevel(e.Range))
	case *tree.ArrayAggregate:
		for _, element := range e.Elements {
			*result = min(*result, c.level(element.Value))
			for _, choice := range element.Choices {
				*result = min(*result, c.choiceLevel(choice))
			}
		}
		if e.Others != nil {
			*result = min(*result, c.level(e.Others))
		}
	default:
		tree.Operands(e, func(x tree.Expr) {
			if *result != dynamic {
				*result = min(*result, c.level(x))
			}
		})
	}
}

// only08 returns the best level of what is locally static only in VHDL-2008.
func (c *checker) only08() level {
	if c.rules08 {
		return local
	}
	return global
}

// staticPackages are the packages of IEEE whose functions are locally static in VHDL-2008.
var staticPackages = map[string]bool{
	"std_logic_1164": true, "numeric_std": true, "numeric_bit": true, "numeric_std_unsigned": true, "numeric_bit_unsigned": true,
}

func (c *checker) functionLevel(sub *tree.Subprogram) level {
	switch p, _ := sub.Parent.(*tree.Package); {
	case sub.Impure || sub.Op == tree.EndFile:
		return dynamic
	case sub.Op == tree.Concat:
		return local
	case sub.Op != tree.NoOp && sub.Result.IsScalar() && sub.Params[0].Type.IsScalar():
		return local
	case sub.Op != tree.NoOp || p != nil && p.Library == "ieee" && staticPackages[p.Name]:
		return c.only08()
	case innermost[*tree.Subprogram](sub) != nil:
		return perCall
	}
	return global
}

func (c *checker) rangeLevel(r *tree.Range) level {
	switch {
	case r == nil || hasLiteralBounds(r):
		return local
	case r.Same != nil:
		return c.elaboratedLevel(r.Same)
	case r.Array != nil:
		return c.boundsLevel(r.Array, r.Dim)
	}
	return min(c.level(r.Left), c.level(r.Right))
}

// elaboratedLevel returns the level of a range of a subtype, whose bounds stay as they were first computed.
func (c *checker) elaboratedLevel(r *tree.Range) level {
	if known, ok := c.rangeLevels[r]; ok {
		return known
	}
	return c.rangeLevel(r)
}

// noteRanges fixes the levels of ranges that are computed here, once.
func (c *checker) noteRanges(ranges []*tree.Range) {
	floor := global
	if c.sub != nil {
		floor = perCall
	}
	for _, r := range ranges {
		c.rangeLevels[r] = max(floor, c.rangeLevel(r))
	}
}

// constraintLevel returns how early the constraints that t has are known.
func (c *checker) constraintLevel(t *tree.Type) level {
	result := c.elaboratedLevel(t.Range)
	for _, r := range t.Ranges {
		result = min(result, c.elaboratedLevel(r))
	}
	return result
}

// subtypeLevel is like constraintLevel, but an array must have an index constraint to be locally static.
func (c *checker) subtypeLevel(t *tree.Type) level {
	if t.Kind == tree.Array && t.Ranges == nil {
		return global
	}
	return c.constraintLevel(t)
}

// boundsLevel returns how early one index range of an array value is known.
func (c *checker) boundsLevel(array tree.Expr, dim int) level {
	if r := indexRange(array.Type(), dim); r != nil {
		return c.elaboratedLevel(r)
	}
	switch array := array.(type) {
	case *tree.Ref:
		return max(min(lifetime(array.Object), global), min(c.objectLevel(array.Object), c.only08()))
	case *tree.Slice:
		return c.rangeLevel(array.Range)
	case *tree.Index, *tree.Select:
		return min(global, c.boundsLevel(tree.Prefix(array), 0))
	case *tree.External:
		return global
	}
	return c.level(array)
}

// hasStaticSubtype reports whether an array can select a case in VHDL-93.
func (c *checker) hasStaticSubtype(x tree.Expr) bool {
	if index, ok := x.(*tree.Index); ok && c.stepLevel(index) != local {
		return false
	}
	return c.subtypeLevel(x.Type()) == local
}

// stepLevel returns the level of the last index or slice range of a name.
func (c *checker) stepLevel(e tree.Expr) level {
	result := local
	switch e := e.(type) {
	case *tree.Index:
		for _, index := range e.Indexes {
			result = min(result, c.level(index))
		}
	case *tree.Slice:
		result = c.rangeLevel(e.Range)
	}
	return result
}

// nameLevel returns how early it is known which object a name denotes (IEEE 1076-2008, 8.1).
func (c *checker) nameLevel(e tree.Expr) level {
	if prefix := tree.Prefix(e); prefix != nil {
		return min(c.stepLevel(e), c.nameLevel(prefix))
	}
	switch e.(type) {
	case *tree.Ref:
		return local
	case *tree.External:
		return global
	}
	return dynamic
}

// staticPrefix returns the longest static prefix of a signal's name, in terms
// that mean something outside any subprogram unless the signal is a parameter.
func (c *checker) staticPrefix(e tree.Expr, floor level) tree.Expr {
	if o := rootObject(e); o != nil && o.Alias != nil && lifetime(o) < floor {
		return c.staticPrefix(o.Alias, floor)
	}
	longest := e
	for ; tree.Prefix(e) != nil; e = tree.Prefix(e) {
		if c.stepLevel(e) < floor {
			longest = tree.Prefix(e)
		}
	}
	return longest
}

// needStatic reports an expression that is not globally static.
func (c *checker) needStatic(e tree.Expr, what, clause string) {
	if c.level(e) == dynamic {
		c.errorf(e, "%s must be static", what).Hintf("it may use only literals, constants, generics and pure functions").Cite(clause)
	}
}
