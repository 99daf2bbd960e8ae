package jit

import (
	"unsafe"

	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
	"github.com/riser-sim/riser/vm/internal/x86/x87"
)

// The host's x87 runs the guest's instructions as they are, while no exception
// is unmasked. Run lends it the guest's registers when it enters a trace that
// needs them. A trace that finds them absent returns to Go, and is then entered
// in that way.

// x87Loan is the guest's x87 while the host's stands in for it.
type x87Loan struct {
	live  uint32
	last  PointID // of the last instruction that sets the instruction pointer, or 0
	image [x87.MaxImage]byte
}

var (
	loanLayout = x87.Layout{Wide: true, Registers: true}

	x87Live  = field(unsafe.Offsetof(layout.x87) + unsafe.Offsetof(layout.x87.live))
	x87Last  = field(unsafe.Offsetof(layout.x87) + unsafe.Offsetof(layout.x87.last))
	x87Image = field(unsafe.Offsetof(layout.x87) + unsafe.Offsetof(layout.x87.image))
)

const (
	opSaveX87      amd64.Opcode = 0xdd
	frstor, fnsave              = 4, 6
)

// Of a control word, the bits in usualMask equal usualControl if all exceptions are masked.
const usualMask, usualControl, reservedPrecision, precisionMask = 0xe0ff, 0x7f, 0x100, 0x300

// CanLendX87 reports whether a state of the x87 allows Env.X87.
func CanLendX87(s *arch.X87) bool {
	return s.Control&usualMask == usualControl && s.Control&precisionMask != reservedPrecision && s.Status&(x87.ErrorSummary|x87.Busy) == 0
}

func (l *x87Loan) lend(s *arch.X87) {
	l.live, l.last = 1, 0
	loanLayout.Save(s, l.image[:])
}

// collect takes back all but the pointers, which are the host's.
func (l *x87Loan) collect(s *arch.X87) {
	var host arch.X87
	loanLayout.Restore(&host, l.image[:])
	s.Regs, s.Control, s.Status, s.Valid, l.live = host.Regs, host.Control, host.Status, host.Valid, 0
}

func (e *Engine) collectX87() {
	s, loan := &e.ctx.State, &e.ctx.x87
	if loan.collect(&s.X87); loan.last != 0 {
		s.X87.IP, s.X87.CS = e.Point(loan.last).IP, s.Seg[arch.CS].Selector
	}
}

// emitMoveX87 is FRSTOR or FNSAVE, if the registers are on loan.
func emitMoveX87(a *amd64.Assembler, direction uint8) {
	done := a.NewLabel()
	a.ALUImm(amd64.Cmp, 4, x87Live, 0)
	a.JccShort(amd64.Equal, done)
	a.OpExt(4, opSaveX87, direction, x87Image, 0, 0)
	a.Bind(done)
}

// x87Samples has an encoding of each instruction whose results the manual fixes
// exactly. Memory is at RAX.
var x87Samples = []uint16{
	0xd9c1, 0xdb00, 0xd9eb, 0xd8f1, 0xda08, 0xdcc1, 0xdec9, // loads and arithmetic
	0xd8d1, 0xd8d9, 0xda10, 0xda18, 0xded9, 0xdde1, 0xdde9, 0xdae9, 0xdbf1, 0xdff1, 0xdbe9, 0xdfe9, 0xd9e4, 0xd9e5, // comparisons
	0xddd1, 0xddd9, 0xdb10, 0xdb18, 0xdb08, 0xd9c9, 0xdbc1, // stores and moves
	0xd9e0, 0xd9e1, 0xd9fa, 0xd9fc, 0xd928, 0xd938, 0xdfe0, // the rest
}

