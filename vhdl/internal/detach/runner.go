package detach

import (
	"cmp"
	"math"
	"slices"

	"github.com/riser-sim/riser/internal/netlist"
	"github.com/riser-sim/riser/vhdl/internal/ams"
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

const never = math.MaxInt64

// A view is a process's own copy of a signal. Its planes hold the present value, the
// one before, and one that is being assigned.
type view struct {
	value, last, assigned int64
	read, driven          map[int64]*scalar // by offset
}

// A scalar is one that the process reads or drives.
type scalar struct {
	view   *view
	offset int64
	typ    *tree.Type

	// If it is read: when it last changed.
	step, time int64

	// If it is driven: its value and the transactions to come.
	value   int64
	pending []transaction
}

type transaction struct{ time, value int64 }

// runner is a process with its views. It is the [lower.Signals] of its code.
type runner struct {
	*detacher
	process *kernel.Process
	code    *ir.Func
	views   map[lower.Signal]*view

	inputNets, outputNets []int
	inputs                [][]*scalar // several ports may be joined to one net
	inputOf               map[int]int // by net
	drivers               []*scalar
	outputs               []netlist.Value

	now, step int64
	on        []*scalar // what it waits on
	deadline  int64
	started   bool
	resumes   bool // in the next step, since it starts or its time is out
	timedOut  bool
}

func (t *detacher) newRunner(p *kernel.Process) *runner {
	r := &runner{detacher: t, process: p, views: map[lower.Signal]*view{}, inputOf: map[int]int{}}
	r.code = t.kernel.Program.Module.Define(p.Label, 0, 0, func(b *ir.Builder) {
		t.refusal = cmp.Or(p.Body(b, r), t.refusal)
	})
	if !p.Waits {
		r.on = r.triggers(p.Sensitivity)
	}
	return r
}

func (r *runner) view(s lower.Signal) *view {
	if r.views[s] == nil {
		plane := func() int64 { return r.arena.Alloc(max(min(s.(*kernel.Signal).Shape.Size(), 8*MaxPorts), 1)) }
		r.views[s] = &view{plane(), plane(), plane(), map[int64]*scalar{}, map[int64]*scalar{}}
		if signal := s.(*kernel.Signal); signal.Shape.Size() > 8*MaxPorts {
			r.refuse(signal.Object.Span(), "a signal this large")
		}
	}
	return r.views[s]
}

// reads gives the process an input for each scalar of a place.
func (r *runner) reads(p lower.Place) (v *view, list []*scalar) {
	v = r.view(p.Signal)
	r.scalars(r.process.Span, p, func(part lower.Part) {
		if v.read[part.Offset] == nil {
			net := r.net(part)
			if _, known := r.inputOf[net]; !known {
				r.inputOf[net], r.inputNets, r.inputs = len(r.inputs), append(r.inputNets, net), append(r.inputs, nil)
			}
			v.read[part.Offset] = &scalar{view: v, offset: part.Offset, typ: part.Shape.Type, time: -1}
			r.inputs[r.inputOf[net]] = append(r.inputs[r.inputOf[net]], v.read[part.Offset])
		}
		list = append(list, v.read[part.Offset])
	})
	return v, list
}

func (r *runner) triggers(on []lower.Trigger) (list []*scalar) {
	for _, trigger := range on {
		_, more := r.reads(trigger.Place)
		list = append(list, more...)
	}
	return list
}

// host builds a call of a function with one result.
func (r *runner) host(b *ir.Builder, f func(args []int64) int64, args ...ir.Value) ir.Value {
	h := r.kernel.Program.Module.Host("port", len(args), 1, func(args, results []int64) error {
		results[0] = f(args)
		return nil
	})
	return b.CallHost(h, args...)[0]
}

// between returns the scalars of a list, which is in order, within some bytes.
func between(list []*scalar, offset, size int64) []*scalar {
	find := func(at int64) int {
		i, _ := slices.BinarySearchFunc(list, at, func(s *scalar, at int64) int { return cmp.Compare(s.offset, at) })
		return i
	}
	return list[find(offset):find(offset+size)]
}

func (r *runner) hasEvent(s *scalar) bool { return s.step == r.step }

func (r *runner) Read(b *ir.Builder, p lower.Place) ir.Value {
	v, _ := r.reads(p)
	return b.Offset(p.Offset, v.value)
}

func (r *runner) Attribute(b *ir.Builder, p lower.Place, attr tree.Attr) ir.Value {
	v, list := r.reads(p)
	switch attr {
	case tree.LastValue:
		return b.Offset(p.Offset, v.last)
	case tree.Event:
		return r.host(b, func(args []int64) int64 {
			return ir.Truth(slices.ContainsFunc(between(list, args[0], args[1]), r.hasEvent))
		}, p.Offset, p.Size)
	case tree.LastEvent:
		return r.host(b, func(args []int64) int64 {
			since := int64(never)
			for _, s := range between(list, args[0], args[1]) {
				if s.time >= 0 {
					since = min(since, r.now-s.time)
				}
			}
			return since
		}, p.Offset, p.Size)
	}
	r.refuse(r.process.Span, "a process that asks about transactions or drivers")
	return ir.Int(v.value)
}

func (r *runner) Edge(b *ir.Builder, p lower.Place, rising bool) ir.Value {
	_, list := r.reads(p)
	return r.host(b, func(args []int64) int64 {
		s := between(list, args[0], 1)[0]
		return ir.Truth(r.hasEvent(s) && s.level(r.arena, s.view.value) == ir.Truth(rising) && s.level(r.arena, s.view.last) == ir.Truth(!rising))
	}, p.Offset)
}

// level returns 0 or 1 for the value in a plane, or -1 for a metavalue.
func (s *scalar) level(arena *ir.Arena, plane int64) int64 {
	position := arena.Load(1, plane+s.offset)
	if kernel.IsLogic(s.typ) {
		return [...]int64{-1, -1, 0, 1, -1, -1, 0, 1, -1}[position]
	}
	return position
}

func (r *runner) Drive(b *ir.Builder, p lower.Place, t lower.Transaction) {
	if t.Value == nil {
		r.refuse(t.Span, "a null transaction")
		return
	}
	v := r.view(p.Signal)
	var list []*scalar
	r.scalars(t.Span, p, func(part lower.Part) {
		if v.driven[part.Offset] == nil {
			v.driven[part.Offset] = &scalar{view: v, offset: part.Offset, typ: part.Shape.Type, value: r.kernel.DefaultOf(part)}
			net := r.net(part)
			r.driven[net], r.outputNets, r.drivers = true, append(r.outputNets, net), append(r.drivers, v.driven[part.Offset])
		}
		list = append(list, v.driven[part.Offset])
	})
	t.Value.Store(b.Offset(p.Offset, v.assigned))
	r.host(b, func(args []int64) int64 {
		for _, s := range between(list, args[0], args[1]) {
			s.schedule(transaction{r.after(args[2]), lower.ReadScalar(r.arena, s.typ, v.assigned+s.offset)}, args[3])
		}
		return 0
	}, p.Offset, p.Size, t.After, t.Reject)
}

func (r *runner) after(delay int64) int64 { return r.now + min(delay, never-r.now) }

// schedule edits a projected waveform (IEEE 1076-2008, 10.5.2.2).
func (s *scalar) schedule(t transaction, reject int64) {
	end := len(s.pending)
	for end > 0 && s.pending[end-1].time >= t.time {
		end--
	}
	same := end
	for same > 0 && s.pending[same-1].value == t.value && s.pending[same-1].time >= t.time-reject {
		same--
	}
	kept := same
	for kept > 0 && s.pending[kept-1].time >= t.time-reject {
		kept--
	}
	s.pending = append(slices.Delete(s.pending[:end], kept, same), t)
}

func (r *runner) Force(*ir.Builder, lower.Place, tree.Mode, *lower.Source) {
	r.refuse(r.process.Span, "a process that forces a signal")
}

func (r *runner) Wait(b *ir.Builder, w lower.Wait) lower.Waiting {
	timeout := w.Timeout
	if !timeout.Valid() {
		timeout = ir.Int(never)
	}
	on := r.triggers(w.On)
	r.host(b, func(args []int64) int64 {
		r.on, r.deadline = on, r.after(args[0])
		return 0
	}, timeout)
	return r
}

func (r *runner) TimedOut(b *ir.Builder) ir.Value {
	return r.host(b, func([]int64) int64 { return ir.Truth(r.timedOut) })
}

// Again and End have nothing to do, as each wait takes the place of the last.
func (r *runner) Again(*ir.Builder) {}
func (r *runner) End(*ir.Builder)   {}

func (r *runner) Next() int64 {
	next := r.deadline
	if r.resumes {
		return r.now
	}
	for _, d := range r.drivers {
		if len(d.pending) > 0 {
			next = min(next, d.pending[0].time)
		}
	}
	return next
}

func (r *runner) Output() []netlist.Value {
	r.outputs = r.outputs[:0]
	if r.resumes {
		return nil
	}
	now := r.Next()
	for i, d := range r.drivers {
		changed := !r.started
		if len(d.pending) > 0 && d.pending[0].time == now {
			changed, d.value, d.pending = d.pending[0].value != d.value, d.pending[0].value, d.pending[1:]
		}
		if changed {
			r.outputs = append(r.outputs, netlist.Value{Index: i, Value: ams.ToNumber(d.typ, d.value)})
		}
	}
	return r.outputs
}

func (r *runner) Step(now int64, due bool, inputs []netlist.Value) error {
	r.now, r.step = now, r.step+1
	if !r.started && !r.resumes {
		for i, net := range r.inputNets {
			r.receive(netlist.Value{Index: i, Value: r.Nets[net].Initial})
		}
	}
	for _, input := range inputs {
		r.receive(input)
	}
	runs := r.resumes || r.started && slices.ContainsFunc(r.on, r.hasEvent)
	r.timedOut, r.resumes = r.resumes, !runs && due && r.deadline == now
	if r.resumes || r.timedOut {
		r.deadline = never
	}
	if !runs {
		return nil
	}
	r.started = true
	r.kernel.SetTime(now)
	if _, err := r.kernel.Program.Engine.Call(r.code); err != nil {
		return r.explain(r.kernel.Program.Explain(err))
	}
	return nil
}

// receive takes a value, which before the first run is no event.
func (r *runner) receive(input netlist.Value) {
	for _, s := range r.inputs[input.Index] {
		size, value := lower.ScalarSize(s.typ), ams.FromNumber(s.typ, input.Value)
		if count := int64(len(s.typ.Base.Literals)); count > 0 {
			value = min(max(value, 0), count-1)
		}
		old := lower.ReadScalar(r.arena, s.typ, s.view.value+s.offset)
		if !r.started {
			old = value
		} else if ams.ToNumber(s.typ, old) == ams.ToNumber(s.typ, value) {
			continue
		} else {
			s.step, s.time = r.step, r.now
		}
		r.arena.Store(size, s.view.last+s.offset, old)
		r.arena.Store(size, s.view.value+s.offset, value)
	}
}
