package native

import (
	"encoding/binary"
	"sort"
	"unsafe"

	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/internal/execmem"
	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// RAX, RCX, RDX and the vector registers hold nothing between IR instructions.
// A call may change every register but these two.
const (
	arenaBase = amd64.RBX
	fuel      = amd64.R15 // roughly, instructions until the next poll
)

// allocatable lists the registers that hold values. The first few also carry
// arguments and results; the others of those go through shared.values.
var allocatable = [...]amd64.Reg{
	amd64.RSI, amd64.RDI, amd64.R8, amd64.R9, amd64.R10, amd64.R11,
	amd64.RBP, amd64.R12, amd64.R13, amd64.R14,
}

const (
	valuesInRegisters = 6

	codeSize    = 1 << 30
	poolSize    = 1 << 28
	sharedSize  = int(unsafe.Sizeof(shared{})+63) &^ 63
	maxIndirect = 1 << 22 // an indirect call of a higher ID goes through Go
	fullTank    = 1 << 24

	// Only an entry from Go, and a function whose frame is not small, checks the
	// stack pointer. The reserve holds all the small frames that can follow.
	smallFrame   = 512
	stackReserve = (ir.MaxDepth + 100) * (smallFrame + 8)
	stackSize    = 1<<30 + stackReserve
)

// What code asks for when it yields.
const (
	requestTrap = iota
	requestOverflow
	requestPoll
	requestLink
	requestHost // plus the index of the host function
)

// shared is the data that both Go and generated code use.
type shared struct {
	fuel       int64
	depthLeft  int64
	stackLimit uintptr
	callee     int64               // of an indirect call that needs linking
	values     [ir.MaxValues]int64 // arguments and results in transit
	functions  [maxIndirect]callable
}

type callable struct {
	entry uintptr
	shape int64 // 0 until compiled
}

func (s *shared) tableAddress() uintptr { return uintptr(unsafe.Pointer(&s.functions)) }

func shape(params, results int) int64 { return int64(1 + params + results*(ir.MaxValues+1)) }

// near returns a field of shared as an operand.
func near[T any](field *T) amd64.Mem { return amd64.Near(uintptr(unsafe.Pointer(field))) }

// stubs are the routines that join generated code to Go.
type stubs struct {
	enter    uintptr // calls the function in RAX with shared.values
	yield    uintptr // with the request in RAX
	trap     uintptr
	overflow uintptr // jumped to from the start of a function
	poll     uintptr
	link     uintptr // called in place of a function
}

func (e *Engine) start() error {
	e.shared = (*shared)(unsafe.Pointer(&e.code.Data[0]))
	e.shared.fuel, e.shared.stackLimit = fullTank, e.stack.Bottom()+stackReserve
	e.exits.origin = e.code.Next()
	a := &amd64.Assembler{Origin: e.code.Next()}
	leaveVectors := func() {
		if e.compiler.modern {
			a.Vzeroupper()
		}
	}
	ask := func(request int64) uintptr {
		start := a.PC()
		a.MovImm(4, amd64.RAX, request)
		a.JmpTo(e.stubs.yield)
		return start
	}
	e.stubs.yield = a.PC()
	leaveVectors()
	e.stack.EmitYield(a)
	e.stubs.trap, e.stubs.overflow = ask(requestTrap), ask(requestOverflow)

	e.stubs.poll = a.PC()
	a.MovImm(8, fuel, fullTank)
	ask(requestPoll)

	e.stubs.link = a.PC()
	a.Mov(8, near(&e.shared.callee), amd64.RAX)
	a.MovImm(4, amd64.RAX, requestLink)
	a.CallTo(e.stubs.yield)
	a.JmpIndirect(amd64.RAX)

	e.stubs.enter = a.PC()
	a.ALU(amd64.Cmp, 8, amd64.RSP, near(&e.shared.stackLimit))
	a.JccTo(amd64.Below, e.stubs.overflow)
	a.MovImm(8, arenaBase, int64(execmem.Address(e.module.Arena.Mem)))
	a.Mov(8, fuel, near(&e.shared.fuel))
	for i, r := range allocatable[:valuesInRegisters] {
		a.Mov(8, r, near(&e.shared.values[i]))
	}
	a.CallIndirect(amd64.RAX)
	for i, r := range allocatable[:valuesInRegisters] {
		a.Mov(8, near(&e.shared.values[i]), r)
	}
	a.Mov(8, near(&e.shared.fuel), fuel)
	leaveVectors()
	a.Ret()
	_, err := e.code.Append(a.Finish())
	return err
}

// exit describes a call instruction in generated code. It lets a failed check
// be nothing but a call, and the stack be walked with no frame pointer.
type exit struct {
	after  uint32 // the return address, from exits.origin
	frame  int32  // in words
	site   ir.Site
	callee int32   // an ID, the complement of a library index, or 0
	args   [3]home // for a check, its values; for a call, how many it passes and gets
}

type exits struct {
	origin uintptr
	list   []exit  // by address
	consts []int64 // a negative home in args is the complement of an index here
}

// at returns the exit with a return address, or nil if that is not in a function.
func (x *exits) at(after uintptr) *exit {
	offset := after - x.origin
	i := sort.Search(len(x.list), func(i int) bool { return uintptr(x.list[i].after) >= offset })
	if i == len(x.list) || uintptr(x.list[i].after) != offset {
		return nil
	}
	return &x.list[i]
}

// failedCheck returns the trap of the code that has yielded.
func (e *Engine) failedCheck() *ir.Trap {
	frames := e.stack.Frames()
	check := e.exits.at(uintptr(frames[0]))
	var args [3]int64
	for i, h := range check.args {
		switch {
		case h < 0:
			args[i] = e.exits.consts[^h]
		case h >= firstSlot:
			args[i] = int64(frames[1+h-firstSlot])
		case h != nowhere:
			args[i] = int64(e.stack.Register(amd64.Reg(h)))
		}
	}
	return ir.CheckFailed(check.site, args[0], args[1], args[2])
}

// locate tells trap where the code that has yielded is. The first return address
// is skip words up the stack.
func (e *Engine) locate(trap *ir.Trap, skip int64) *ir.Trap {
	frames := e.stack.Frames()[skip:]
	for depth := 0; ; depth++ {
		call := e.exits.at(uintptr(frames[0]))
		switch {
		case call == nil:
			return trap
		case depth == 0 && call.site != ir.SiteStackOverflow:
			trap.Site = call.site
		case depth > 0 && call.callee >= 0:
			trap.Callers = append(trap.Callers, call.site)
		}
		frames = frames[1+call.frame:]
	}
}

// pool holds the constants of all functions, once each, near the code.
type pool struct {
	free  []byte
	known map[string]uintptr
	full  bool
}

func newPool(room []byte) pool { return pool{free: room, known: map[string]uintptr{}} }

// bytes returns memory that holds data, whose length is a power of two.
func (p *pool) bytes(data []byte) amd64.Mem {
	addr, ok := p.known[string(data)]
	if !ok {
		addr = execmem.Address(p.free)
		padding := int(-addr) & (min(len(data), 32) - 1)
		if p.full = p.full || padding+len(data) >= len(p.free); !p.full {
			addr += uintptr(padding)
			p.free = p.free[padding+copy(p.free[padding:], data):]
			p.known[string(data)] = addr
		}
	}
	return amd64.Near(addr)
}

func (p *pool) word(n uint64) amd64.Mem {
	return p.bytes(binary.LittleEndian.AppendUint64(make([]byte, 0, 8), n))
}

// vector returns memory that holds 32 bytes, of which byte i is at(i).
func (p *pool) vector(at func(i int) byte) amd64.Mem {
	var data [32]byte
	for i := range data {
		data[i] = at(i)
	}
	return p.bytes(data[:])
}

func (p *pool) repeated(x byte) amd64.Mem { return p.vector(func(int) byte { return x }) }
