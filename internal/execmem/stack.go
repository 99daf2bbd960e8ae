package execmem

import (
	"unsafe"

	"github.com/riser-sim/riser/internal/amd64"
)

// switchState is shared with the trampolines, and lies above the stack.
type switchState struct {
	goSP, goBP uintptr
	sp         uintptr // of generated code
	pc         uintptr // where it goes on; 0 once it has returned
	value      uint64  // RAX, in both directions
}

// activation is an Enter that has not returned.
type activation struct{ base, pc uintptr }

// Stack runs generated code. That code may change every general and vector
// register, but must leave the direction flag and MXCSR as it found them.
type Stack struct {
	mem    []byte
	state  *switchState
	active []activation
}

// NewStack reserves a stack of size bytes, above a guard page.
func NewStack(size int) (*Stack, error) {
	size = pageSize + roundToPage(size)
	mem, err := mapStack(size + pageSize)
	if err != nil {
		return nil, err
	}
	state := (*switchState)(unsafe.Pointer(&mem[size]))
	state.sp = Address(mem[size:])
	return &Stack{mem: mem, state: state}, nil
}

// Bottom returns the lowest address of the stack.
func (s *Stack) Bottom() uintptr { return Address(s.mem) + pageSize }

// Enter calls entry with arg in RAX, and returns RAX when the code returns or
// yields. Code that has yielded waits for Resume or Abandon, and until then
// Enter may run other code below it on the stack.
func (s *Stack) Enter(entry uintptr, arg uint64) (value uint64, yielded bool) {
	s.active = append(s.active, activation{base: s.state.sp})
	s.state.pc, s.state.value = entry, arg
	enter(s.state)
	return s.outcome()
}

// Resume continues the code that yielded last, with value in RAX.
func (s *Stack) Resume(value uint64) (uint64, bool) {
	s.state.pc, s.state.value = s.active[len(s.active)-1].pc, value
	resume(s.state)
	return s.outcome()
}

func (s *Stack) outcome() (uint64, bool) {
	if s.state.pc == 0 {
		s.Abandon()
		return s.state.value, false
	}
	s.active[len(s.active)-1].pc = s.state.pc
	return s.state.value, true
}

// Yielded returns how many entries wait for Resume or Abandon.
func (s *Stack) Yielded() int { return len(s.active) }

// Abandon discards the code that yielded last.
func (s *Stack) Abandon() {
	last := len(s.active) - 1
	s.state.sp, s.active = s.active[last].base, s.active[:last]
}

// savedRegisters is how many the yield routine pushes: all but RAX and RSP.
const savedRegisters = 14

// Frames returns the stack of the code that yielded last, not a copy: from the
// return address of its call of the yield routine to that of its entry.
func (s *Stack) Frames() []uint64 {
	start := s.state.sp + 8*savedRegisters
	end := s.active[len(s.active)-1].base - 8
	return unsafe.Slice((*uint64)(unsafe.Pointer(&s.mem[start-Address(s.mem)])), (end-start)/8)
}

// Register returns what r, which is neither RAX nor RSP, held in the code that
// yielded last.
func (s *Stack) Register(r amd64.Reg) uint64 {
	pushedLater := uintptr(amd64.R15 - r)
	if r < amd64.RSP {
		pushedLater--
	}
	return *(*uint64)(unsafe.Pointer(&s.mem[s.state.sp+8*pushedLater-Address(s.mem)]))
}

// EmitYield assembles a routine that code running on s calls to yield RAX to Go.
// It keeps the other general registers, but not the flags or vector registers.
func (s *Stack) EmitYield(a *amd64.Assembler) {
	field := func(offset uintptr) amd64.Mem { return amd64.At(amd64.RDI, int32(offset)) }
	for r := amd64.RCX; r <= amd64.R15; r++ {
		if r != amd64.RSP {
			a.Push(r)
		}
	}
	resumed := a.NewLabel()
	a.MovImm(8, amd64.RDI, int64(uintptr(unsafe.Pointer(s.state))))
	a.Mov(8, field(unsafe.Offsetof(s.state.value)), amd64.RAX)
	a.LeaLabel(amd64.RAX, resumed)
	a.Mov(8, field(unsafe.Offsetof(s.state.pc)), amd64.RAX)
	a.Mov(8, field(unsafe.Offsetof(s.state.sp)), amd64.RSP)
	a.Mov(8, amd64.RSP, field(unsafe.Offsetof(s.state.goSP)))
	a.Mov(8, amd64.RBP, field(unsafe.Offsetof(s.state.goBP)))
	a.Ret()
	a.Bind(resumed)
	for r := amd64.R15; r >= amd64.RCX; r-- {
		if r != amd64.RSP {
			a.Pop(r)
		}
	}
	a.Ret()
}

// Close releases the stack.
func (s *Stack) Close() error {
	err := unmap(s.mem)
	*s = Stack{}
	return err
}
