// Package native runs IR as amd64 code.
//
// A function is compiled when it is first called: package opt improves it,
// fold.go chooses the operations that become part of another's instruction,
// live.go finds how long each register lives, allocate.go gives it a home, and
// the emit files write the code. Bulk operations that are long, or of unknown
// length, call the routines of library.go.
//
// Code runs on a stack of its own, and yields to [Engine.Call] for a host
// function, a trap, a poll or a function that has no code yet (runtime.go). It
// reaches memory only as a 32-bit offset from the arena, whose mapping covers
// every such offset, so a fault in the IR cannot touch the host.
package native

import (
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sys/cpu"

	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/internal/execmem"
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/opt"
)

// Supported says whether this host can run the engine.
const Supported = execmem.Supported

// ErrFull says that there is no room for more code. None can be dropped, since all of a design may run at any time.
var ErrFull = errors.New("the design needs more than 1 GiB of machine code; --engine interp has no such limit")

// hostCallsPerPoll bounds the time between polls where host functions take it.
const hostCallsPerPoll = 1 << 12

// Engine is an [ir.Engine].
type Engine struct {
	module *ir.Module
	code   *execmem.Code
	stack  *execmem.Stack
	shared *shared
	stubs  stubs
	pool   pool

	entries []uintptr // by function ID; 0 until compiled
	library library
	exits   exits

	optimizer *opt.Optimizer
	compiler  compiler

	hostValues []int64 // arguments and results of the host calls in progress
	hostCalls  int
}

// New returns an engine for m, which must be closed.
func New(m *ir.Module) (*Engine, error) {
	return newEngine(m, codeSize, cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2 && cpu.X86.HasLZCNT && cpu.X86.HasPOPCNT)
}

// NewBaseline is New with only the instructions that every amd64 has.
func NewBaseline(m *ir.Module) (*Engine, error) { return newEngine(m, codeSize, false) }

func newEngine(m *ir.Module, room int, modern bool) (*Engine, error) {
	code, err := execmem.NewCode(room, sharedSize+poolSize)
	if err != nil {
		return nil, err
	}
	stack, err := execmem.NewStack(stackSize)
	if err != nil {
		return nil, errors.Join(err, code.Close())
	}
	e := &Engine{module: m, code: code, stack: stack, optimizer: opt.New(m), pool: newPool(code.Data[sharedSize:])}
	e.compiler.engine, e.compiler.modern = e, modern
	if err := e.start(); err != nil {
		return nil, errors.Join(err, e.Close())
	}
	return e, nil
}

// Close implements [ir.Engine].
func (e *Engine) Close() error { return errors.Join(e.code.Close(), e.stack.Close()) }

// Call implements [ir.Engine].
func (e *Engine) Call(f *ir.Func, args ...int64) ([]int64, error) {
	if len(args) != f.Params {
		panic(fmt.Sprintf("native: %s takes %d arguments, not %d", f.Name, f.Params, len(args)))
	}
	entry, err := e.entry(f)
	if err != nil {
		return nil, &ir.Trap{Err: err}
	}
	arena := e.module.Arena
	mark, depth, hostValues, calls := arena.Load(8, ir.AddrStack), e.shared.depthLeft, len(e.hostValues), e.stack.Yielded()
	// Deferred, since a host function may panic and an outer one recover.
	defer func() {
		e.shared.depthLeft, e.hostValues = depth, e.hostValues[:hostValues]
		if e.stack.Yielded() > calls {
			e.stack.Abandon()
			arena.Store(8, ir.AddrStack, mark)
		}
	}()
	e.shared.depthLeft = ir.MaxDepth
	copy(e.shared.values[:], args)
	if trap := e.run(entry); trap != nil {
		return nil, trap
	}
	return e.shared.values[:f.Results], nil
}

