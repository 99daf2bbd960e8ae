// Package interp runs IR as it was built, with no optimisation. It is the
// reference for package native, and the engine of hosts that native lacks.
//
// Each function is flattened once into steps whose operands are all indexes
// into its frame, which holds the registers and then the constants.
package interp

import (
	"fmt"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

const (
	// pollInterval is the number of jumps and calls between polls.
	pollInterval = 1 << 16

	// maxWords bounds the frames of the calls in progress, to 1 GiB.
	maxWords = 1 << 27
)

// Engine is an [ir.Engine].
type Engine struct {
	module *ir.Module
	bodies []*body // by function ID
	depth  int
	words  int
	fuel   int
	values [ir.MaxValues]int64 // arguments and results in transit
}

// New returns an interpreter for m.
func New(m *ir.Module) *Engine { return &Engine{module: m, fuel: pollInterval} }

// Close implements [ir.Engine].
func (e *Engine) Close() error { return nil }

// Call implements [ir.Engine].
func (e *Engine) Call(f *ir.Func, args ...int64) ([]int64, error) {
	if len(args) != f.Params {
		panic(fmt.Sprintf("interp: %s takes %d arguments, not %d", f.Name, f.Params, len(args)))
	}
	arena := e.module.Arena
	mark, depth := arena.Load(8, ir.AddrStack), e.depth
	e.depth = 0
	p, trap := e.prepare(f)
	if trap == nil {
		copy(e.values[:], args)
		trap = e.call(p)
	}
	e.depth = depth
	if trap != nil {
		arena.Store(8, ir.AddrStack, mark)
		return nil, trap
	}
	return e.values[:f.Results], nil
}

// prepare may run the engine, so it comes before arguments are put in transit.
func (e *Engine) prepare(f *ir.Func) (*body, *ir.Trap) {
	if f.ID < int64(len(e.bodies)) && e.bodies[f.ID] != nil {
		return e.bodies[f.ID], nil
	}
	err := f.Need()
	if err == nil {
		err = e.module.Verify(f)
	}
	if err != nil {
		return nil, &ir.Trap{Err: err}
	}
	e.bodies = append(e.bodies, make([]*body, len(e.module.Funcs)-len(e.bodies))...)
	e.bodies[f.ID] = flatten(f)
	return e.bodies[f.ID], nil
}

func (e *Engine) call(p *body) *ir.Trap {
	frame := p.newFrame()
	copy(frame[1:], e.values[:p.fn.Params])
	e.depth++
	e.words += len(frame)
	trap := e.run(p, frame)
	e.words -= len(frame)
	e.depth--
	p.spare = append(p.spare, frame)
	return trap
}

// callOut carries out a call instruction.
func (e *Engine) callOut(p *body, s *step, frame []int64) *ir.Trap {
	args, rets := p.lists[s.b:s.b+s.c], p.lists[s.b+s.c:s.b+s.c+s.d]
	if s.op == ir.OpCallHost {
		return e.callHost(s, frame, args, rets)
	}
	callee, trap := e.callee(s, frame)
	if trap != nil {
		trap.Site = s.source.Site
		return trap
	}
	for i, r := range args {
		e.values[i] = frame[r]
	}
	if trap := e.call(callee); trap != nil {
		trap.Callers = append(trap.Callers, s.source.Site)
		return trap
	}
	for i, r := range rets {
		frame[r] = e.values[i]
	}
	return nil
}

func (e *Engine) callee(s *step, frame []int64) (*body, *ir.Trap) {
	if e.depth >= ir.MaxDepth || e.words > maxWords {
		return nil, &ir.Trap{Err: ir.ErrStackOverflow}
	}
	if e.fuel--; e.fuel < 0 {
		if trap := e.poll(); trap != nil {
			return nil, trap
		}
	}
	id := int64(s.aux)
	if s.op == ir.OpCallIndirect {
		id = frame[s.a]
	}
	f, err := e.module.Callee(id, int(s.c), int(s.d))
	if err != nil {
		return nil, &ir.Trap{Err: err}
	}
	return e.prepare(f)
}

func (e *Engine) callHost(s *step, frame []int64, args, rets []int32) *ir.Trap {
	values := make([]int64, len(args)+len(rets))
	for i, r := range args {
		values[i] = frame[r]
	}
	if err := e.module.Hosts[s.aux].Call(values[:len(args):len(args)], values[len(args):]); err != nil {
		return &ir.Trap{Err: err, Site: s.source.Site}
	}
	for i, r := range rets {
		frame[r] = values[len(args)+i]
	}
	return nil
}

func (e *Engine) poll() *ir.Trap {
	e.fuel = pollInterval
	if e.module.Poll != nil {
		if err := e.module.Poll(); err != nil {
			return &ir.Trap{Err: err}
		}
	}
	return nil
}
