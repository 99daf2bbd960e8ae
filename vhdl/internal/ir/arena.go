package ir

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"sort"
)

// The layout of the arena. Allocation grows up from FirstAddress, and the
// scratch stack, which is empty between calls, up from StackBase.
const (
	AddrTop      = 64 // holds the end of what is allocated, in 8 bytes
	AddrStack    = 72 // holds the end of the scratch stack, in 8 bytes
	FirstAddress = 4096
	StackBase    = 0xe000_0000
	StackLimit   = 0xffff_0000

	// MaxObject is the largest allocation and the longest bulk operation.
	MaxObject = 1 << 30

	// An access that starts at any 32-bit address ends inside the mapping.
	mappedSize = 1<<32 + MaxObject + 4096
)

// ErrArenaFull says that a design needs more memory than there are addresses for.
var ErrArenaFull = errors.New("the design needs more than 3.5 GiB of memory, or more than 1 GiB for one object")

// Arena is all the memory of a simulation. It starts as zeros, never moves, and
// costs nothing where it is not touched. Mem[:Top()] is the whole state.
type Arena struct {
	Mem []byte

	frozen    []Span // sorted; Hi is exclusive
	constants map[string]int64
}

func newArena() (*Arena, error) {
	mem, err := reserve(mappedSize)
	if err != nil {
		return nil, fmt.Errorf("reserving address space for the simulation: %w", err)
	}
	a := &Arena{Mem: mem, constants: map[string]int64{}}
	a.Store(8, AddrTop, FirstAddress)
	a.Store(8, AddrStack, StackBase)
	return a, nil
}

func (a *Arena) release() error {
	mem := a.Mem
	if mem == nil {
		return nil
	}
	a.Mem = nil
	return unreserve(mem)
}

// Top returns the end of what is allocated.
func (a *Arena) Top() int64 { return a.Load(8, AddrTop) }

// TryAlloc returns the address of size zero bytes, suitably aligned, or false
// if there is no room.
func (a *Arena) TryAlloc(size int64) (int64, bool) {
	if size < 0 || size > MaxObject {
		return 0, false
	}
	align := int64(1) << min(bits.Len64(uint64(max(size, 1)-1)), 5)
	addr := (a.Top() + align - 1) &^ (align - 1)
	if addr+size > StackBase {
		return 0, false
	}
	a.Store(8, AddrTop, addr+size)
	return addr, true
}

// Alloc is TryAlloc for callers that recover from a panic with [ErrArenaFull].
func (a *Arena) Alloc(size int64) int64 {
	addr, ok := a.TryAlloc(size)
	if !ok {
		panic(ErrArenaFull)
	}
	return addr
}

// Const returns the address of a frozen copy of data. Equal data share one.
func (a *Arena) Const(data []byte) int64 {
	addr, ok := a.constants[string(data)]
	if !ok {
		addr = a.Alloc(int64(len(data)))
		copy(a.Mem[addr:], data)
		a.Freeze(addr, int64(len(data)))
		a.constants[string(data)] = addr
	}
	return addr
}

// Freeze promises that n bytes will never change, so reads of them can be folded.
func (a *Arena) Freeze(addr, n int64) {
	if n > 0 && !a.Frozen(addr, n) {
		a.frozen = slices.Insert(a.frozen, a.frozenAfter(addr), Span{addr, addr + n})
	}
}

// Frozen reports whether n bytes lie within something frozen.
func (a *Arena) Frozen(addr, n int64) bool {
	i := a.frozenAfter(addr)
	return i > 0 && n <= a.frozen[i-1].Hi-addr
}

func (a *Arena) frozenAfter(addr int64) int {
	return sort.Search(len(a.frozen), func(i int) bool { return a.frozen[i].Lo > addr })
}

// Bytes returns the n bytes at addr, not a copy.
func (a *Arena) Bytes(addr, n int64) []byte {
	start := int64(uint32(addr))
	return a.Mem[start : start+n : start+n]
}

// Load returns the size bytes at addr, zero-extended. Size is 1, 2, 4 or 8.
func (a *Arena) Load(size int, addr int64) int64 {
	s := a.Mem[uint32(addr):]
	switch size {
	case 1:
		return int64(s[0])
	case 2:
		return int64(binary.LittleEndian.Uint16(s))
	case 4:
		return int64(binary.LittleEndian.Uint32(s))
	}
	return int64(binary.LittleEndian.Uint64(s))
}

// LoadSigned returns the size bytes at addr, sign-extended.
func (a *Arena) LoadSigned(size int, addr int64) int64 {
	return Eval(OpSext, a.Load(size, addr), int64(8*size))
}

// Store writes the low size bytes of x at addr.
func (a *Arena) Store(size int, addr, x int64) {
	s := a.Mem[uint32(addr):]
	switch size {
	case 1:
		s[0] = byte(x)
	case 2:
		binary.LittleEndian.PutUint16(s, uint16(x))
	case 4:
		binary.LittleEndian.PutUint32(s, uint32(x))
	default:
		binary.LittleEndian.PutUint64(s, uint64(x))
	}
}
