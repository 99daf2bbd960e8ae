package lower

import (
	"slices"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// The intrinsics of library IEEE do what the bodies in package stdlib do, in two
// tiers. Vectors of a known length up to 64 are computed in a word, and a whole
// expression tests once that it met only '0' and '1'. Other lengths and other
// values take bulk operations (intrinsic_logic.go, intrinsic_move.go) or shared
// functions (intrinsic_wide.go).

// intrinsicFor returns the intrinsic of a subprogram of a built-in package, or nil.
func intrinsicFor(unit *tree.Package, sub *tree.Subprogram) intrinsic {
	if unit.Library != "ieee" || sub.Result == nil {
		return nil
	}
	name, form := strings.Trim(sub.Name, `"`), operandForm(sub)
	switch unit.Name {
	case "std_logic_1164":
		return logicIntrinsic(name, form)
	case "std_logic_misc":
		if op, ok := logicalOps[strings.TrimSuffix(name, "_reduce")]; ok {
			return func(c *coder, k *call) (value, bool) { return c.reduceLogic(k, op), true }
		}
	case "numeric_std", "numeric_bit", "numeric_std_unsigned", "numeric_bit_unsigned":
		return dialect{name: strings.TrimSuffix(unit.Name, "_unsigned")}.intrinsic(name, form)
	case "std_logic_arith", "std_logic_unsigned", "std_logic_signed":
		return dialect{name: "std_logic_arith", synopsys: true, plain: unit.Name != "std_logic_arith", signed: unit.Name == "std_logic_signed"}.intrinsic(name, form)
	}
	return nil
}

// operandForm has a letter for each parameter: v for a vector, i for an integer, e for an element.
func operandForm(sub *tree.Subprogram) string {
	var form []byte
	for _, param := range sub.Params {
		switch param.Type.Kind {
		case tree.Array:
			form = append(form, 'v')
		case tree.Integer:
			form = append(form, 'i')
		default:
			form = append(form, 'e')
		}
	}
	return string(form)
}

var (
	logicalOps = map[string]tree.Op{
		"and": tree.And, "or": tree.Or, "nand": tree.Nand, "nor": tree.Nor, "xor": tree.Xor, "xnor": tree.Xnor, "not": tree.Not,
	}
	relationalOps = map[string]tree.Op{
		"=": tree.Equal, "/=": tree.NotEqual, "<": tree.Less, "<=": tree.LessEqual, ">": tree.Greater, ">=": tree.GreaterEqual,
	}
	arithmeticOps = map[string]tree.Op{
		"+": tree.Add, "-": tree.Subtract, "*": tree.Multiply, "/": tree.Divide, "rem": tree.Rem, "mod": tree.Mod,
	}
)

// always makes an intrinsic of a function that handles every call.
func always(build func(c *coder, k *call) value) intrinsic {
	return func(c *coder, k *call) (value, bool) { return build(c, k), true }
}

// dialect is the rules of a family of arithmetic packages.
type dialect struct {
	name     string // in warnings
	synopsys bool
	plain    bool // its numbers are STD_LOGIC_VECTORs
	signed   bool // and those have a sign
}

func (d dialect) intrinsic(name, form string) intrinsic {
	op, isArithmetic := arithmeticOps[name]
	switch {
	case isArithmetic && len(form) == 2 && op >= tree.Divide:
		return func(c *coder, k *call) (value, bool) { return d.divide(c, k, op) }
	case isArithmetic && len(form) == 2:
		return always(func(c *coder, k *call) value { return d.arithmetic(c, k, op) })
	case relationalOps[name] != tree.NoOp:
		return always(func(c *coder, k *call) value { return d.compare(c, k, name) })
	case name[0] == '?':
		return func(c *coder, k *call) (value, bool) { return d.match(c, k, relationalOps[name[1:]]) }
	case (name == "to_integer" || name == "conv_integer") && form == "v":
		return always(d.toInteger)
	case d.synopsys:
		return d.synopsysIntrinsic(name, form)
	}
	return d.numericIntrinsic(name, form)
}

func (d dialect) numericIntrinsic(name, form string) intrinsic {
	if op, ok := logicalOps[name]; ok {
		return logicalIntrinsic(op, form, (*coder).vectorShape)
	}
	if s, ok := numericShifts[name]; ok {
		return always(func(c *coder, k *call) value {
			return c.shiftVector(s, d.number(k, 0), k.args[1], c.numericShape(k, k.args[0].length()))
		})
	}
	switch {
	case name == "resize":
		return always(func(c *coder, k *call) value { return c.resize(d.number(k, 0), c.numericShape(k, sizeOf(k.args[1]))) })
	case strings.HasPrefix(name, "to_") && form[0] == 'i':
		return always(func(c *coder, k *call) value {
			return d.fromInteger(c, k, k.args[0], c.numericShape(k, sizeOf(k.args[1])), k.sub.Result.Name == "signed")
		})
	case name == "-":
		return always(d.negate)
	case name == "abs":
		return d.absolute
	case name == "is_x" || name == "std_match" || name == "to_01":
		return logicIntrinsic(name, form)
	}
	return nil
}

func (d dialect) synopsysIntrinsic(name, form string) intrinsic {
	switch {
	case slices.Contains([]string{"conv_unsigned", "conv_signed", "conv_std_logic_vector", "ext", "sxt"}, name):
		d.signed = name == "sxt"
		return always(d.convert)
	case name == "shl" || name == "shr":
		return func(c *coder, k *call) (value, bool) { return d.shiftByVector(c, k, name == "shr") }
	case name == "conv_integer" && form == "i":
		return always(func(_ *coder, k *call) value { return k.args[0] })
	}
	return nil
}

// sizeOf returns a size that is given as an integer, or as a vector of that length.
func sizeOf(v value) ir.Value {
	if v.isScalar() {
		return v.x
	}
	return v.length()
}

// shaper gives a result its bounds.
type shaper func(c *coder, t *tree.Type, length ir.Value) *Shape

// ascendingShape returns the shape of a vector of type t, indexed from 1 to length.
func (c *coder) ascendingShape(t *tree.Type, length ir.Value) *Shape {
	return arrayShape(t, c.shapeOf(t.Elem), bounds{ir.Int(1), length, ir.Int(0), length})
}

// numericShape is vectorShape for the result of k, but a null one is indexed from 0 down to 1.
func (c *coder) numericShape(k *call, length ir.Value) *Shape {
	b, t := c.b, k.sub.Result
	return arrayShape(t, c.shapeOf(t.Elem), bounds{b.Max(b.Offset(length, -1), ir.Int(0)), b.Not(length), ir.Int(1), length})
}

// zero returns the position of '0' in the elements of a vector.
func (s *Shape) zero() byte {
	zero, _ := zeroOf(s.Elem.Type)
	return zero
}

// computed returns the vector that exact writes. If the vector and its operands
// are packable, it is instead the word that fast makes of theirs, as long as they
// hold only '0' and '1'.
func (c *coder) computed(shape *Shape, fast func(words []ir.Value) ir.Value, exact func(dst ir.Value), operands ...value) value {
	slow := c.deferredValue(shape, exact, operands...)
	words, ok, packs := c.allBits(operands...)
	if !packs || !c.packable(slow) {
		return slow
	}
	return c.packedFrom(shape, fast(words), ok, func() value { return slow }, operands...)
}

// packedFrom is packed for an exact value that reads the operands.
func (c *coder) packedFrom(shape *Shape, word, ok ir.Value, exact func() value, operands ...value) value {
	v := c.packed(shape, word, ok, exact)
	v.variable = !ok.Is(1) && slices.ContainsFunc(operands, func(x value) bool { return x.variable })
	return v
}

// allBits is bits for several values, if all are packable.
func (c *coder) allBits(values ...value) (words []ir.Value, ok ir.Value, packs bool) {
	if slices.ContainsFunc(values, func(v value) bool { return !v.isScalar() && !c.packable(v) }) {
		return nil, ok, false
	}
	ok = ir.Int(1)
	for _, v := range values {
		word, isBinary := c.bits(v)
		words, ok = append(words, word), c.both(ok, isBinary)
	}
	return words, ok, true
}

// computedScalar is computed for a result that is a scalar.
func (c *coder) computedScalar(fast func(words []ir.Value) ir.Value, exact func() ir.Value, operands ...value) ir.Value {
	words, ok, packs := c.allBits(operands...)
	if !packs {
		return exact()
	}
	return c.fastOrExact(ok, func() ir.Value { return fast(words) }, exact)
}

func firstWord(words []ir.Value) ir.Value { return words[0] }

const severityWarning = 1

// MaxRepeats is how often one call warns after time 0. A design that would warn at
// every clock edge for ever then comes to rest, and its clocks can be skipped.
const MaxRepeats = 1000

// complain builds a report of a built-in package, which belongs to the site of the user's call.
func (c *coder) complain(blame ir.Value, severity int, message string) {
	outer := c.blame
	c.blame = blame
	wanted := ir.Int(1)
	if severity <= severityWarning && blame.Valid() {
		wanted = c.helper(nowhere, "count warning", 1, (*coder).countWarning, blame)[0]
	}
	c.b.If(wanted, func() { c.report(nowhere, c.stringValue(message), ir.Int(severity), false) })
	c.blame = outer
}

// countWarning builds a function of a site that returns whether it may warn again.
func (c *coder) countWarning() {
	const sites = 1 << 20
	b := c.b
	b.If(b.Or(b.Not(c.p.Kernel.Now(b)), b.LeU(ir.Int(sites), b.Param(0))), func() { b.Return(ir.Int(1)) })
	cell := b.Offset(b.Shl(b.Param(0), ir.Int(1)), c.p.arena.Alloc(2*sites))
	count := b.Load(2, cell)
	b.If(b.Ge(count, ir.Int(MaxRepeats)), func() { b.Return(ir.Int(0)) })
	b.Store(2, cell, b.Offset(count, 1))
	b.Return(ir.Int(1))
}
