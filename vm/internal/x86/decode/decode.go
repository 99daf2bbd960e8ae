package decode

import "github.com/riser-sim/riser/vm/internal/x86/arch"

// Mode is the kind of code segment, as the size of its addresses in bytes.
type Mode uint8

// The modes.
const (
	Mode16 Mode = 2
	Mode32 Mode = 4
	Mode64 Mode = 8
)

const (
	rexB = 1 << iota
	rexX
	rexR
	rexW
)

type decoder struct {
	in   *Inst
	code []byte
	pos  int // may pass the end of code, which then reads as zeros
	mode Mode

	rex       uint8
	otherSize bool
	lock      bool
	override  bool
	haveModRM bool
}

// Decode fills in with the instruction at the start of code; an undefined one
// has Op Invalid. It returns false if the instruction runs past the end of code
// or past MaxLen.
func Decode(in *Inst, code []byte, mode Mode) bool {
	*in = Inst{AddrSize: uint8(mode), Seg: arch.DS, Base: NoReg, Index: NoReg}
	d := decoder{in: in, code: code[:min(len(code), MaxLen)], mode: mode}
	in.Code = d.prefixes()
	e := &oneByte[in.Code]
	switch {
	case in.Code == 0x0f:
		in.Code = d.next()
		e = &twoByte[in.Code]
	case in.Code == 0x90 && d.rex&rexB == 0:
		e = &entry{op: Nop} // unlike XCHG EAX, EAX it keeps the upper half
	}
	e = d.choose(e)
	in.Op, in.Size = e.op, d.operandSize(e.attrs)
	for i, s := range e.args {
		if s == 0 {
			break
		}
		in.Args[i] = d.operand(s)
	}
	if !d.legal(e) {
		in.Op = Invalid
	}
	in.Len = uint8(d.pos)
	return d.pos <= len(d.code)
}

func (d *decoder) legal(e *entry) bool {
	if d.mode == Mode64 && e.attrs&not64 != 0 || d.mode != Mode64 && e.attrs&only64 != 0 {
		return false
	}
	return !d.lock || e.op.lockable() && d.in.Args[0].Kind == Mem
}

func (d *decoder) next() uint8 {
	d.pos++
	if d.pos > len(d.code) {
		return 0
	}
	return d.code[d.pos-1]
}

func (d *decoder) unsigned(size uint8) uint64 {
	var v uint64
	for i := range size {
		v |= uint64(d.next()) << (8 * i)
	}
	return v
}

func (d *decoder) signed(size uint8) int64 {
	shift := 64 - 8*size
	return int64(d.unsigned(size)) << shift >> shift
}

// prefixes reads the prefixes and returns the byte after them.
func (d *decoder) prefixes() uint8 {
	for {
		b := d.next()
		switch b {
		case 0x26, 0x2e, 0x36, 0x3e:
			if d.mode != Mode64 {
				d.in.Seg, d.override = b>>3&3, true
			}
		case 0x64, 0x65:
			d.in.Seg, d.override = b&7, true
		case 0x66:
			d.otherSize = true
			d.in.Prefix = max(d.in.Prefix, Prefix66)
		case 0x67:
			d.in.AddrSize = 4
			if d.mode == Mode32 {
				d.in.AddrSize = 2
			}
		case 0xf0:
			d.lock = true
		case 0xf2:
			d.in.Prefix = PrefixF2
		case 0xf3:
			d.in.Prefix = PrefixF3
		default:
			if d.mode != Mode64 || b&0xf0 != 0x40 {
				return b
			}
			d.rex = b
			continue
		}
		d.rex = 0 // REX counts only just before the opcode
	}
}

// choose follows the choices of a cell down to an instruction.
func (d *decoder) choose(e *entry) *entry {
	for e.op == Invalid {
		switch {
		case e.byReg != nil:
			e = &e.byReg[d.modRM()>>3&7]
		case e.byPrefix != nil:
			e = &e.byPrefix[d.in.Prefix]
		case e.byMode != nil:
			e = &e.byMode[d.mode/Mode64]
		case e.byMod != nil:
			e = &e.byMod[d.modRM()/0xc0]
		case e.byRM != nil:
			e = &e.byRM[d.modRM()&7]
		default:
			return e
		}
	}
	return e
}

func (d *decoder) modRM() uint8 {
	if !d.haveModRM {
		d.in.ModRM, d.haveModRM = d.next(), true
	}
	return d.in.ModRM
}

func (d *decoder) operandSize(attrs attribute) uint8 {
	switch {
	case attrs&byteSized != 0:
		return 1
	case d.rex&rexW != 0, d.mode == Mode64 && attrs&always64 != 0:
		return 8
	case d.otherSize != (d.mode == Mode16):
		return 2
	case d.mode == Mode64 && attrs&default64 != 0:
		return 8
	}
	return 4
}

