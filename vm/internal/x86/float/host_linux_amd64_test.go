package float_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/internal/execmem"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
	"github.com/riser-sim/riser/vm/internal/x86/x87"
)

var rounds = flag.Int("rounds", 1500, "random cases for each instruction that is compared with the host")

// frame is what an instruction under test can read and change.
type frame struct {
	area       x87.Area
	memory     [128]byte // at RDI
	rcx, rax   uint64
	flags      uint64
	_          uint64
	hostBackup x87.Area
}

// host runs single instructions on the real processor.
type host struct {
	t     *testing.T
	code  *execmem.Code
	stack *execmem.Stack
	frame *frame
}

func newHost(t *testing.T) *host {
	code, err := execmem.NewCode(1<<20, int(unsafe.Sizeof(frame{})))
	require.NoError(t, err)
	stack, err := execmem.NewStack(4096)
	require.NoError(t, err)
	t.Cleanup(func() {
		require.NoError(t, code.Close())
		require.NoError(t, stack.Close())
	})
	return &host{t, code, stack, (*frame)(unsafe.Pointer(&code.Data[0]))}
}

// compile returns a function that applies an instruction to a frame.
func (h *host) compile(instruction []byte) func(frame) frame {
	const fxsave, fxrstor = 0, 1
	var a amd64.Assembler
	at := func(offset uintptr) amd64.Mem { return amd64.At(amd64.RBX, int32(offset)) }
	area, backup, flags := at(0), at(unsafe.Offsetof(h.frame.hostBackup)), at(unsafe.Offsetof(h.frame.flags))
	rax, rcx := at(unsafe.Offsetof(h.frame.rax)), at(unsafe.Offsetof(h.frame.rcx))
	a.Reset(h.code.Next())
	a.Mov(8, amd64.RBX, amd64.RAX)
	a.Op(8, 0x0fae, fxsave, backup)
	a.Op(8, 0x0fae, fxrstor, area)
	a.Lea(8, amd64.RDI, at(unsafe.Offsetof(h.frame.memory)))
	a.Mov(8, amd64.RAX, rax)
	a.Mov(8, amd64.RCX, rcx)
	a.Push(flags)
	a.Bytes(0x9d) // POPF
	a.Bytes(instruction...)
	a.Bytes(0x9c) // PUSHF
	a.Pop(flags)
	a.Mov(8, rax, amd64.RAX)
	a.Mov(8, rcx, amd64.RCX)
	a.Op(8, 0x0fae, fxsave, area)
	a.Op(8, 0x0fae, fxrstor, backup)
	a.Ret()
	entry, err := h.code.Append(a.Finish())
	require.NoError(h.t, err)
	return func(f frame) frame {
		*h.frame = f
		h.stack.Enter(entry, uint64(execmem.Address(h.code.Data)))
		return *h.frame
	}
}

// outcome is the part of a frame that is compared.
type outcome struct {
	Stack           [8]arch.Float80 // from ST(0)
	Control, Status uint16
	Valid           uint8
	XMM             [16][2]uint64
	MXCSR           uint32
	RAX, RCX, Flags uint64
	Memory          [128]byte
}

func (f *frame) state() arch.State {
	s := longMode()
	f.area.Restore(&s, true, 16)
	s.MXCSR, s.GPR[arch.RAX], s.GPR[arch.RCX], s.RFLAGS = f.area.MXCSR(), f.rax, f.rcx, f.flags|arch.FlagsFixed
	return s
}

func (f *frame) outcome() outcome {
	s := f.state()
	s.X87.Control, s.X87.Status = le.Uint16(f.area[0:]), le.Uint16(f.area[2:])
	return outcomeOf(&s, f.memory)
}

func outcomeOf(s *arch.State, memory [128]byte) outcome {
	o := outcome{
		Control: s.X87.Control, Status: s.X87.Status, Valid: s.X87.Valid, XMM: s.XMM, MXCSR: s.MXCSR,
		RAX: s.GPR[arch.RAX], RCX: s.GPR[arch.RCX], Flags: s.RFLAGS & arch.StatusFlags, Memory: memory,
	}
	for i := range o.Stack {
		o.Stack[i] = s.X87.Regs[(int(o.Status>>x87.TopShift)+i)%8]
	}
	return o
}

func (o *outcome) brief() string {
	return fmt.Sprintf("cw=%04x sw=%04x valid=%02x st=%x %x mxcsr=%04x xmm=%x rax=%x rcx=%x flags=%03x memory=%x",
		o.Control, o.Status, o.Valid, o.Stack[:3], o.Stack[7], o.MXCSR, o.XMM[:2], o.RAX, o.RCX, o.Flags, o.Memory[:16])
}

