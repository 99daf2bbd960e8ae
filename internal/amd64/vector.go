package amd64

// Opcodes of SSE instructions, for [Assembler.SSE] and, in their AVX forms,
// [Assembler.Vex]. A name ending in Store has its destination in r/m.
const (
	Movdqu      Opcode = 0xf30f6f
	MovdquStore Opcode = 0xf30f7f
	Movd        Opcode = 0x660f6e // MOVQ with W
	MovdStore   Opcode = 0x660f7e // MOVQ with W
	Movq        Opcode = 0xf30f7e
	MovqStore   Opcode = 0x660fd6
	Pmovmskb    Opcode = 0x660fd7
	Pand        Opcode = 0x660fdb
	Pandn       Opcode = 0x660fdf
	Por         Opcode = 0x660feb
	Pxor        Opcode = 0x660fef
	Paddb       Opcode = 0x660ffc
	Paddusb     Opcode = 0x660fdc
	Psubb       Opcode = 0x660ff8
	Pcmpeqb     Opcode = 0x660f74
	Pminub      Opcode = 0x660fda
	PextrbStore Opcode = 0x660f3a14
	PextrwStore Opcode = 0x660f3a15
	ShiftWords  Opcode = 0x660f71 // by an immediate; the reg field says how, as ShiftLeft does
	Pshufb      Opcode = 0x660f3800
	Ptest       Opcode = 0x660f3817
	Addsd       Opcode = 0xf20f58
	Mulsd       Opcode = 0xf20f59
	Subsd       Opcode = 0xf20f5c
	Divsd       Opcode = 0xf20f5e
	Ucomisd     Opcode = 0x660f2e
	Cvtsi2sd    Opcode = 0xf20f2a
	Cvttsd2si   Opcode = 0xf20f2c
)

// ShiftLeft is the opcode extension that makes ShiftWords PSLLW.
const ShiftLeft Vec = 6

// Opcodes that exist only for [Assembler.Vex].
const (
	Vpbroadcastb   Opcode = 0x660f3878
	Vpbroadcastw   Opcode = 0x660f3879
	Vpbroadcastq   Opcode = 0x660f3859
	Vpbroadcastd   Opcode = 0x660f3858
	Vbroadcasti128 Opcode = 0x660f385a
	Andn           Opcode = 0x0f38f2
	Bzhi           Opcode = 0x0f38f5
	Pdep           Opcode = 0xf20f38f5
	Pext           Opcode = 0xf30f38f5
	Shlx           Opcode = 0x660f38f7
	Shrx           Opcode = 0xf20f38f7
	Sarx           Opcode = 0xf30f38f7
	Rorx           Opcode = 0xf20f3af0
)

// SSE encodes a legacy vector instruction. Use [Assembler.Op] for one that needs REX.W.
func (a *Assembler) SSE(op Opcode, reg Vec, rm Operand) { a.Op(4, op, Reg(reg), rm) }

// VexFlags are the L and W bits of a VEX prefix.
type VexFlags uint8

// The VEX flags.
const (
	L128 VexFlags = 0
	L256 VexFlags = 0x04
	W1   VexFlags = 0x80
)

// Vex encodes an instruction with a VEX prefix. Reg and vvvv are each a Reg or a
// Vec; where the SDM leaves vvvv unused, it is nil.
func (a *Assembler) Vex(flags VexFlags, op Opcode, reg, vvvv, rm Operand) {
	a.vex(flags, op, reg, vvvv, rm, 0)
}

// VexImm is Vex with an immediate byte.
func (a *Assembler) VexImm(flags VexFlags, op Opcode, reg, vvvv, rm Operand, imm uint8) {
	a.vex(flags, op, reg, vvvv, rm, 1)
	a.Bytes(imm)
}

// Vzeroupper clears the upper halves of the YMM registers. Code that has used
// them runs it before SSE code, such as Go's, follows.
func (a *Assembler) Vzeroupper() { a.Bytes(0xc5, 0xf8, 0x77) }

// vex follows SDM volume 2, figure 2-9.
func (a *Assembler) vex(flags VexFlags, op Opcode, regOperand, vvvv, rm Operand, immSize Size) {
	reg, _, _ := classify(regOperand)
	direct, m, isMem := classify(rm)
	var source Reg
	if vvvv != nil {
		source, _, _ = classify(vvvv)
	}
	prefix, op := op.split()
	last := byte(flags) | byte(^source&15<<3)
	switch prefix {
	case 0x66:
		last |= 1
	case 0xf3:
		last |= 2
	case 0xf2:
		last |= 3
	}
	escape := byte(1)
	switch op >> 8 {
	case 0x0f38:
		escape = 2
	case 0x0f3a:
		escape = 3
	}
	if m.Addr32 {
		a.Bytes(0x67)
	}
	if rxb := extension(reg, direct, m); rxb&3 == 0 && escape == 1 && flags&W1 == 0 {
		a.Bytes(0xc5, ^rxb&4<<5|last, byte(op))
	} else {
		a.Bytes(0xc4, ^rxb<<5|escape, last, byte(op))
	}
	a.modRM(reg, direct, m, isMem, immSize)
}