func (d *decoder) width(s spec) uint8 {
	switch s &^ methodMask {
	case wV:
		return d.in.Size
	case wZ:
		return min(d.in.Size, 4)
	case wY:
		return max(d.in.Size, 4)
	case wMode:
		return max(uint8(d.mode), 4)
	case wVW:
		if d.modRM() >= 0xc0 {
			return d.in.Size
		}
		return 2
	}
	return uint8(s)
}

// extend adds a bit of REX to a three-bit register number.
func (d *decoder) extend(reg, bit uint8) uint8 {
	if d.rex&bit != 0 {
		return reg&7 | 8
	}
	return reg & 7
}

func (d *decoder) general(reg, size uint8) Operand {
	if size == 1 && d.rex == 0 && reg >= 4 {
		return Operand{HighByte, reg - 4, 1}
	}
	return Operand{Reg, reg, size}
}

func (d *decoder) operand(s spec) Operand {
	method, size := s&methodMask, d.width(s)
	if s.usesModRM() {
		return d.modRMOperand(method, size)
	}
	switch method {
	case inOpcode:
		return d.general(d.extend(d.in.Code, rexB), size)
	case inOpcodeSeg:
		return Operand{SegReg, d.in.Code >> 3 & 7, 2}
	case inOffset:
		d.in.HasMem, d.in.Disp = true, int64(d.unsigned(d.in.AddrSize))
		return Operand{Kind: Mem, Size: size}
	case inImm:
		d.in.Imm = d.signed(size)
		return Operand{Kind: Imm, Size: d.in.Size}
	case inUnsigned:
		d.in.Imm = int64(d.unsigned(size))
		return Operand{Kind: Imm, Size: size}
	case inImm2:
		d.in.Imm2 = uint16(d.unsigned(size))
		return Operand{}
	case inOne:
		d.in.Imm = 1
		return Operand{Kind: Imm, Size: 1}
	case inAccum:
		return Operand{Reg, arch.RAX, size}
	case inCount:
		return Operand{Reg, arch.RCX, size}
	case inData:
		return Operand{Reg, arch.RDX, size}
	}
	return Operand{SegReg, uint8((method - inSegES) >> 8), 2}
}

func (d *decoder) modRMOperand(method spec, size uint8) Operand {
	modRM := d.modRM()
	reg, rm := d.extend(modRM>>3, rexR), d.extend(modRM, rexB)
	switch method {
	case inReg:
		return d.general(reg, size)
	case inSegReg:
		if reg&7 > arch.GS {
			d.in.Op = Invalid
		}
		return Operand{SegReg, reg & 7, 2}
	case inControl:
		return Operand{ControlReg, reg, size}
	case inDebug:
		return Operand{DebugReg, reg, size}
	case inXMMReg:
		return Operand{XMM, reg, size}
	case inMMXReg:
		return Operand{MMX, reg & 7, size}
	}
	if modRM < 0xc0 && method != inRMReg {
		d.address(modRM)
		return Operand{Kind: Mem, Size: size}
	}
	switch method {
	case inXMMRM:
		return Operand{XMM, rm, size}
	case inMMXRM:
		return Operand{MMX, rm & 7, size}
	case inRMMem:
		d.in.Op = Invalid
	}
	return d.general(rm, size)
}

// address reads a memory operand (SDM 2, tables 2-1 to 2-3).
func (d *decoder) address(modRM uint8) {
	in := d.in
	in.HasMem = true
	mod, dispSize := modRM>>6, min(in.AddrSize, 4)
	var absolute bool
	if in.AddrSize == 2 {
		absolute = d.registers16(mod, modRM&7)
	} else {
		absolute = d.registers32(mod, modRM&7)
	}
	switch {
	case mod == 1:
		in.Disp = d.signed(1)
	case mod == 2 || absolute:
		in.Disp = d.signed(dispSize)
	}
	if !d.override && (in.Base == arch.RSP || in.Base == arch.RBP) {
		in.Seg = arch.SS
	}
}

func (d *decoder) registers16(mod, rm uint8) (absolute bool) {
	if mod == 0 && rm == 6 {
		return true
	}
	d.in.Base = [8]uint8{arch.RBX, arch.RBX, arch.RBP, arch.RBP, arch.RSI, arch.RDI, arch.RBP, arch.RBX}[rm]
	if rm < 4 {
		d.in.Index = arch.RSI + rm&1
	}
	return false
}

func (d *decoder) registers32(mod, rm uint8) (absolute bool) {
	base := rm
	if rm == 4 {
		sib := d.next()
		base = sib & 7
		if index := d.extend(sib>>3, rexX); index != arch.RSP {
			d.in.Index, d.in.Scale = index, sib>>6
		}
	}
	if mod != 0 || base != 5 {
		d.in.Base = d.extend(base, rexB)
		return false
	}
	if rm == 5 && d.mode == Mode64 {
		d.in.Base = NextIP
	}
	return true
}
