// Package arch holds the architectural state of an x86-64 processor as plain
// data, and names its bits. The interpreter, the translator and the loaders
// share it. "SDM" in comments is Intel's Software Developer's Manual.
package arch

// Indexes of State.GPR, as instructions encode them.
const (
	RAX = iota
	RCX
	RDX
	RBX
	RSP
	RBP
	RSI
	RDI
	R8
	R9
	R10
	R11
	R12
	R13
	R14
	R15
)

// Indexes of State.Seg, as instructions encode them.
const (
	ES = iota
	CS
	SS
	DS
	FS
	GS
)

// State is all that a processor remembers. It has a fixed size and no
// pointers, so encoding/binary can write it and a snapshot is a copy.
type State struct {
	GPR    [16]uint64
	RIP    uint64
	RFLAGS uint64

	Seg        [6]Segment
	LDTR, TR   Segment
	GDTR, IDTR Table
	CPL        uint8

	CR0, CR2, CR3, CR4 uint64
	EFER               uint64
	PDPTE              [4]uint64 // loaded with CR3 under PAE paging (SDM 3, 4.4.1)
	DR                 [8]uint64 // 4 and 5 are unused
	MSR                MSRs

	XMM   [16][2]uint64 // low half first
	MXCSR uint32
	X87   X87

	Retired uint64 // instructions since power-on

	Halted     bool
	Shadow     bool   // STI or a load of SS holds interrupts off for one instruction
	DebugTraps uint64 // DR6 bits of a #DB that is due before the next instruction
	INTR       bool   // level of the interrupt input
	NMIPending bool
	NMIBlocked bool // from an NMI's delivery to the next IRET
	A20Masked  bool
}

// MSRs are the model-specific registers that have no other home.
type MSRs struct {
	STAR, LSTAR, CSTAR, FMASK            uint64
	KernelGSBase                         uint64
	SysenterCS, SysenterESP, SysenterEIP uint64
	PAT                                  uint64
	TSCOffset                            uint64 // added to the system's timestamp
	TSCAux                               uint64

	// Memory types have no effect, as there are no caches.
	MTRRDefault  uint64
	MTRRFixed    [11]uint64
	MTRRVariable [16]uint64 // base and mask in turn
}

// X87 is the state of the floating-point unit.
type X87 struct {
	Regs            [8]Float80 // physical order: ST(i) is Regs[(TOP+i)%8]
	Control, Status uint16
	Valid           uint8 // bit i says that Regs[i] is not empty, as FXSAVE stores it
	Opcode          uint16
	IP, DP          uint64
	CS, DS          uint16
}

// Float80 is a double extended-precision number.
type Float80 struct {
	Mantissa uint64
	SignExp  uint16
}

// Table is GDTR or IDTR.
type Table struct {
	Base  uint64
	Limit uint16
}

// PowerOn returns the state after RESET (SDM 3, table 10-1), except that the
// MTRRs are enabled and the x87 is initialized, as a guest that starts without a BIOS expects.
func PowerOn() State {
	const mtrrEnabled, writeBack = 1 << 11, 6
	s := State{
		RIP:    0xfff0,
		RFLAGS: FlagsFixed,
		LDTR:   Segment{Limit: 0xffff, Attr: SegPresent | TypeLDT},
		TR:     Segment{Limit: 0xffff, Attr: SegPresent | TypeTSS32 | TypeBusy},
		GDTR:   Table{Limit: 0xffff},
		IDTR:   Table{Limit: 0xffff},
		CR0:    CR0CD | CR0NW | CR0ET,
		DR:     [8]uint64{6: DR6Fixed, 7: DR7Fixed},
		MSR:    MSRs{PAT: 0x0007040600070406, MTRRDefault: mtrrEnabled | writeBack},
		MXCSR:  0x1f80,
		X87:    X87{Control: 0x37f},
	}
	s.GPR[RDX] = Signature
	for i := range s.Seg {
		s.Seg[i] = Segment{Limit: 0xffff, Attr: AttrData}
	}
	s.Seg[CS] = Segment{Selector: 0xf000, Base: 0xffff0000, Limit: 0xffff, Attr: AttrCode}
	return s
}

// EnterFlat32 puts the processor in 32-bit protected mode at ring 0 with
// paging off and 4 GiB segments, as boot protocols ask.
func (s *State) EnterFlat32(code, data uint16) {
	s.CR0 = CR0PE | CR0ET
	s.CPL = 0
	for i := range s.Seg {
		s.Seg[i] = FlatSegment(data, AttrData|SegBig)
	}
	s.Seg[CS] = FlatSegment(code, AttrCode|SegBig)
}
