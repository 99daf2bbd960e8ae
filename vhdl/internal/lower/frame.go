package lower

import (
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// process is one building of a process, to which copies of subprograms belong.
type process struct{ signals Signals }

// frame is where a function that waits keeps what it needs when it resumes. A
// process's is at fixed addresses. A procedure that is not inlined has one on the
// heap, which it returns when it waits and is given back to resume.
type frame struct {
	onHeap bool
	base   ir.Var
	size   int64

	point   slot // which of resumes is next; 0 is the start
	resumes []ir.Case
}

// slot is an address or, in a frame on the heap, an offset.
type slot int64

func (c *coder) slot(size int64) slot {
	f := c.frame
	if !f.onHeap {
		return slot(c.p.arena.Alloc(size))
	}
	at := f.size
	f.size += (size + 7) &^ 7
	return slot(at)
}

func (c *coder) slotAddress(at slot) ir.Value {
	if !c.frame.onHeap {
		return ir.Int(at)
	}
	return c.b.Offset(c.b.Get(c.frame.base), int64(at))
}

// saved is an entry whose values, but for the constants, are in slots.
type saved struct {
	entry
	frame *frame
	slots []slot
}

func (c *coder) save(e entry) entry {
	s := saved{entry: e}
	e.mapped(func(x ir.Value) ir.Value {
		if !x.IsConst() {
			at := c.slot(8)
			c.b.Store(8, c.slotAddress(at), x)
			s.slots = append(s.slots, at)
		}
		return x
	})
	if s.slots == nil {
		return e
	}
	s.frame = c.frame
	return s
}

// restore returns an entry with values that are valid here.
func (c *coder) restore(e entry) entry {
	s, ok := e.(saved)
	if !ok {
		return e
	}
	// An inlined function has no frame, but may use the names around it.
	defer func(f *frame) { c.frame = f }(c.frame)
	c.frame = s.frame
	return s.mapped(func(x ir.Value) ir.Value {
		if !x.IsConst() {
			x, s.slots = c.b.Load(8, c.slotAddress(s.slots[0])), s.slots[1:]
		}
		return x
	})
}

// lastingMemory returns memory that outlives waits, and adds to cleanups what frees it.
func (c *coder) lastingMemory(size ir.Value, span source.Span, cleanups *[]func()) ir.Value {
	if n, ok := size.Const(); ok && n <= maxLocal {
		return c.slotAddress(c.slot(n))
	}
	addr := c.allocate(size, span)
	kept := c.save(word{addr})
	*cleanups = append(*cleanups, func() { c.free(c.restore(kept).(word).x, span) })
	return addr
}

// resumable builds a function that waits. Body builds it from its start, and must return.
func (c *coder) resumable(onHeap bool, span source.Span, body func()) {
	b := c.b
	f := &frame{onHeap: onHeap}
	c.frame = f
	f.point = c.slot(4)
	if onHeap {
		f.base = b.Var(b.Param(0))
	}
	dispatch, start := b.NewBlock(), b.NewBlock()
	b.Jump(dispatch)
	b.Start(start)
	body()
	b.Start(dispatch)
	if onHeap {
		b.If(b.Not(b.Param(0)), func() {
			b.Set(f.base, c.allocate(ir.Int(f.size), span))
			b.Jump(start)
		})
	}
	b.Switch(b.Load(4, c.slotAddress(f.point)), f.resumes, start)
}

// suspend returns to the kernel and, if the process can resume, goes on where it does.
func (c *coder) suspend(resumes bool) {
	b, f := c.b, c.frame
	if !b.Reachable() {
		return
	}
	if !resumes {
		c.yield()
		return
	}
	next := ir.Case{Lo: int64(len(f.resumes)) + 1, Hi: int64(len(f.resumes)) + 1, To: b.NewBlock()}
	f.resumes = append(f.resumes, next)
	b.Store(4, c.slotAddress(f.point), ir.Int(next.Lo))
	c.yield()
	b.Start(next.To)
}

// yield returns to the kernel, to resume at the same point as the last time.
func (c *coder) yield() {
	results := zeros(c.b.Func().Results)
	if c.frame.onHeap {
		results[0] = c.b.Get(c.frame.base)
	}
	c.b.Return(results...)
}

func zeros(n int) []ir.Value {
	values := make([]ir.Value, n)
	for i := range values {
		values[i] = ir.Int(0)
	}
	return values
}

// callResumable calls a procedure that has a frame on the heap until it ends,
// and returns its other results.
func (c *coder) callResumable(span source.Span, f *ir.Func, args []ir.Value) []ir.Value {
	b := c.b
	var results join
	callee, again, done := c.slot(4), b.NewBlock(), b.NewBlock()
	step := func(args []ir.Value) {
		values := c.callAt(span, f, args...)
		b.Store(4, c.slotAddress(callee), values[0])
		results.add(b, values[1:]...)
		b.Branch(values[0], again, done)
	}
	step(append(zeros(1), args...))
	b.Join(again)
	c.suspend(true)
	step(append([]ir.Value{b.Load(4, c.slotAddress(callee))}, zeros(len(args))...))
	b.Join(done)
	values, next := make([]ir.Value, f.Results-1), results.reader(b)
	for i := range values {
		values[i] = next()
	}
	return values
}

// Waits reports whether a process needs to be resumed, since it can wait
// elsewhere than at a sensitivity list or has no such list.
func (p *Program) Waits(process *tree.Process) bool {
	return !process.Sensitive || p.summarise(process.Stmts).waits
}

// Process builds one run of a process whose declarations s holds. If it Waits, b
// must be at the start of a function of its own, without results, which is then
// called to start and to resume the process; a sensitivity list is then one more
// Wait. If not, b may be anywhere, and control goes on after the last statement.
// The caller finishes b. A process that does not wait may be built many times.
func (s *Scope) Process(b *ir.Builder, d *tree.Process, signals Signals) (err error) {
	defer s.catch(&err, d.Span())
	c := s.coder(b, &process{gathering{signals}})
	c.active = &activation{}
	c.bindTransients(d)
	if !s.program.Waits(d) {
		c.releasing(func() { c.statements(d.Stmts) })
		return nil
	}
	c.resumable(false, d.Span(), func() {
		c.repeatedly(func() {
			if c.statements(d.Stmts); d.Sensitive {
				c.wait(&tree.Wait{Loc: d.Loc, On: d.Sensitivity})
			}
		})
	})
	return nil
}
