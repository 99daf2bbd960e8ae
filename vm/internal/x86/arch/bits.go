package arch

// Signature is the family, model and stepping in CPUID leaf 1 and, after
// reset, in EDX.
const Signature = 0x00000f61

// Bits of RFLAGS.
const (
	CF         = 1 << 0
	FlagsFixed = 1 << 1
	PF         = 1 << 2
	AF         = 1 << 4
	ZF         = 1 << 6
	SF         = 1 << 7
	TF         = 1 << 8
	IF         = 1 << 9
	DF         = 1 << 10
	OF         = 1 << 11
	IOPLShift  = 12
	IOPL       = 3 << IOPLShift
	NT         = 1 << 14
	RF         = 1 << 16
	VM         = 1 << 17
	AC         = 1 << 18
	VIF        = 1 << 19
	VIP        = 1 << 20
	ID         = 1 << 21

	FlagsDefined = 1<<22 - 1 - 1<<15 - 1<<5 - 1<<3
	StatusFlags  = CF | PF | AF | ZF | SF | OF
)

// Bits of CR0.
const (
	CR0PE = 1 << 0
	CR0MP = 1 << 1
	CR0EM = 1 << 2
	CR0TS = 1 << 3
	CR0ET = 1 << 4
	CR0NE = 1 << 5
	CR0WP = 1 << 16
	CR0AM = 1 << 18
	CR0NW = 1 << 29
	CR0CD = 1 << 30
	CR0PG = 1 << 31
)

// Bits of CR4.
const (
	CR4TSD        = 1 << 2
	CR4DE         = 1 << 3
	CR4PSE        = 1 << 4
	CR4PAE        = 1 << 5
	CR4MCE        = 1 << 6
	CR4PGE        = 1 << 7
	CR4PCE        = 1 << 8
	CR4OSFXSR     = 1 << 9
	CR4OSXMMEXCPT = 1 << 10
)

// Bits of EFER.
const (
	EFERSCE = 1 << 0
	EFERLME = 1 << 8
	EFERLMA = 1 << 10
	EFERNXE = 1 << 11
)

// Bits of DR6 and DR7.
const (
	DR6BD    = 1 << 13
	DR6BS    = 1 << 14
	DR6BT    = 1 << 15
	DR6Fixed = 0xffff0ff0
	DR7GD    = 1 << 13
	DR7Fixed = 1 << 10
)

// The smallest page.
const (
	PageShift = 12
	PageSize  = 1 << PageShift
	PageMask  = PageSize - 1
)
