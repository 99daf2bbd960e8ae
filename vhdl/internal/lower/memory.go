package lower

import (
	"encoding/binary"
	"fmt"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// temporary returns memory that lasts until the function returns or waits, or
// the loop that it is in goes round.
func (c *coder) temporary(size ir.Value) ir.Value {
	if n, ok := size.Const(); ok && n <= maxLocal {
		return c.b.Local(n)
	}
	addr := c.b.Alloca(size)
	for _, r := range c.regions {
		first := c.b.Get(r.first)
		c.b.Set(r.first, c.b.Select(first, first, addr))
		r.used = true
	}
	return addr
}

// maxLocal is the largest temporary that a function claims whether it needs it or not.
const maxLocal = 1 << 12

// region is code whose temporaries are freed at its end.
type region struct {
	first ir.Var // the lowest of them; 0 if there is none, as after a wait
	used  bool
}

// releasing builds body, and then frees its temporaries.
func (c *coder) releasing(body func()) {
	r := &region{first: c.b.Var(ir.Int(0))}
	c.regions = append(c.regions, r)
	body()
	if c.regions = c.regions[:len(c.regions)-1]; r.used {
		first := c.b.Get(r.first)
		c.b.If(first, func() { c.b.Release(first) })
	}
}

// storage returns memory for an object of the region being elaborated.
func (c *coder) storage(shape *Shape, span source.Span) ir.Value {
	c.checkSize(shape, span)
	size := c.size(shape)
	switch {
	case c.elaborating && size.IsConst() && shape.bytes < tooLarge:
		return ir.Int(c.p.arena.Alloc(shape.bytes))
	case c.elaborating:
		return c.hostAt(span, "reserve", 1, (*Program).reserve, size)[0]
	case c.active != nil && c.active.lasting:
		return c.lastingMemory(size, span, &c.active.cleanups)
	}
	return c.temporary(size)
}

func (p *Program) reserve(args, results []int64) error {
	addr, ok := p.arena.TryAlloc(args[0])
	if !ok {
		return hostError("%v", ir.ErrArenaFull)
	}
	results[0] = addr
	return nil
}

func (c *coder) checkSize(shape *Shape, span source.Span) {
	if !shape.open && (shape.bytes < 0 || shape.bytes >= tooLarge) {
		c.check(c.b.Lt(c.size(shape), ir.Int(tooLarge)), span, func([3]int64) string {
			return fmt.Sprintf("this object would take more than %d MiB, which is the limit", ir.MaxObject>>20)
		})
	}
}

// immediate reports whether a write with these operands can be done now instead
// of being built, as most are at elaboration.
func (c *coder) immediate(operands ...ir.Value) bool {
	for _, x := range operands {
		if !x.IsConst() {
			return false
		}
	}
	return c.elaborating && c.b.Empty()
}

func (c *coder) storeScalar(shape *Shape, dst, x ir.Value) {
	if c.immediate(dst, x) {
		c.p.arena.Store(int(shape.bytes), known(dst), known(x))
	} else {
		c.b.Store(int(shape.bytes), dst, x)
	}
}

func (c *coder) copyBytes(dst, src, n ir.Value) {
	if c.immediate(dst, src, n) {
		c.p.Module.Bulk(&ir.Instr{Op: ir.OpCopy}, known(dst), known(src), 0, known(n))
	} else {
		c.b.Copy(dst, src, n)
	}
}

func (c *coder) fillBytes(dst, x, n ir.Value) {
	if c.immediate(dst, x, n) {
		c.p.Module.Bulk(&ir.Instr{Op: ir.OpFill}, known(dst), known(x), 0, known(n))
	} else {
		c.b.Fill(dst, x, n)
	}
}

// repeat writes count copies of v.
func (c *coder) repeat(dst ir.Value, v value, count ir.Value) {
	size := c.size(v.shape)
	total := c.b.Mul(size, count)
	if data, ok := c.constantBytes(v); ok && len(data) > 0 && isUniform(data) {
		c.fillBytes(dst, ir.Int(data[0]), total)
		return
	}
	if v.isScalar() && size.Is(1) {
		c.fillBytes(dst, v.x, total)
		return
	}
	c.b.If(c.b.Gt(count, ir.Int(0)), func() {
		c.store(dst, v)
		c.replicate(dst, size, total)
	})
}

func isUniform(data []byte) bool {
	for _, x := range data {
		if x != data[0] {
			return false
		}
	}
	return true
}

// replicate repeats the first size bytes at dst until there are total, doubling each time.
func (c *coder) replicate(dst, size, total ir.Value) {
	if size.IsConst() && total.IsConst() && (known(total) <= 8*known(size) || c.immediate(dst)) {
		for done := known(size); done > 0 && done < known(total); done *= 2 {
			c.copyBytes(c.b.Offset(dst, done), dst, ir.Int(min(done, known(total)-done)))
		}
		return
	}
	c.helper(nowhere, "replicate", 0, func(h *coder) {
		b := h.b
		dst, done, total := b.Param(0), b.Var(b.Param(1)), b.Param(2)
		b.While(func() ir.Value { return b.Lt(b.Get(done), total) }, func() {
			n := b.Get(done)
			b.Copy(b.Add(dst, n), dst, b.Min(n, b.Sub(total, n)))
			b.Set(done, b.Add(n, n))
		})
	}, dst, size, total)
}

// maxFolded is the size up to which a constant is made of parts that repeat.
const maxFolded = 1 << 10

// constantBytes returns the bytes of v, if they are known. They must not be changed.
func (c *coder) constantBytes(v value) ([]byte, bool) {
	n, ok := v.x.Const()
	switch {
	case !ok:
		return nil, false
	case v.isScalar():
		return appendScalar(nil, v.shape, n), true
	case v.shape.bytes == 0 || v.shape.bytes > 0 && c.p.arena.Frozen(n, v.shape.bytes):
		return c.p.arena.Bytes(n, v.shape.bytes), true
	}
	return nil, false
}

func appendScalar(data []byte, shape *Shape, n int64) []byte {
	return binary.LittleEndian.AppendUint64(data, uint64(n))[:len(data)+int(shape.bytes)]
}

// frozen returns a composite constant.
func (c *coder) frozen(shape *Shape, data []byte) value {
	return value{shape: shape, x: ir.Int(c.p.arena.Const(data))}
}

// defaultValue returns the value that an object has if it is given none (IEEE 1076-2008, 6.4.2.3).
func (c *coder) defaultValue(shape *Shape) value {
	switch t := shape.Type; {
	case t.IsScalar():
		return value{shape: shape, x: c.bounds(t.Range).left}
	case t.Kind == tree.Array:
		return c.joined(shape, []piece{{c.defaultValue(shape.Elem), c.count(shape)}})
	case t.Kind == tree.Record:
		pieces := make([]piece, len(shape.Fields))
		for i, field := range shape.Fields {
			pieces[i] = once(c.defaultValue(field))
		}
		return c.joined(shape, pieces)
	}
	return value{shape: shape, x: ir.Int(0)}
}

// storeDefault writes the default value. It leaves fresh memory untouched if
// that is all zeros, so that a large RAM costs only the pages that are used.
func (c *coder) storeDefault(dst ir.Value, shape *Shape, fresh bool) {
	if !fresh || !c.defaultsToZero(shape) {
		c.store(dst, c.defaultValue(shape))
	}
}

func (c *coder) defaultsToZero(shape *Shape) bool {
	if shape.Elem != nil {
		return c.defaultsToZero(shape.Elem)
	}
	for _, field := range shape.Fields {
		if !c.defaultsToZero(field) {
			return false
		}
	}
	return !shape.Type.IsScalar() || c.bounds(shape.Type.Range).left.Is(0)
}