// probeX87 finds those of them after which the host leaves the undefined
// condition codes as the interpreter does.
func (e *Engine) probeX87() {
	loan, a := &e.ctx.x87, &amd64.Assembler{}
	const operand = 0x37f // a number, and a control word too
	for _, sample := range x87Samples {
		var in decode.Inst
		code := []byte{byte(sample >> 8), byte(sample)}
		decode.Decode(&in, code, decode.Mode64)
		a.Reset(e.code.Next())
		a.MovImm(8, amd64.RCX, int64(uintptr(unsafe.Pointer(&loan.image))))
		a.OpExt(4, opSaveX87, frstor, amd64.At(amd64.RCX, 0), 0, 0)
		a.MovImm(4, amd64.At(amd64.RAX, 0), operand)
		a.Bytes(code...)
		a.OpExt(4, opSaveX87, fnsave, amd64.At(amd64.RCX, 0), 0, 0)
		a.Ret()
		e.place(a)
		agrees := true
		for _, codes := range [2]uint16{0, x87.C0 | x87.C1 | x87.C2 | x87.C3} {
			pi := arch.Float80{Mantissa: 0xc90fdaa22168c235, SignExp: 0x4000}
			got := arch.X87{Control: operand, Status: codes, Valid: 3, Regs: [8]arch.Float80{pi, pi}}
			want := arch.State{X87: got}
			loan.lend(&got)
			e.stack.Enter(a.Origin, uint64(uintptr(unsafe.Pointer(&e.ctx.stash))))
			loan.collect(&got)
			if in.HasMem && x87Stores(in.Op) && in.Op < decode.Fldcw {
				x87.Store(&want.X87, &in)
			} else if in.Op < decode.Fldcw {
				x87.Execute(&want, &in, arch.Float80{Mantissa: operand})
			}
			agrees = agrees && got == want.X87
		}
		e.exactX87[in.Op-decode.FirstFloat] = agrees
	}
}

func x87Stores(op decode.Op) bool {
	return op >= decode.Fst && op <= decode.Fbstp || op == decode.Fnstcw || op == decode.Fnstsw
}

func (t *translator) x87Effect(in *decode.Inst) effect {
	e := effect{emit: (*translator).x87, plain: true, stores: x87Stores(in.Op)}
	switch in.Op {
	case decode.Fwait:
		return when(t.env.X87, effect{emit: func(*translator) {}, plain: true})
	case decode.Fldcw:
		e.plain, e.exits = false, true
	case decode.Fcmov:
		e.reads = arch.CF | arch.ZF | arch.PF
	case decode.Fcomi, decode.Fcomip, decode.Fucomi, decode.Fucomip:
		e.writes = allFlags
	}
	undocumented := in.Op == decode.Fstp && in.Code == 0xd9 && !in.HasMem
	return when(t.env.X87 && t.exactX87[in.Op-decode.FirstFloat] && !undocumented, e)
}

func (t *translator) x87() {
	in := t.in
	if t.reachWith(in.Op != decode.Fldcw); in.Op == decode.Fldcw {
		t.requireUsualControl()
	}
	if t.prepareFlags(); in.HasMem {
		t.OpExt(4, amd64.Opcode(in.Code), in.ModRM>>3&7, t.memory, 0, 0)
	} else {
		t.Bytes(in.Code, in.ModRM)
	}
	if in.Args[0].Kind == decode.Reg { // FNSTSW AX
		t.Mov(2, guestRAX, amd64.RAX)
	}
	if in.Op < decode.Fldcw {
		t.MovImm(4, x87Last, int64(t.unit.First)+int64(t.index))
	}
	t.wroteFlags()
}

// requireUsualControl is CanLendX87 for the operand of FLDCW.
func (t *translator) requireUsualControl() {
	t.clobberFlags()
	t.Movzx(2, scratch, t.memory)
	t.ALUImm(amd64.Xor, 4, scratch, usualControl|reservedPrecision)
	t.TestImm(4, scratch, usualMask)
	t.bailIf(amd64.NotEqual)
	t.TestImm(4, scratch, precisionMask)
	t.bailIf(amd64.Equal)
}

// storeFlags is SAHF, by which older code branches on the x87's condition codes.
func (t *translator) storeFlags() {
	t.prepareFlags()
	t.Mov(4, scratch, guestRAX)
	t.Bytes(sahf)
	t.wroteFlags()
}
