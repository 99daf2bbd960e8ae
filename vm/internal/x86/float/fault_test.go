package float_test

import (
	"bytes"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/arch/x86/x86asm"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// The expected values in this file come from the SDM, since a host would trap.

const ud, nm, gp, pf, mf, xm = 6, 7, 13, 14, 16, 19

const (
	fwait, fld1, fldz, fdivp, fnclex, fnstsw = "9b", "d9e8", "d9ee", "def9", "dbe2", "dfe0"
	paddb, emms, addps, cvttsd2si, fxsave    = "0ffcc1", "0f77", "0f58c1", "f20f2c07", "0fae07"
	cvtps2pi, lfence                         = "0f2d07", "0faee8"
)

func TestControlRegistersGateTheUnits(t *testing.T) {
	const ok = noException
	programs := []string{fwait, fld1, fnstsw, fxsave, paddb, emms, addps, cvttsd2si, cvtps2pi, lfence}
	g := newGuest(t)
	for name, test := range map[string]struct {
		cr0, cr4 uint64
		want     []int
	}{
		"enabled":     {0, arch.CR4OSFXSR, []int{ok, ok, ok, ok, ok, ok, ok, ok, ok, ok}},
		"no OSFXSR":   {0, 0, []int{ok, ok, ok, ok, ok, ok, ud, ud, ud, ok}},
		"EM":          {arch.CR0EM, arch.CR4OSFXSR, []int{ok, nm, nm, nm, ud, ud, ud, ud, ud, ok}},
		"TS":          {arch.CR0TS, arch.CR4OSFXSR, []int{ok, nm, nm, nm, nm, nm, nm, nm, nm, ok}},
		"TS and MP":   {arch.CR0TS | arch.CR0MP, arch.CR4OSFXSR, []int{nm, nm, nm, nm, nm, nm, nm, nm, nm, ok}},
		"TS and none": {arch.CR0TS, 0, []int{ok, nm, nm, nm, nm, nm, ud, ud, ud, ok}},
	} {
		s := longMode()
		s.CR0, s.CR4 = s.CR0&^arch.CR0MP|test.cr0, arch.CR4PAE|test.cr4
		for i, program := range programs {
			_, got := g.run(s, program)
			assert.Equal(t, test.want[i], got, "%s: %s", name, program)
		}
	}
}

func TestAnUnmaskedX87ExceptionIsReportedByTheNextWaitingInstruction(t *testing.T) {
	g, s := newGuest(t), longMode()
	s.X87.Control &^= 4
	const divide = fld1 + " " + fldz + " " + fdivp + " "
	for next, want := range map[string]int{
		fwait: mf, fld1: mf, paddb: mf, emms: mf, "d92f": mf,
		fnstsw: noException, addps: noException, fxsave: noException, fnclex + " " + fwait: noException,
	} {
		after, got := g.run(s, divide+next)
		assert.Equal(t, want, got, next)
		assert.EqualValues(t, codeAt+4, after.X87.IP)
		assert.EqualValues(t, 0x6f9, after.X87.Opcode)
	}
	require.Zero(t, g.board.mathErrors)
	s.CR0 &^= arch.CR0NE
	_, got := g.run(s, divide+fwait)
	assert.Equal(t, noException, got)
	assert.Equal(t, 1, g.board.mathErrors)
}

func TestUnmaskedSSEExceptionsLeaveTheDestination(t *testing.T) {
	const invalid, denormal, zero, overflow, underflow, inexact = 1, 2, 4, 8, 16, 32
	const divpd, mulpd = "660f5ec1", "660f59c1"
	g := newGuest(t)
	for name, test := range map[string]struct {
		program         string
		a, b            [2]float64
		unmasked, flags uint32
	}{
		"an operand fault hides the other lane's result": {divpd, [2]float64{1, 1}, [2]float64{0, 3}, zero, zero},
		"but not its operand flags":                      {divpd, [2]float64{0, 5e-324}, [2]float64{0, 3}, invalid, invalid | denormal},
		"a masked one does not":                          {divpd, [2]float64{1, 1}, [2]float64{0, 3}, inexact, zero | inexact},
		"exact overflow":                                 {mulpd, [2]float64{0x1p1000}, [2]float64{0x1p1000}, overflow, overflow},
		"exact underflow":                                {mulpd, [2]float64{0x1p-1000}, [2]float64{0x1p-30}, underflow, underflow},
	} {
		s := longMode()
		for i := range 2 {
			s.XMM[0][i], s.XMM[1][i] = math.Float64bits(test.a[i]), math.Float64bits(test.b[i])
		}
		s.MXCSR &^= test.unmasked << 7
		after, got := g.run(s, test.program)
		assert.Equal(t, xm, got, name)
		assert.Equal(t, s.XMM, after.XMM, name)
		assert.Equal(t, s.MXCSR|test.flags, after.MXCSR, name)

		s.CR4 &^= arch.CR4OSXMMEXCPT
		_, got = g.run(s, test.program)
		assert.Equal(t, ud, got, name)
	}
}

func TestAlignment(t *testing.T) {
	g, s := newGuest(t), longMode()
	s.GPR[arch.RDI] += 8
	for program, want := range map[string]int{
		"0f2807": gp, "0f2907": gp, "660f6f07": gp, "660fef07": gp, "0f5807": gp, "660f6007": gp, "660fe707": gp, fxsave: gp, "0fae0f": gp,
		"0f1007": noException, "f30f7f07": noException, "f20f5807": noException, "0f1607": noException, "0f5a07": noException, "0ffc07": noException,
	} {
		_, got := g.run(s, program)
		assert.Equal(t, want, got, program)
	}
}

func TestAPageFaultInTheLastByteChangesNothing(t *testing.T) {
	g := newGuest(t)
	before, _ := g.run(longMode(), fld1+" "+fld1)
	before.RIP, before.XMM[0] = codeAt, [2]uint64{^uint64(0), ^uint64(0)}
	filler := bytes.Repeat([]byte{0x11}, 512)
	for program, inside := range map[string]uint64{
		"db3f": 9, "db2f": 9, "dd1f": 7, "df37": 9, "dc1f": 7, "dd37": 107, "dd27": 107, "d937": 27, "d927": 27,
		"0f1107": 15, "0f1007": 15, "0f7f07": 7, "0ffc07": 7, "660ff7c0": 15, fxsave: 400, "0fae0f": 400,
	} {
		g.write(mappedTo-512, filler)
		before.GPR[arch.RDI] = mappedTo - inside
		after, got := g.run(before, program)
		assert.Equal(t, pf, got, program)
		assert.Equal(t, before.X87, after.X87, program)
		assert.Equal(t, before.XMM, after.XMM, program)
		assert.Equal(t, filler, g.read(mappedTo-512, 512), program)
	}
}

func TestReservedBitsOfMXCSRFault(t *testing.T) {
	g := newGuest(t)
	g.write(dataAt, bytes.Repeat([]byte{0, 0, 1, 0}, 128))
	for _, program := range []string{"0fae17", "0fae0f"} {
		after, got := g.run(longMode(), program)
		assert.Equal(t, gp, got, program)
		assert.Equal(t, longMode().X87, after.X87, program)
	}
}

func TestFXSAVELayoutAndRoundTrip(t *testing.T) {
	g, s := newGuest(t), longMode()
	s.XMM[7], s.XMM[15], s.MXCSR = [2]uint64{7, 8}, [2]uint64{15, 16}, 0x3fa1
	g.write(dataAt, bytes.Repeat([]byte{0xee}, 512))
	saved, _ := g.run(s, fld1+" 480fae07")
	image := g.read(dataAt, 512)
	assert.Equal(t, []byte{
		0x7f, 3, 0, 0x38, 0x80, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0,
		0, 0, 0, 0, 0, 0, 0, 0, 0xa1, 0x3f, 0, 0, 0xff, 0xff, 0, 0,
		0, 0, 0, 0, 0, 0, 0, 0x80, 0xff, 0x3f, 0, 0, 0, 0, 0, 0,
	}, image[:48])
	assert.EqualValues(t, 16, le.Uint64(image[408:]))
	assert.Equal(t, bytes.Repeat([]byte{0xee}, 48), image[464:], "the bytes that belong to software")

	restored, _ := g.run(longMode(), "480fae0f")
	saved.X87.CS = 0
	assert.Equal(t, []any{saved.X87, saved.XMM, saved.MXCSR}, []any{restored.X87, restored.XMM, restored.MXCSR})

	legacy := longMode()
	legacy.Seg[arch.CS].Attr = arch.AttrCode | arch.SegBig
	restored, _ = g.run(legacy, "0fae0f")
	assert.Equal(t, [16][2]uint64{7: {7, 8}}, restored.XMM, "outside 64-bit mode there are eight registers")
}

func TestRealModeEnvironmentHoldsLinearAddresses(t *testing.T) {
	g, s := newGuest(t), arch.PowerOn()
	s.Seg[arch.CS].Selector, s.Seg[arch.CS].Base, s.RIP = codeAt>>4, codeAt, 0
	s.Seg[arch.DS].Selector, s.Seg[arch.DS].Base, s.GPR[arch.RBX] = dataAt>>4, dataAt, 0x30
	s.X87 = arch.X87{Control: 0x37b}
	_, got := g.run(s, fld1+" d837 d937") // FDIV by the zero at BX, then FNSTENV there
	require.Equal(t, noException, got)
	assert.Equal(t, []byte{0x7b, 3, 0x84, 0xb8, 0xff, 0x3f, 2, 0, 0x37, 0x10, 0x30, 0, 0, 0x20}, g.read(dataAt+0x30, 14))

	after, _ := g.run(s, "d927") // FLDENV
	assert.Equal(t, arch.X87{Control: 0x37b, Status: 0xb884, Valid: 0x80, Opcode: 0x37, IP: codeAt + 2, DP: dataAt + 0x30}, after.X87)
}

// A second decoder tells whether any instruction up to SSE2 is missing.
func TestNoInstructionIsMissing(t *testing.T) {
	var missing []string
	check := func(code ...byte) {
		code = append(code, 0, 0, 0, 0, 0, 0)
		var in decode.Inst
		decode.Decode(&in, code, decode.Mode32)
		other, err := x86asm.Decode(code, 32)
		ignoredPrefix := other.Prefix[0] != 0 && other.Prefix[0]&x86asm.PrefixImplicit == 0
		switch {
		case err != nil || other.Op == 0 || ignoredPrefix:
		case (other.Op == x86asm.MOVLPD || other.Op == x86asm.MOVHPD) && !in.HasMem: // x86asm makes these up
		case in.Op == decode.Invalid && !later[other.Op]:
			missing = append(missing, other.String())
		case in.Op >= decode.FirstFloat:
			assert.EqualValues(t, other.Len, in.Len, other.String())
		}
	}
	for modRM := range 256 {
		for escape := range 8 {
			check(byte(0xd8+escape), byte(modRM))
		}
		for _, span := range [][2]int{{0x10, 0x17}, {0x28, 0x2f}, {0x50, 0x7f}, {0xc2, 0xc2}, {0xc4, 0xc6}, {0xd0, 0xfe}} {
			for code := span[0]; code <= span[1]; code++ {
				check(0x0f, byte(code), byte(modRM))
				for _, prefix := range []byte{0x66, 0xf2, 0xf3} {
					check(prefix, 0x0f, byte(code), byte(modRM))
				}
			}
		}
	}
	assert.Empty(t, missing)
}

// later holds the instructions of SSE3 and SSE4a, which CPUID does not offer.
var later = map[x86asm.Op]bool{
	x86asm.FISTTP: true, x86asm.MOVDDUP: true, x86asm.MOVSLDUP: true, x86asm.MOVSHDUP: true, x86asm.LDDQU: true,
	x86asm.HADDPD: true, x86asm.HADDPS: true, x86asm.HSUBPD: true, x86asm.HSUBPS: true,
	x86asm.ADDSUBPD: true, x86asm.ADDSUBPS: true, x86asm.MOVNTSD: true, x86asm.MOVNTSS: true,
}
