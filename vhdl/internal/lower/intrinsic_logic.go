package lower

import (
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// Maps from STD_ULOGIC, in its order U X 0 1 Z W L H -.
var (
	logicNot   = logicRow("UX10XX10X")
	strengths  = map[string][]byte{"to_x01": logicRow("XX01XX01X"), "to_x01z": logicRow("XX01ZX01X"), "to_ux01": stripped[:]}
	metavalues = []byte{1, 1, 0, 0, 1, 1, 0, 0, 1}
	logicTrue  = []byte{0, 0, 0, 1, 0, 0, 0, 1, 0}
	bitToLogic = logicRow("01")
)

// logicRow turns character literals into positions.
func logicRow(literals string) []byte {
	positions := [...]byte{'U': logicU, 'X': logicX, '0': logic0, '1': logic1, 'Z': logicZ}
	row := []byte(literals)
	for i, literal := range row {
		row[i] = positions[literal]
	}
	return row
}

// logicResult returns a binary operator of STD_ULOGIC.
func logicResult(op tree.Op, x, y byte) byte {
	switch op {
	case tree.And:
		return logicAnd(x, y)
	case tree.Or:
		return logicNot[logicAnd(logicNot[x], logicNot[y])]
	case tree.Xor:
		if x, y = stripped[x], stripped[y]; min(x, y) < logic0 {
			return min(x, y)
		}
		return logic0 + (x ^ y)
	}
	return logicNot[logicResult(uninverted(op), x, y)]
}

func uninverted(op tree.Op) tree.Op {
	switch op {
	case tree.Nand:
		return tree.And
	case tree.Nor:
		return tree.Or
	case tree.Xnor:
		return tree.Xor
	}
	return op
}

func (c *coder) operatorTable(op tree.Op) *ir.Table {
	return c.logicTable(func(x, y byte) byte { return logicResult(op, x, y) })
}

// mapScalar returns row[x].
func (c *coder) mapScalar(row []byte, x ir.Value) ir.Value {
	return c.b.Lookup(c.p.Module.Table(row), ir.Int(0), x)
}

// logicIntrinsic returns the intrinsic of a function of STD_LOGIC_1164, or of one like it.
func logicIntrinsic(name, form string) intrinsic {
	if op, ok := logicalOps[name]; ok {
		return logicalIntrinsic(op, form, (*coder).ascendingShape)
	}
	if row, ok := strengths[name]; ok {
		return always(func(c *coder, k *call) value { return c.mapLogic(k, row, (*coder).ascendingShape) })
	}
	if s, ok := numericShifts[name]; ok {
		return always(func(c *coder, k *call) value {
			return c.shiftVector(s, number{value: k.args[0]}, k.args[1], c.ascendingShape(k.sub.Result, k.args[0].length()))
		})
	}
	switch name {
	case "to_stdulogic", "to_stdlogicvector", "to_stdulogicvector":
		return always(func(c *coder, k *call) value { return c.mapLogic(k, nil, (*coder).vectorShape) })
	case "to_bit", "to_bitvector":
		return (*coder).toBits
	case "??":
		return always(func(c *coder, k *call) value { return c.boolean(c.mapScalar(logicTrue, k.args[0].x)) })
	case "is_x":
		return always((*coder).isUnknown)
	case "to_01":
		return (*coder).toBinary
	case "std_match":
		return (*coder).matchesPattern
	case "resolved":
		return always((*coder).resolveLogic)
	}
	return nil
}

func logicalIntrinsic(op tree.Op, form string, shaped shaper) intrinsic {
	return always(func(c *coder, k *call) value {
		switch {
		case form == "e":
			return c.scalarValue(k.sub.Result, c.mapScalar(logicNot, k.args[0].x))
		case form == "ee":
			return c.scalarValue(k.sub.Result, c.b.Lookup(c.operatorTable(op), k.args[0].x, k.args[1].x))
		case form == "v" && op != tree.Not:
			return c.reduceLogic(k, op)
		}
		x, y := k.args[0], k.args[len(k.args)-1]
		if x.isScalar() {
			x, y = y, x
		}
		shape := shaped(c, k.sub.Result, x.length())
		if shape.zero() == 0 {
			return c.logical(op, k.sub.Result, k.args, k.span).reshaped(shape)
		}
		if op == tree.Not {
			return c.mapVector(shape, logicNot, x, func(words []ir.Value) ir.Value { return c.bitwise(op, words[0], words[0]) })
		}
		if y.isScalar() {
			y = c.joined(x.shape, []piece{{y, x.length()}})
		}
		c.check(c.b.Eq(x.length(), y.length()), k.span, differentLengths, x.length(), y.length())
		return c.computed(shape, func(words []ir.Value) ir.Value { return c.bitwise(op, words[0], words[1]) }, func(dst ir.Value) {
			c.b.Map2(c.operatorTable(op), dst, c.address(x), c.address(y), x.length())
		}, x, y)
	})
}

// mapVector returns row[x] for each element. On '0' and '1', fast does the same.
func (c *coder) mapVector(shape *Shape, row []byte, v value, fast func(words []ir.Value) ir.Value) value {
	exact := func(dst ir.Value) { c.b.Map1(c.p.Module.Table(row), dst, c.address(v), v.length()) }
	if _, isConstant := c.constantBytes(v); v.deferred == nil && !isConstant {
		return c.deferredValue(shape, exact, v) // cheaper than packing
	}
	return c.computed(shape, fast, exact, v)
}

// mapLogic converts bits to STD_ULOGIC or, with a row, maps STD_ULOGIC to itself.
func (c *coder) mapLogic(k *call, row []byte, shaped shaper) value {
	v := k.args[0]
	if v.isScalar() && !isLogic(v.shape.Type) {
		return c.scalarValue(k.sub.Result, c.b.Offset(v.x, logic0))
	}
	if v.isScalar() {
		return c.scalarValue(k.sub.Result, c.mapScalar(row, v.x))
	}
	shape := shaped(c, k.sub.Result, v.length())
	if v.shape.zero() == 0 {
		row = bitToLogic
	}
	if row == nil {
		return v.reshaped(shape)
	}
	return c.mapVector(shape, row, v, firstWord)
}

// toBits builds TO_BIT and TO_BITVECTOR.
func (c *coder) toBits(k *call) (value, bool) {
	xmap, ok := k.args[1].x.Const()
	if !ok {
		return value{}, false
	}
	row := make([]byte, logicValues)
	for x := range row {
		row[x] = logicTrue[x] | metavalues[x]&byte(xmap)
	}
	if v := k.args[0]; !v.isScalar() {
		return c.mapVector(c.vectorShape(k.sub.Result, v.length()), row, v, firstWord), true
	}
	return c.scalarValue(k.sub.Result, c.mapScalar(row, k.args[0].x)), true
}

// isUnknown builds IS_X.
func (c *coder) isUnknown(k *call) value {
	v := k.args[0]
	if v.isScalar() {
		return c.boolean(c.mapScalar(metavalues, v.x))
	}
	return c.boolean(c.computedScalar(func([]ir.Value) ir.Value { return ir.Int(0) }, func() ir.Value {
		return c.unknown(c.numeralOf(number{value: v}))
	}, v))
}

// toBinary builds TO_01 of a vector.
func (c *coder) toBinary(k *call) (value, bool) {
	v, b := k.args[0], c.b
	if v.isScalar() || v.shape.bytes < 1 || v.shape.zero() == 0 {
		return value{}, false
	}
	return c.computed(c.vectorShape(k.sub.Result, v.length()), firstWord, func(dst ir.Value) {
		r := c.numeralOf(number{value: v})
		b.IfElse(c.unknown(r), func() { b.Fill(dst, k.args[1].x, r.n) }, func() {
			b.Map1(c.p.Module.Table(stripped[:]), dst, r.addr, r.n)
		})
	}, v), true
}

// matchesPattern builds STD_MATCH of a vector and a constant, as a decoder has it.
func (c *coder) matchesPattern(k *call) (value, bool) {
	v := k.args[0]
	pattern, isConstant := c.constantBytes(k.args[1])
	if !isConstant || v.isScalar() || !c.packable(v) || int64(len(pattern)) != v.shape.bytes {
		return value{}, false
	}
	var cares, wanted int64
	for _, x := range pattern {
		if x != logicAny && metavalues[x] != 0 {
			return value{}, false
		}
		cares, wanted = cares<<1|ir.Truth(x != logicAny), wanted<<1|int64(logicTrue[x])
	}
	return c.boolean(c.computedScalar(func(words []ir.Value) ir.Value {
		return c.b.Eq(c.b.And(words[0], ir.Int(cares)), ir.Int(wanted))
	}, func() ir.Value { return c.callBody(k).x }, v)), true
}

// fold returns table[...table[table[start][v0]][v1]...] for the n elements at addr.
func (c *coder) fold(table *ir.Table, start byte, addr, n ir.Value) ir.Value {
	b := c.b
	result := b.Var(ir.Int(start))
	b.For(ir.Int(0), n, func(i ir.Value) { b.Set(result, b.Lookup(table, b.Get(result), b.Load(1, b.Add(addr, i)))) })
	return b.Get(result)
}

// reduceLogic builds a logical operator with one operand, a vector.
func (c *coder) reduceLogic(k *call, op tree.Op) value {
	b, v := c.b, k.args[0]
	if v.shape.zero() == 0 {
		return c.logical(op, k.sub.Result, k.args, k.span)
	}
	return c.scalarValue(k.sub.Result, c.computedScalar(func(words []ir.Value) ir.Value {
		word, n := words[0], v.length()
		switch uninverted(op) {
		case tree.And:
			word = b.Eq(word, b.ZeroExtend(ir.Int(-1), n))
		case tree.Or:
			word = b.Ne(word, ir.Int(0))
		default:
			word = b.And(b.Op(ir.OpOnesCount, word, word), ir.Int(1))
		}
		return b.Xor(word, ir.Int(logic0+ir.Truth(op != uninverted(op))))
	}, func() ir.Value {
		start := byte(logic0 + ir.Truth(uninverted(op) == tree.And))
		x := c.fold(c.operatorTable(uninverted(op)), start, c.address(v), v.length())
		if op != uninverted(op) {
			return c.mapScalar(logicNot, x)
		}
		return x
	}, v))
}

// resolvedPair returns the value of a STD_LOGIC that has two sources.
func resolvedPair(x, y byte) byte {
	strength := [logicValues]int{logicU: 3, logicX: 2, logic0: 2, logic1: 2, logicW: 1, logicL: 1, logicH: 1, logicAny: 2}
	if strength[x] < strength[y] {
		x, y = y, x
	}
	switch {
	case x != logicAny && (x == y || strength[x] > strength[y]):
		return x
	case strength[x] == 1:
		return logicW
	}
	return logicX
}

// resolveLogic builds RESOLVED.
func (c *coder) resolveLogic(k *call) value {
	addr, n := c.address(k.args[0]), k.args[0].length()
	return c.scalarValue(k.sub.Result, c.b.Cond(c.b.Eq(n, ir.Int(1)),
		func() ir.Value { return c.b.Load(1, addr) },
		func() ir.Value { return c.fold(c.logicTable(resolvedPair), logicZ, addr, n) }))
}
