package lower

import (
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// A block of the heap has a power of two for its size, and goes on the free list
// of that size. Before the address that an access value holds are the block's size
// class and a mark, four bytes each; at it, the bounds that the designated subtype
// lacks, eight bytes each, and then the object. A free block has the next in place
// of its mark.
const (
	sizeClasses = 32
	classOffset = -8
	markOffset  = -4
	blockHeader = 8
	inUse       = 0x600d_b10d // odd, so that it is not an address
)

// allocate returns size bytes of unknown content.
func (c *coder) allocate(size ir.Value, span source.Span) ir.Value {
	return c.helper(span, "allocate", 1, func(h *coder) {
		b := h.b
		size := b.Offset(b.Min(b.Param(0), ir.Int(ir.MaxObject)), blockHeader-1)
		class := b.Sub(ir.Int(64), b.Op(ir.OpLeadingZeros, b.Or(size, ir.Int(15)), size))
		list := h.freeList(class)
		first := b.Load(4, list)
		addr := b.Cond(first, func() ir.Value {
			b.Store(4, list, b.Load(4, b.Offset(first, markOffset)))
			return first
		}, func() ir.Value {
			return b.Offset(h.host("grow heap", 1, (*Program).growHeap, b.Shl(ir.Int(1), class))[0], blockHeader)
		})
		b.Store(4, b.Offset(addr, classOffset), class)
		b.Store(4, b.Offset(addr, markOffset), ir.Int(inUse))
		b.Return(addr)
	}, size)[0]
}

// maxHeap stops a design that leaks before it has used up the host's memory.
const maxHeap = 1 << 30

func (p *Program) growHeap(args, results []int64) error {
	total := p.arena.Load(8, p.heapSize) + args[0]
	if total > maxHeap {
		return hostError("the allocated objects would take more than %d MiB, which is the limit; does the design deallocate them?", maxHeap>>20)
	}
	p.arena.Store(8, p.heapSize, total)
	return p.reserve(args, results)
}

func (c *coder) freeList(class ir.Value) ir.Value {
	return c.b.Offset(c.b.Shl(c.b.And(class, ir.Int(sizeClasses-1)), ir.Int(2)), c.p.freeLists)
}

// free gives back a block, unless addr is null.
func (c *coder) free(addr ir.Value, span source.Span) {
	c.helper(span, "free", 0, func(h *coder) {
		b, addr := h.b, h.b.Param(0)
		b.If(addr, func() {
			h.check(h.isAllocated(addr), nowhere, text("the object has been deallocated already"))
			list := h.freeList(b.Load(4, b.Offset(addr, classOffset)))
			b.Store(4, b.Offset(addr, markOffset), b.Load(4, list))
			b.Store(4, list, addr)
		})
	}, addr)
}

func (c *coder) isAllocated(addr ir.Value) ir.Value {
	return c.b.Eq(c.b.Load(4, c.b.Offset(addr, markOffset)), ir.Int(inUse))
}

func (c *coder) allocator(e *tree.New) value {
	var v value
	c.within(c.scope.dynamicChild(false), func() {
		for _, r := range e.Bounds {
			c.bind(r, c.constraint(r))
		}
		if shape := c.shapeOf(e.Subtype); e.Init != nil {
			v = c.checked(e.Init, shape)
		} else {
			v = c.defaultValue(shape)
		}
	})
	c.checkSize(v.shape, e.Span())
	v = c.fit(v, c.shapeOf(e.T.Elem), e.Span())
	header := c.shapeOf(e.T.Base.Elem).missing(nil, v.shape)
	addr := c.allocate(c.b.Offset(c.size(v.shape), int64(8*len(header))), e.Span())
	for i, x := range header {
		c.b.Store(8, c.b.Offset(addr, int64(8*i)), x)
	}
	c.store(c.b.Offset(addr, int64(8*len(header))), v)
	return c.scalarValue(e.T, addr)
}

// designated returns the object that an access value designates.
func (c *coder) designated(access value, span source.Span) object {
	at := access.x
	c.check(c.both(c.b.Ne(at, ir.Int(0)), c.isAllocated(at)), span, func(args [3]int64) string {
		if args[0] == 0 {
			return "the access value is null"
		}
		return "the access value designates an object that has been deallocated"
	}, at)
	shape := c.shapeOf(access.shape.Type.Base.Elem).supplied(func() ir.Value {
		x := c.b.Load(8, at)
		at = c.b.Offset(at, 8)
		return x
	})
	return object{shape: shape, x: at, variable: true}
}

func (c *coder) deallocate(e *tree.Call) {
	o := c.name(e.Args[0])
	c.free(c.read(o, e.Span()).x, e.Span())
	c.assign(o, value{shape: o.shape, x: ir.Int(0)}, e.Span())
}
