// Package jit translates hot guest code to amd64 and runs it.
//
// The unit of translation is a trace: a path through one page, with one entry
// and an exit at each branch. Twelve guest registers live in host registers,
// and the guest's status flags are the host's, worked out again if a check that
// overwrote them fails (flags.go, recipe.go). Traces jump to each other once Go has linked them.
//
// Translated code never raises an exception, walks a page table or reaches a
// device. Before an instruction that would, it returns to Go with the precise
// state, and the interpreter executes that instruction. It does the same if the
// budget does not cover a trace. Almost any instruction of a trace is a [Point]
// at which translated code can be entered again.
//
// Nothing is ever unlinked: a trace that is given up starts with a jump. A jump to another page checks that the TLB still
// holds the view that it was linked for, and so does the target of an indirect jump.
package jit

import (
	"unsafe"

	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/tlb"
)

// Context is all the data that translated code touches, guest RAM aside. It
// holds no pointers, and must not be on the Go heap if an Engine uses it.
type Context struct {
	// The host's stack pointer rests at top, where it doubles as the base of
	// the other fields.
	_   [64 << 10]byte
	top uint64

	flags       uint32 // the status flags, as the type saved describes
	vectorsLive uint32 // whether the host's XMM registers and MXCSR are the guest's

	cells [cellCount]uint64 // values that recipes need
	stash uint64            // a value that outlives the scratch registers

	State arch.State

	x87 x87Loan

	firstPass int64 // the budget during the first pass of a loop
	codeBase  uintptr
	is64Bit   bool
	hostSP    uintptr
	hostMXCSR uint32
	budget    int64
	entry     uintptr
	spanHomes [MaxSteps]uintptr

	retiredAtEnd uint64 // State.Retired once the budget is used up

	// While TimestampKnown, RDTSC is allowed and gives State.Retired + TimestampAhead.
	TimestampKnown bool
	TimestampAhead uint64

	// Room holds, for reads and for writes outside 64-bit mode, the size of
	// each segment, or 0 if the interpreter must check each access.
	Room [2][6]uint64

	Zones tlb.Zones

	// countMasks holds the bits of flags that a shift by CL defines, indexed by
	// whether it rotates, whether it has 64 bits, and the count.
	countMasks [2][2][256]uint32

	// targets holds host addresses, at the hash of a guest address plus the
	// number of its Env. Each checks that it was meant.
	targets [1<<targetBits + maxEnvs]uintptr

	// TLB is the supervisor's set, then the user's.
	TLB [2]tlb.Set
}

// layout is never dereferenced; it only has offsets.
var layout *Context

func field(offset uintptr) amd64.Mem {
	return amd64.At(amd64.RSP, int32(offset-unsafe.Offsetof(layout.top)))
}

func stateField(offset uintptr) amd64.Mem { return field(unsafe.Offsetof(layout.State) + offset) }

// The fields, as translated code addresses them.
var (
	savedFlags     = field(unsafe.Offsetof(layout.flags))
	vectorsLive    = field(unsafe.Offsetof(layout.vectorsLive))
	stash          = field(unsafe.Offsetof(layout.stash))
	hostSP         = field(unsafe.Offsetof(layout.hostSP))
	cells          = field(unsafe.Offsetof(layout.cells))
	codeBase       = field(unsafe.Offsetof(layout.codeBase))
	firstPass      = field(unsafe.Offsetof(layout.firstPass))
	zoneTable      = field(unsafe.Offsetof(layout.Zones))
	is64Bit        = field(unsafe.Offsetof(layout.is64Bit))
	spanHomes      = field(unsafe.Offsetof(layout.spanHomes))
	hostMXCSR      = field(unsafe.Offsetof(layout.hostMXCSR))
	budgetField    = field(unsafe.Offsetof(layout.budget))
	entryField     = field(unsafe.Offsetof(layout.entry))
	retiredAtEnd   = field(unsafe.Offsetof(layout.retiredAtEnd))
	timestampKnown = field(unsafe.Offsetof(layout.TimestampKnown))
	timestampAhead = field(unsafe.Offsetof(layout.TimestampAhead))
	roomTable      = field(unsafe.Offsetof(layout.Room))
	countMasks     = field(unsafe.Offsetof(layout.countMasks))
	targetTable    = field(unsafe.Offsetof(layout.targets))

	guestGPRs     = stateField(unsafe.Offsetof(layout.State.GPR))
	guestRIP      = stateField(unsafe.Offsetof(layout.State.RIP))
	guestRFLAGS   = stateField(unsafe.Offsetof(layout.State.RFLAGS))
	guestXMM      = stateField(unsafe.Offsetof(layout.State.XMM))
	guestMXCSR    = stateField(unsafe.Offsetof(layout.State.MXCSR))
	guestINTR     = stateField(unsafe.Offsetof(layout.State.INTR))
	guestTSCAux   = stateField(unsafe.Offsetof(layout.State.MSR) + unsafe.Offsetof(layout.State.MSR.TSCAux))
	guestKernelGS = stateField(unsafe.Offsetof(layout.State.MSR) + unsafe.Offsetof(layout.State.MSR.KernelGSBase))
)

func segmentField(seg uint8, offset uintptr) amd64.Mem {
	return stateField(unsafe.Offsetof(layout.State.Seg) + uintptr(seg)*unsafe.Sizeof(arch.Segment{}) + offset)
}

func segmentBase(seg uint8) amd64.Mem { return segmentField(seg, unsafe.Offsetof(arch.Segment{}.Base)) }

func segmentSelector(seg uint8) amd64.Mem {
	return segmentField(seg, unsafe.Offsetof(arch.Segment{}.Selector))
}

func tlbSet(user bool) uintptr {
	return unsafe.Offsetof(layout.TLB) + uintptr(bit(user))*unsafe.Sizeof(layout.TLB[0])
}

// tlbMap returns the first Start and the first Host of a TLB map.
func tlbMap(user, write bool) (start, host amd64.Mem) {
	at := tlbSet(user) + unsafe.Offsetof(layout.TLB[0].Read)
	if write {
		at = tlbSet(user) + unsafe.Offsetof(layout.TLB[0].Write)
	}
	return field(at + unsafe.Offsetof(layout.TLB[0].Read.Start)), field(at + unsafe.Offsetof(layout.TLB[0].Read.Host))
}

// tlbCode returns where the TLB names the view of a linear address.
func tlbCode(user bool, linear uint64) amd64.Mem {
	return field(tlbSet(user) + unsafe.Offsetof(layout.TLB[0].Code) + 4*uintptr(tlb.Index(linear)))
}

func indexed(m amd64.Mem, index amd64.Reg, scale uint8) amd64.Mem {
	return amd64.Indexed(m.Base, index, scale, m.Disp)
}

func bit(b bool) int32 {
	if b {
		return 1
	}
	return 0
}