// run serves the requests of the code at entry until it ends.
func (e *Engine) run(entry uintptr) *ir.Trap {
	request, yielded := e.stack.Enter(e.stubs.enter, uint64(entry))
	for yielded {
		var reply uintptr
		var err error
		switch request {
		case requestTrap:
			return e.locate(e.failedCheck(), 0)
		case requestOverflow:
			err = ir.ErrStackOverflow
		case requestPoll:
			err = e.poll()
		case requestLink:
			reply, err = e.link()
		default:
			err = e.callHost(e.module.Hosts[request-requestHost])
		}
		if err != nil {
			return e.locate(&ir.Trap{Err: err}, ir.Truth(request == requestLink))
		}
		request, yielded = e.stack.Resume(uint64(reply))
	}
	return nil
}

func (e *Engine) poll() error {
	if e.module.Poll == nil {
		return nil
	}
	return e.module.Poll()
}

func (e *Engine) callHost(h *ir.Host) error {
	if e.hostCalls++; e.hostCalls%hostCallsPerPoll == 0 {
		if err := e.poll(); err != nil {
			return err
		}
	}
	start, n := len(e.hostValues), h.Params+h.Results
	e.hostValues = slices.Grow(e.hostValues, n)[:start+n]
	args, results := e.hostValues[start:start+h.Params:start+h.Params], e.hostValues[start+h.Params:start+n:start+n]
	copy(args, e.shared.values[:])
	clear(results)
	err := h.Call(args, results)
	copy(e.shared.values[:], results)
	e.hostValues = e.hostValues[:start]
	return err
}

// link finds the code for a call that had none, and sends later calls straight there.
func (e *Engine) link() (uintptr, error) {
	from := uintptr(e.stack.Frames()[1])
	call := *e.exits.at(from)
	entry, err := e.callee(call)
	if err == nil && call.callee != 0 {
		e.code.Patch(from-4, amd64.Displacement(from-4, entry))
	}
	return entry, err
}

func (e *Engine) callee(call exit) (_ uintptr, err error) {
	id := int64(call.callee)
	if id < 0 {
		r := &e.library.routines[^id]
		if r.entry == 0 {
			r.entry, err = e.compile(r.fn)
		}
		return r.entry, err
	}
	if id == 0 {
		id = e.shared.callee
	}
	f, err := e.module.Callee(id, int(call.args[0]), int(call.args[1]))
	if err != nil {
		return 0, err
	}
	// Building the function may run the engine.
	defer copy(e.shared.values[:], slices.Clone(e.shared.values[:f.Params]))
	return e.entry(f)
}

// compiled returns the code of the function with an ID, or 0.
func (e *Engine) compiled(id int64) uintptr {
	if id < int64(len(e.entries)) {
		return e.entries[id]
	}
	return 0
}

// entry returns the code of f, building and compiling it if need be.
func (e *Engine) entry(f *ir.Func) (uintptr, error) {
	if entry := e.compiled(f.ID); entry != 0 {
		return entry, nil
	}
	if e.module.OnCompile != nil {
		defer e.module.OnCompile()()
	}
	if err := f.Need(); err != nil {
		return 0, err
	}
	entry, err := e.compile(f)
	if err != nil {
		return 0, err
	}
	e.entries = append(e.entries, make([]uintptr, len(e.module.Funcs)-len(e.entries))...)
	e.entries[f.ID] = entry
	if f.ID < maxIndirect {
		e.shared.functions[f.ID] = callable{entry, shape(f.Params, f.Results)}
	}
	return entry, nil
}

func (e *Engine) compile(f *ir.Func) (uintptr, error) {
	if err := e.module.Verify(f); err != nil {
		return 0, err
	}
	exits := len(e.exits.list)
	code := e.compiler.compile(e.optimizer.Run(f))
	if e.pool.full || len(code) > e.code.Free() {
		e.exits.list = e.exits.list[:exits]
		return 0, ErrFull
	}
	_, err := e.code.Append(code)
	return e.compiler.entry, err
}