func (o operands) frame(in *decode.Inst) frame {
	word := o.words()
	s := arch.State{X87: o.stack(), MXCSR: o.mxcsr()}
	f := frame{rax: o.bits(), rcx: word(), flags: o.Uint64() & arch.StatusFlags}
	for _, i := range []int{8, 9, 0, 1} {
		s.XMM[i] = [2]uint64{word(), word()}
		if in.Op >= decode.FirstVector {
			s.X87.Regs[i%8].Mantissa = word()
		}
	}
	for at := 0; at < len(f.memory); at += 8 {
		le.PutUint64(f.memory[at:], word())
	}
	switch {
	case in.Op == decode.Ldmxcsr:
		le.PutUint32(f.memory[:], o.Uint32()&x87.MXCSRMask)
	case in.Op == decode.Fbld:
		for i := range 9 {
			f.memory[i] = byte(o.IntN(10)<<4 | o.IntN(10))
		}
	case in.Args[0].Size == 10:
		v := o.extended()
		le.PutUint64(f.memory[:], v.Mantissa)
		le.PutUint16(f.memory[8:], v.SignExp)
	}
	f.area.Save(&s, true)
	return f
}

// encodings lists instructions whose operands are RAX, RCX, vector registers 0,
// 1, 8 and 9, any ST(i), and memory at RDI.
func encodings() (all [][]byte) {
	add := func(code ...byte) {
		var in decode.Inst
		decode.Decode(&in, append(code, 0), decode.Mode64)
		if in.Op < decode.FirstFloat || in.Op == decode.Fxsave || in.Op == decode.Fxrstor {
			return
		}
		if code[len(code)-1]&0x38 != 0 && in.Op >= decode.MoveVector && in.Args[1].Kind != decode.Imm {
			return
		}
		if int(in.Len) > len(code) {
			for _, imm := range []byte{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 15, 16, 0x1b, 32, 63, 64, 0xb1, 0xff} {
				all = append(all, append(slices.Clone(code), imm))
			}
			return
		}
		all = append(all, slices.Clone(code[:in.Len]))
	}
	for reg := range byte(8) {
		for escape := byte(0xd8); escape <= 0xdf; escape++ {
			add(escape, reg<<3|arch.RDI)
			add(0x66, escape, reg<<3|arch.RDI)
			for i := range byte(8) {
				add(escape, 0xc0|reg<<3|i)
			}
		}
		for _, prefix := range [][]byte{{}, {0x66}, {0xf3}, {0xf2}} {
			for code := range 256 {
				for _, rest := range [][]byte{{0x0f, byte(code), reg<<3 | arch.RDI}, {0x0f, byte(code), reg<<3 | 0xc1}, {0x48, 0x0f, byte(code), reg<<3 | 0xc1}} {
					add(slices.Concat(prefix, rest)...)
				}
			}
		}
	}
	return append(all, []byte{0x66, 0x45, 0x0f, 0x58, 0xc1}, []byte{0x45, 0x0f, 0xfe, 0xc1}, []byte{0xf2, 0x48, 0x0f, 0x2a, 0x07})
}

func TestInstructionsAgreeWithTheHost(t *testing.T) {
	h, g, o := newHost(t), newGuest(t), operands{rand.New(rand.NewPCG(1, 2))}
	all := encodings()
	require.Greater(t, len(all), 1500)
	for _, code := range all {
		var in decode.Inst
		require.True(t, decode.Decode(&in, code, decode.Mode64))
		onHost := h.compile(code)
		g.write(codeAt, code)
		for range casesFor(&in) {
			f := o.frame(&in)
			g.write(dataAt, f.memory[:])
			after, exception := g.step(f.state(), 1)
			hostFrame := onHost(f)
			before, want, got := f.outcome(), hostFrame.outcome(), outcomeOf(&after, [128]byte(g.read(dataAt, 128)))
			if excuse(&in, &before, &want, &got); want != got || exception != noException {
				t.Errorf("% x, exception %d:\nfrom %s\nhost %s\nours %s", code, exception, before.brief(), want.brief(), got.brief())
				break
			}
		}
	}
}

// casesFor spends the time on the instructions that have many corners.
func casesFor(in *decode.Inst) int {
	switch {
	case in.Args[1].Kind == decode.Imm, in.Args[2].Kind == decode.Imm:
		return *rounds / 20
	case in.Op >= decode.Fsqrt && in.Op <= decode.Fpatan:
		return *rounds * 8
	case in.Op >= decode.FirstVector && in.Op < decode.Approximate:
		return *rounds / 8
	case in.Op < decode.FirstVector && !in.HasMem:
		return *rounds / 4
	}
	return *rounds
}
