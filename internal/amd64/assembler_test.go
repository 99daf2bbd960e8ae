package amd64

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/arch/x86/x86asm"
)

const origin = 0x10000

func disassemble(t *testing.T, emit func(a *Assembler)) string {
	t.Helper()
	a := Assembler{Origin: origin}
	emit(&a)
	text := ""
	for code, pc := a.Finish(), uint64(origin); len(code) > 0; {
		inst, err := x86asm.Decode(code, 64)
		require.NoError(t, err, "% x", code)
		text += "; " + x86asm.IntelSyntax(inst, pc, nil)
		code, pc = code[inst.Len:], pc+uint64(inst.Len)
	}
	return text[2:]
}

func TestInstructionsDisassembleAsWritten(t *testing.T) {
	for want, emit := range map[string]func(a *Assembler){
		"mov r9, rsi":                       func(a *Assembler) { a.Mov(8, R9, RSI) },
		"mov sil, al":                       func(a *Assembler) { a.Mov(1, RSI, RAX) },
		"mov ah, bl":                        func(a *Assembler) { a.Mov(1, AH, RBX) },
		"mov word ptr [r12], cx":            func(a *Assembler) { a.Mov(2, At(R12, 0), RCX) },
		"mov r8d, -0x1":                     func(a *Assembler) { a.MovImm(8, R8, 0xffffffff) },
		"mov rax, -0x2":                     func(a *Assembler) { a.MovImm(8, RAX, -2) },
		"mov r15, 0x123456789":              func(a *Assembler) { a.MovImm(8, R15, 0x123456789) },
		"mov byte ptr [rip+0xf9], 0x7":      func(a *Assembler) { a.MovImm(1, Near(origin+0x100), 7) },
		"movzx eax, dil":                    func(a *Assembler) { a.Movzx(1, RAX, RDI) },
		"movzx esi, bh":                     func(a *Assembler) { a.Movzx(1, RSI, BH) },
		"movsx r10, word ptr [rbp]":         func(a *Assembler) { a.Movsx(8, 2, R10, At(RBP, 0)) },
		"movsxd rdx, ecx":                   func(a *Assembler) { a.Movsx(8, 4, RDX, RCX) },
		"lea eax, ptr [ebx+2*r9d]":          func(a *Assembler) { a.Lea(4, RAX, Mem{Base: RBX, Index: R9, Scale: 2, Addr32: true}) },
		"sbb ecx, dword ptr [rsp+0x8]":      func(a *Assembler) { a.ALU(Sbb, 4, RCX, At(RSP, 8)) },
		"and ax, 0x1234":                    func(a *Assembler) { a.ALUImm(And, 2, RAX, 0x1234) },
		"cmp rbx, -0x80":                    func(a *Assembler) { a.ALUImm(Cmp, 8, RBX, -128) },
		"sub ah, 0x1":                       func(a *Assembler) { a.ALUImm(Sub, 1, AH, 1) },
		"test r11d, edx":                    func(a *Assembler) { a.Test(4, R11, RDX) },
		"test bpl, 0x4":                     func(a *Assembler) { a.TestImm(1, RBP, 4) },
		"xchg rdx, r8":                      func(a *Assembler) { a.Xchg(8, RDX, R8) },
		"dec r14; idiv cl":                  func(a *Assembler) { a.Unary(Dec, 8, R14); a.Unary(Idiv, 1, RCX) },
		"sar edi, 0x3; rol al, 0x1":         func(a *Assembler) { a.Shift(Sar, 4, RDI, 3); a.Shift(Rol, 1, RAX, 1) },
		"shr r8w, cl":                       func(a *Assembler) { a.ShiftCL(Shr, 2, R8) },
		"imul rax, r9; imul ecx, edx, 0x80": func(a *Assembler) { a.Imul(8, RAX, R9); a.ImulImm(4, RCX, RDX, 128) },
		"cqo; cdq":                          func(a *Assembler) { a.SignExtendAX(8); a.SignExtendAX(4) },
		"setl sil; cmovnbe rax, r8":         func(a *Assembler) { a.Setcc(Less, RSI); a.Cmov(Above, 8, RAX, R8) },
		"bswap r9; bswap eax":               func(a *Assembler) { a.Bswap(8, R9); a.Bswap(4, RAX) },
		"push r12; pop qword ptr [rax]":     func(a *Assembler) { a.Push(R12); a.Pop(At(RAX, 0)) },
		"popcnt r8, rbx":                    func(a *Assembler) { a.Op(8, Popcnt, R8, RBX) },
		"pshufb xmm9, xmm1":                 func(a *Assembler) { a.SSE(Pshufb, 9, Vec(1)) },
		"jmp r11; call qword ptr [rax]":     func(a *Assembler) { a.JmpIndirect(R11); a.CallIndirect(At(RAX, 0)) },
		"call 0x20000; jz 0x100":            func(a *Assembler) { a.CallTo(0x20000); a.JccTo(Equal, 0x100) },
		"jb 0x1000d; jmp 0x1000d; jmp 0x1000d; jmp 0x1000d; ret": func(a *Assembler) {
			l := a.NewLabel()
			a.Jcc(Below, l)
			a.Jmp(l)
			a.JmpShort(l)
			a.Bind(l)
			a.Jmp(l)
			a.Ret()
		},
		"lea r9, ptr [rip-0x7]": func(a *Assembler) { a.LeaLabel(R9, a.Here()) },
	} {
		assert.Equal(t, want, disassemble(t, emit))
	}
}

