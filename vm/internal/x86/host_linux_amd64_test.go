package x86

import (
	"bytes"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
	"golang.org/x/arch/x86/x86asm"
	"golang.org/x/sys/unix"

	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/internal/execmem"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// registers is what the host runs an instruction on.
type registers struct {
	gpr           [16]uint64
	flags, hostSP uint64
}

// host runs single instructions on the real processor. Its window of memory is
// below 2 GiB, and the guest sees its own at the same address.
type host struct {
	t      *testing.T
	code   *execmem.Code
	stack  *execmem.Stack
	window []byte
	base   uint64
}

func newHost(t *testing.T) *host {
	code, err := execmem.NewCode(arch.PageSize, int(unsafe.Sizeof(registers{})))
	require.NoError(t, err)
	stack, err := execmem.NewStack(arch.PageSize)
	require.NoError(t, err)
	window, err := unix.Mmap(-1, 0, arch.PageSize, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON|unix.MAP_32BIT)
	require.NoError(t, err)
	t.Cleanup(func() {
		require.NoError(t, code.Close())
		require.NoError(t, stack.Close())
		require.NoError(t, unix.Munmap(window))
	})
	return &host{t, code, stack, window, uint64(execmem.Address(window))}
}

// share maps the window's address to the guest's data page.
func (h *host) share(m *machine) {
	const directory, table = spareAt, spareAt + arch.PageSize
	require.EqualValues(h.t, 1, h.base>>30)
	m.put(tablesAt+arch.PageSize+8, 8, directory|allowAll)
	m.put(directory+8*(h.base>>21&511), 8, table|allowAll)
	m.put(table+8*(h.base>>12&511), 8, dataAt|allowAll)
}

// skipped is the length of the jump that a taken branch goes over.
const skipped = 5

// run reports whether the instruction jumped.
func (h *host) run(instruction []byte, r *registers) (jumped bool) {
	const pushf, popf, cld = 0x9c, 0x9d, 0xfc
	shared := (*registers)(unsafe.Pointer(&h.code.Data[0]))
	at := func(field *uint64) amd64.Mem { return amd64.Near(uintptr(unsafe.Pointer(field))) }
	a := amd64.Assembler{Origin: h.code.Next()}
	leave := func(result int64) {
		for i := range shared.gpr {
			a.Mov(8, at(&shared.gpr[i]), amd64.Reg(i))
		}
		a.Mov(8, amd64.RSP, at(&shared.hostSP))
		a.Bytes(pushf)
		a.Pop(at(&shared.flags))
		a.Bytes(cld)
		a.MovImm(4, amd64.RAX, result)
		a.Ret()
	}
	a.Mov(8, at(&shared.hostSP), amd64.RSP)
	a.Push(at(&shared.flags))
	a.Bytes(popf)
	for i := range shared.gpr {
		a.Mov(8, amd64.Reg(i), at(&shared.gpr[i]))
	}
	a.Bytes(instruction...)
	fellThrough := a.NewLabel()
	a.Jmp(fellThrough)
	leave(1)
	a.Bind(fellThrough)
	leave(0)

	entry, err := h.code.Append(a.Finish())
	require.NoError(h.t, err)
	*shared = *r
	result, _ := h.stack.Enter(entry, 0)
	*r = *shared
	h.code.Truncate(entry)
	return result != 0
}

func isShortBranch(in *decode.Inst) bool {
	return in.Op == decode.Jcc && in.Code < 0x80 || in.Op >= decode.Loop && in.Op <= decode.Jcxz
}

// runsOnHost accepts the integer instructions that any host runs in user mode
// as the manual defines them.
func runsOnHost(in *decode.Inst) bool {
	switch {
	case in.Seg >= arch.FS, in.Base == decode.NextIP, in.HasMem && (in.Base == decode.NoReg || in.Base == in.Index):
		return false
	case in.Repeats() && in.Op != decode.Popcnt && (in.Op < decode.Movs || in.Op > decode.Scas):
		return false // later extensions give these prefixes meanings
	case in.Op == decode.Bswap:
		return in.Size > 2
	case isShortBranch(in):
		return in.Prefix == decode.NoPrefix // Intel and AMD disagree on prefix 66
	}
	return in.Op > decode.Invalid && in.Op <= decode.Scas &&
		!slices.Contains([]decode.Op{decode.Nop, decode.Cli, decode.Sti, decode.Popf}, in.Op)
}

// undefinedFlags follows the "Flags Affected" paragraphs of SDM 2. For some
// counts the result is undefined as well.
func undefinedFlags(in *decode.Inst, cl uint64) (flags uint64, resultToo bool) {
	count, width := uint64(in.Imm), 8*uint64(in.Size)
	if in.Args[1].Kind == decode.Reg && in.Args[2].Kind != decode.Imm {
		count = cl
	}
	count %= max(width, 32)
	overflow := bit(count > 1) * arch.OF
	switch in.Op {
	case decode.And, decode.Or, decode.Xor, decode.Test:
		return arch.AF, false
	case decode.Mul, decode.ImulWide, decode.Imul:
		return arch.SF | arch.ZF | arch.AF | arch.PF, false
	case decode.Div, decode.Idiv:
		return arch.StatusFlags, false
	case decode.Rol, decode.Ror, decode.Rcl, decode.Rcr:
		return overflow, false
	case decode.Shl, decode.Shr, decode.Sar, decode.Shld, decode.Shrd:
		flags = bit(count > 0)*arch.AF | overflow | bit(count >= width && in.Op <= decode.Shr)*arch.CF
		return flags, count >= width && in.Op >= decode.Shld
	case decode.Bt, decode.Bts, decode.Btr, decode.Btc:
		return arch.OF | arch.SF | arch.AF | arch.PF, false
	case decode.Bsf, decode.Bsr:
		return arch.StatusFlags &^ arch.ZF, false
	}
	return 0, false
}

// operands returns random registers with which an instruction probably stays in the window.
func (h *host) operands(r random, in *decode.Inst) (regs registers) {
	for i := range regs.gpr {
		regs.gpr[i] = r.value()
	}
	regs.flags = r.Uint64()&(arch.StatusFlags|arch.DF) | arch.IF | arch.FlagsFixed
	inWindow := func() uint64 { return h.base + 0x400 + r.Uint64N(0x800)&^pick[uint64](r, 0, 15) }
	switch {
	case in.Op >= decode.Push && in.Op <= decode.Leave:
		regs.gpr[arch.RSP], regs.gpr[arch.RBP] = inWindow(), inWindow()
	case in.Op >= decode.Movs && in.Op <= decode.Scas:
		regs.gpr[arch.RSI], regs.gpr[arch.RDI], regs.gpr[arch.RCX] = inWindow(), inWindow(), 1+r.Uint64N(40)
	case in.Op == decode.Xlat:
		regs.gpr[arch.RBX] = inWindow()
	case in.Op >= decode.Bt && in.Op <= decode.Btc && in.HasMem:
		regs.gpr[in.Args[1].Reg] = r.Uint64N(4000) - 2000
	}
	if in.HasMem && in.Op != decode.Lea {
		regs.gpr[in.Base] = inWindow() - uint64(in.Disp)
		if in.Index != decode.NoReg {
			regs.gpr[in.Base] -= regs.gpr[in.Index] << in.Scale
		}
	}
	return regs
}

// compare runs an instruction on a guest and, unless it faults or strays there, on the host.
func (h *host) compare(m *machine, r random, in encoded) (compared bool) {
	want := h.operands(r, &in.Inst)
	before, data := want, m.ram.data[dataAt:][:arch.PageSize]
	undefined, useless := undefinedFlags(&in.Inst, want.gpr[arch.RCX]&0xff)
	m.ram.Write(codeAt, append(in.bytes, "\xf4\xf4\xf4\xf4\xf4\xf4"...))
	copy(data, h.window)
	m.change(func(s *arch.State) { s.GPR, s.RFLAGS = want.gpr, want.flags })
	m.runFrom(codeAt) // HLT faults in user mode
	stopped := m.caught()
	flags, sp := m.frame(3), m.frame(4)
	m.toUser(true)
	if useless || stopped.ip == codeAt {
		return false
	}

	jumped := h.run(in.bytes, &want)
	const compareMask = arch.StatusFlags | arch.DF
	got := registers{gpr: m.s.GPR, flags: flags & compareMask &^ undefined}
	got.gpr[arch.RSP], want.flags, want.hostSP = sp, want.flags&compareMask&^undefined, 0
	if end := codeAt + uint64(in.Len) + skipped*bit(jumped); got != want || stopped.ip != end || !bytes.Equal(data, h.window) {
		text, _ := x86asm.Decode(in.bytes, 64)
		h.t.Fatalf("%x (%v) on %x\nhost  %x, ends at %#x\nguest %x, ends at %#x", in.bytes, text, before, want, end, got, stopped.ip)
	}
	return true
}

func TestIntegerInstructionsMatchTheHost(t *testing.T) {
	onBothEngines(t, long64, func(t *testing.T, m *machine) {
		h, r, compared := newHost(t), newRandom(*firstSeed, decode.Mode64), map[decode.Op]int{}
		for page := uint64(0); page < ramSize; page += arch.PageSize {
			m.setPTE(page, page|ptePresent|pteWritable) // so that user code can reach only the window
		}
		m.setPTE(codeAt, codeAt|ptePresent|pteUser)
		h.share(m)
		m.toUser(true)
		for round := range 2500 * *seeds {
			if round%256 == 0 {
				r.fill(h.window)
			}
			in := r.instruction(runsOnHost)
			if isShortBranch(&in.Inst) {
				in.bytes[in.Len-1] = skipped
			}
			compared[in.Op] += int(bit(h.compare(m, r, in)))
		}
		require.Len(t, compared, 69)
		for op, count := range compared {
			require.NotZero(t, count, "operation %d always faults", op)
		}
	})
}
