package jit

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// MaxSteps is the length of the longest trace.
const MaxSteps = 64

// Env is the part of the processor's state that a translation takes for granted.
// No translated instruction changes it.
type Env struct {
	CodeEnd   uint64 // the first offset past the code segment
	CodeBase  uint32
	Mode      decode.Mode
	StackSize uint8 // of the stack pointer, in bytes
	CPL       uint8
	Flat      uint8 // a bit for each segment whose offsets are linear addresses, unchecked
	Identity  bool  // each entry of the TLB maps an address to itself, where Identical holds
	Vector    bool  // no SSE instruction can fault but for its memory operand
	X87       bool  // nor can any x87 instruction
}

// EnvID stands for an Env until the engine is flushed. None is 0.
type EnvID uint16

const maxEnvs = 4096

func (e *Env) user() bool { return e.CPL == 3 }

func (e *Env) isFlat(seg uint8) bool { return e.Flat>>seg&1 != 0 }

// Linear returns the linear address of an offset in the code segment.
func (e *Env) Linear(ip uint64) uint64 {
	if e.Mode == decode.Mode64 {
		return ip
	}
	return uint64(e.CodeBase + uint32(ip))
}

// reaches reports whether a near branch may go to an offset.
func (e *Env) reaches(ip uint64) bool {
	if e.Mode == decode.Mode64 {
		return arch.Canonical(ip)
	}
	return ip < e.CodeEnd
}

// Step is an instruction at its offset in the code segment.
type Step struct {
	Inst *decode.Inst
	IP   uint64
}

// Next returns the offset after the instruction.
func (s Step) Next() uint64 { return s.IP + uint64(s.Inst.Len) }

// Target returns where a branch with an immediate operand leads.
func (s Step) Target() uint64 { return (s.Next() + uint64(s.Inst.Imm)) & arch.Mask(s.Inst.Size) }

// Trace is a path through one page of code. Any step but the last that
// branches is a direct Jmp or a Jcc, and the next step is one of its successors.
type Trace struct {
	Steps []Step
	Env   EnvID
	View  uint32 // what the TLB's Code holds for the page
	Tail  uint32 // and for the next page, if the only step straddles both

	// Indirect says that the trace is usually reached by an indirect jump.
	Indirect bool

	// Zoned says that the code maps to itself, so that its data probably does too.
	Zoned bool

	// Unlikely has a bit for each Jcc that has nearly always gone on to the next step.
	Unlikely uint64
}

// Unit is a translated trace.
type Unit struct {
	First PointID
	Env   EnvID

	changes    uint16 // the registers that a tag must not need
	readsFlags bool
	zoned      bool
	unlikely   uint64

	fromHost  uintptr // its entry with the flags in the host's
	fromSaved uintptr // its entry with the flags saved
	landing   uintptr // its entry from an indirect jump, once there is one
}

// PointID names a Point until the engine is flushed. None is 0.
type PointID uint32

// Point is the moment before a step of a translated trace.
type Point struct {
	Step
	View      uint32
	Env       EnvID
	Left      uint8 // steps from here to the end of the trace
	Straddles bool  // its instruction ends in another page, which View says nothing of

	code     codeOffset // 0 if translated code cannot be entered here
	slowPath codeOffset
	twin     PointID
	index    uint8 // in the trace
	prepaid  uint8 // the steps from here that the budget has been charged for
	stalls   uint8 // of the trace, at its first point

	translated bool
	divertible bool // its slow path is to lead to its twin
	inTwin     bool
	vector     bool // the trace uses the XMM registers
	x87        bool // and the x87
}

// codeOffset is a place in an engine's code.
type codeOffset uint32

// link is a jump out of a trace.
type link struct {
	ip       uint64
	site     uintptr // of the jump's displacement; 0 if it is not to be patched
	viewSite uintptr // of the view that a jump to another page checks for
	view     uint32  // of a jump within a page
	env      EnvID
	flags    handover
	pass     uint8 // the steps of a loop that spins, if this is its way back
}
