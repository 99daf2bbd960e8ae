package lower

import (
	"bytes"
	"math"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// value is the result of an expression.
type value struct {
	shape *Shape

	// x is a scalar itself, or the address of a composite. It is absent if the
	// composite is deferred.
	x        ir.Value
	deferred *deferred

	limits limits // of a discrete or physical value, if tighter than its base type's

	// variable says that the composite may lie in, or be made from, a variable, so
	// that an assignment could change it halfway.
	variable bool
}

// deferred is a composite that is built where it is wanted, in the form that is wanted.
type deferred struct {
	store func(dst ir.Value)

	// A packed vector is word, if ok holds (logic.go).
	word, ok ir.Value

	pieces []piece // of a value that is others side by side
}

// piece is count copies of a value.
type piece struct {
	value
	count ir.Value
}

func once(v value) piece { return piece{v, ir.Int(1)} }

// limits is an interval that a value is known to lie in.
type limits struct {
	low, high int64
	known     bool
}

func (v value) isScalar() bool { return !v.shape.Type.IsComposite() }

// interval returns the least and the greatest that a discrete or physical value can be.
func (v value) interval() (low, high int64) {
	if n, ok := v.x.Const(); ok {
		return n, n
	}
	if v.limits.known {
		return v.limits.low, v.limits.high
	}
	return baseLimits(v.shape.Type)
}

func baseLimits(t *tree.Type) (low, high int64) {
	if t.Base.Range != nil {
		if low, high, ok := t.Base.Range.Limits(); ok {
			return low, high
		}
	}
	return math.MinInt64, math.MaxInt64
}

// between returns v, known to lie from low to high.
func (v value) between(low, high int64) value {
	v.limits = limits{low, high, true}
	return v
}

// reshaped returns the same bytes with another shape.
func (v value) reshaped(shape *Shape) value {
	v.shape = shape
	return v
}

// length returns the length of a vector.
func (v value) length() ir.Value { return v.shape.dims[0].length }

// scalarValue returns x as a value of a scalar or access type.
func (c *coder) scalarValue(t *tree.Type, x ir.Value) value {
	return value{shape: c.shapeOf(t), x: x}
}

// deferredValue returns a composite that store writes when asked. Store is given
// memory apart from that of the operands.
func (c *coder) deferredValue(shape *Shape, store func(dst ir.Value), operands ...value) value {
	made := c.context
	v := value{shape: shape, deferred: &deferred{store: func(dst ir.Value) {
		used := c.context
		c.context = made
		store(dst)
		c.context = used
	}}}
	for _, operand := range operands {
		v.variable = v.variable || operand.variable
	}
	return v
}

// joined returns the composite that consists of the pieces.
func (c *coder) joined(shape *Shape, pieces []piece) value {
	if data, ok := c.foldPieces(shape, pieces); ok {
		return c.frozen(shape, data)
	}
	v := c.deferredValue(shape, func(dst ir.Value) {
		for _, p := range pieces {
			if p.count.Is(1) {
				c.store(dst, p.value)
			} else {
				c.repeat(dst, p.value, p.count)
			}
			dst = c.b.Add(dst, c.b.Mul(c.size(p.shape), p.count))
		}
	})
	v.deferred.pieces = pieces
	for _, p := range pieces {
		v.variable = v.variable || p.variable
	}
	return v
}

func (c *coder) foldPieces(shape *Shape, pieces []piece) ([]byte, bool) {
	// A few pieces that make something large are better stored one by one.
	if shape.bytes < 0 || shape.bytes > maxFolded*int64(len(pieces)) || shape.bytes >= tooLarge {
		return nil, false
	}
	var data []byte
	for _, p := range pieces {
		part, ok := c.constantBytes(p.value)
		count, counted := p.count.Const()
		if !ok || !counted || count < 0 || count > tooLarge || int64(len(data))+count*int64(len(part)) > shape.bytes {
			return nil, false
		}
		if count != 1 {
			part = bytes.Repeat(part, int(count))
		}
		data = append(data, part...)
	}
	return data, int64(len(data)) == shape.bytes
}

// store writes v at dst, which must be apart from whatever a deferred v is made of.
func (c *coder) store(dst ir.Value, v value) {
	switch {
	case v.deferred != nil:
		v.deferred.store(dst)
	case v.isScalar():
		c.storeScalar(v.shape, dst, v.x)
	default:
		c.copyBytes(dst, v.x, c.size(v.shape))
	}
}

// inMemory returns v, no longer deferred.
func (c *coder) inMemory(v value) value {
	if v.deferred == nil {
		return v
	}
	return c.snapshot(v)
}

// snapshot returns a copy of v that no assignment can change.
func (c *coder) snapshot(v value) value {
	if v.isScalar() {
		return v
	}
	addr := c.temporary(c.size(v.shape))
	c.store(addr, v)
	return value{shape: v.shape, x: addr}
}

// address returns where v is, first putting it in memory if need be.
func (c *coder) address(v value) ir.Value {
	if !v.isScalar() {
		return c.inMemory(v).x
	}
	addr := c.temporary(ir.Int(v.shape.bytes))
	c.store(addr, v)
	return addr
}

// load returns the value at addr.
func (c *coder) load(shape *Shape, addr ir.Value) value {
	if shape.Type.IsComposite() {
		return value{shape: shape, x: addr}
	}
	return c.inSubtype(value{shape: shape, x: LoadScalar(c.b, shape.Type, addr)})
}

// inSubtype notes that a scalar belongs to the subtype of its shape.
func (c *coder) inSubtype(v value) value {
	t := v.shape.Type
	if !t.IsDiscrete() || v.x.IsConst() {
		return v
	}
	if low, high, ok := t.Range.Limits(); ok {
		return v.between(low, high)
	}
	if e, _ := c.scope.find(t.Range); e != nil {
		if r, ok := e.(bounds); ok && r.isConst() {
			return v.between(r.constant().Limits())
		}
	}
	return v
}

// element returns element i, counted from 0, of an array that is in memory.
func (c *coder) element(array value, i ir.Value) value {
	elem := array.shape.Elem
	v := c.load(elem, c.b.Add(array.x, c.b.Mul(i, c.size(elem))))
	v.variable = array.variable && !v.isScalar()
	return v
}

// field returns field i of a record that is in memory.
func (c *coder) field(record value, i int) value {
	v := c.load(record.shape.Fields[i], c.b.Add(record.x, c.fieldOffset(record.shape, i)))
	v.variable = record.variable && !v.isScalar()
	return v
}

// word is an entry that is one value.
type word struct{ x ir.Value }

func (w word) mapped(f func(ir.Value) ir.Value) entry { return word{f(w.x)} }

// join carries values from several paths to where those meet, and keeps a
// constant that is the same on all of them.
type join struct {
	vars  []ir.Var
	first []ir.Value // absent where the paths differ
}

func (j *join) add(b *ir.Builder, values ...ir.Value) {
	if !b.Reachable() {
		return
	}
	for i, x := range values {
		if i == len(j.vars) {
			j.vars, j.first = append(j.vars, b.Var()), append(j.first, x)
		}
		if b.Set(j.vars[i], x); x != j.first[i] {
			j.first[i] = ir.Value{}
		}
	}
}

// reader returns a function that yields the values in turn, or zeros if no path got here.
func (j *join) reader(b *ir.Builder) func() ir.Value {
	i := -1
	return func() ir.Value {
		switch i++; {
		case i >= len(j.vars):
			return ir.Int(0)
		case j.first[i].IsConst():
			return j.first[i]
		}
		return b.Get(j.vars[i])
	}
}
