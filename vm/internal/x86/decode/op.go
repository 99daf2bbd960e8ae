package decode

// Op is an operation, named for its mnemonic.
type Op uint16

// Instructions after which execution simply goes on.
const (
	Invalid Op = iota

	// The first eight are in the order of their encoding.
	Add
	Or
	Adc
	Sbb
	And
	Sub
	Xor
	Cmp
	Test
	Inc
	Dec
	Not
	Neg
	Mul
	ImulWide // the one-operand form
	Imul
	Div
	Idiv

	Rol
	Ror
	Rcl
	Rcr
	Shl
	Shr
	Sar
	Shld
	Shrd
	Bt
	Bts
	Btr
	Btc
	Bsf
	Bsr
	Popcnt
	Bswap

	Nop
	Mov // also MOVZX
	Movsx
	Lea
	Xchg
	Xadd
	Cmpxchg
	CmpxchgPair // CMPXCHG8B and CMPXCHG16B
	Cmov
	Set
	Cbw // also CWDE and CDQE
	Cwd // also CDQ and CQO
	Xlat

	Lahf
	Sahf
	Salc
	Cmc
	Clc
	Stc
	Cld
	Std
	Cli
	Sti

	Daa
	Das
	Aaa
	Aas
	Aam
	Aad

	Push
	Pop
	Pusha
	Popa
	Pushf
	Popf
	Enter
	Leave
	Bound

	Movs
	Cmps
	Stos
	Lods
	Scas
	Ins
	Outs
	In
	Out

	MovFromSeg
	MovToSeg
	PushSeg
	PopSeg
	LoadFar // LDS, LES, LSS, LFS and LGS
	Arpl
	Lar
	Lsl
	Verr
	Verw
	Sldt
	Str
	Lldt
	Ltr
	Sgdt
	Sidt
	Lgdt
	Lidt
	Smsw
	Lmsw
	Clts
	MovFromCR
	MovToCR
	MovFromDR
	MovToDR
	Invlpg
	Invd // also WBINVD
	Swapgs
	Rdmsr
	Wrmsr
	Rdtsc
	Rdtscp
	Rdpmc
	Cpuid

	firstBranch
)

// Instructions that may go on elsewhere.
const (
	Jcc Op = firstBranch + iota
	Jmp
	Call
	Ret
	Loop
	Loope
	Loopne
	Jcxz
	JmpFar
	CallFar
	RetFar
	Int
	Int1
	Int3
	Into
	Iret
	Syscall
	Sysret
	Sysenter
	Sysexit
	Hlt

	// FirstFloat and those after it are the x87, MMX and SSE instructions.
	FirstFloat
)

// EndsBlock reports whether the bytes after the instruction may not be code.
func (op Op) EndsBlock() bool { return op == Invalid || op >= firstBranch && op < FirstFloat }

// lockable reports whether LOCK is legal with a memory destination.
func (op Op) lockable() bool {
	switch op {
	case Add, Or, Adc, Sbb, And, Sub, Xor, Inc, Dec, Not, Neg, Bts, Btr, Btc, Xchg, Xadd, Cmpxchg, CmpxchgPair:
		return true
	}
	return false
}