func TestEveryAddressingMode(t *testing.T) {
	check := func(m Mem) {
		var a Assembler
		a.Mov(8, R10, m)
		inst, err := x86asm.Decode(a.Code, 64)
		require.NoError(t, err)
		got := inst.Args[1].(x86asm.Mem)
		want := x86asm.Mem{Scale: got.Scale, Disp: got.Disp}
		if m.Base != NoBase {
			want.Base = x86asm.RAX + x86asm.Reg(m.Base)
		}
		if m.Scale != 0 {
			want.Index, want.Scale = x86asm.RAX+x86asm.Reg(m.Index), m.Scale
		}
		require.Equal(t, want, got)
		require.Equal(t, m.Disp, int32(got.Disp))
		require.Len(t, a.Code, inst.Len)
	}
	for _, base := range []Reg{RAX, RCX, RSP, RBP, RDI, R8, R12, R13, R15, NoBase} {
		for _, index := range []Reg{RAX, RBP, R8, R12, R13} {
			for _, scale := range []uint8{0, 1, 2, 4, 8} {
				for _, disp := range []int32{0, 127, 128, -128, -129, 1 << 30} {
					check(Indexed(base, index, scale, disp))
				}
			}
		}
	}
}

// The expected bytes are those of the GNU assembler.
func TestVexEncodings(t *testing.T) {
	for want, emit := range map[string]func(a *Assembler){
		"c5 f5 ef c2":       func(a *Assembler) { a.Vex(L256, Pxor, Vec(0), Vec(1), Vec(2)) },
		"c4 41 7e 6f 4f 10": func(a *Assembler) { a.Vex(L256, Movdqu, Vec(9), nil, At(R15, 16)) },
		"c4 e2 b1 f7 c3":    func(a *Assembler) { a.Vex(W1, Shlx, RAX, R9, RBX) },
		"c4 e3 fb f0 c3 05": func(a *Assembler) { a.VexImm(W1, Rorx, RAX, nil, RBX, 5) },
		"c5 79 d7 c1":       func(a *Assembler) { a.Vex(L128, Pmovmskb, R8, nil, Vec(1)) },
	} {
		var a Assembler
		emit(&a)
		assert.Equal(t, want, fmt.Sprintf("% x", a.Code))
	}
}

func TestPaddingIsWholeInstructions(t *testing.T) {
	for n := 1; n < 20; n++ {
		text := disassemble(t, func(a *Assembler) { a.Nop(n); assert.Len(t, a.Code, n) })
		assert.Regexp(t, `^((data16 )?nop[^;]*(; |$))+$`, text)
	}
}

func TestImpossibleEncodingsPanic(t *testing.T) {
	for name, emit := range map[string]func(a *Assembler){
		"high byte with REX": func(a *Assembler) { a.Mov(1, AH, R8) },
		"RSP as index":       func(a *Assembler) { a.Lea(8, RAX, Indexed(RAX, RSP, 1, 0)) },
		"wide immediate":     func(a *Assembler) { a.ALUImm(Add, 8, RAX, 1<<31) },
		"far target":         func(a *Assembler) { a.JmpTo(1 << 32) },
		"unbound label":      func(a *Assembler) { a.Jmp(a.NewLabel()); a.Finish() },
		"long short jump":    func(a *Assembler) { l := a.Here(); a.Nop(127); a.JmpShort(l) },
	} {
		assert.Panics(t, func() { emit(&Assembler{}) }, name)
	}
}
