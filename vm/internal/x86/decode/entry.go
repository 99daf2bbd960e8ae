package decode

// spec describes an operand: an addressing method and a width (SDM 2, A.2).
type spec uint16

// Addressing methods.
const (
	inRM        spec = (iota + 1) << 8 // E: general register or memory
	inRMMem                            // M: memory only
	inRMReg                            // R: general register, whatever mod says
	inReg                              // G
	inSegReg                           // S
	inControl                          // C
	inDebug                            // D
	inXMMReg                           // V
	inXMMRM                            // W: XMM register or memory
	inMMXReg                           // P
	inMMXRM                            // Q: MMX register or memory
	inOpcode                           // Z: general register in the opcode's low bits
	inOpcodeSeg                        // segment register in bits 3 to 5 of the opcode
	inOffset                           // O: absolute address
	inImm                              // I and J, sign-extended
	inUnsigned                         // I, zero-extended
	inImm2                             // second immediate
	inAccum
	inCount
	inData
	inOne
	inSegES // followed by the other segment registers, in order

	methodMask spec = 0xff00
)

// Widths other than a number of bytes.
const (
	wV    spec = 0x80 + iota // the operand size
	wZ                       // the operand size, at most 4
	wY                       // 8 with REX.W, else 4
	wMode                    // 8 in 64-bit mode, else 4
	wVW                      // the operand size in a register, 2 in memory
)

const (
	eb, ew, ev, ez, ey = inRM | 1, inRM | 2, inRM | wV, inRM | wZ, inRM | wY
	evw                = inRM | wVW
	gb, gw, gv, gy     = inReg | 1, inReg | 2, inReg | wV, inReg | wY
	zb, zv             = inOpcode | 1, inOpcode | wV
	ob, ov             = inOffset | 1, inOffset | wV
	ib, iz, iv         = inImm | 1, inImm | wZ, inImm | wV
	ub, uw             = inUnsigned | 1, inUnsigned | 2
	al, ax, eax        = inAccum | 1, inAccum | wV, inAccum | wZ
	cl, dx             = inCount | 1, inData | 2
	mem                = inRMMem
	rd                 = inRMReg | wMode
)

func (s spec) usesModRM() bool { return s >= inRM && s < inOpcode }

type attribute uint8

const (
	default64 attribute = 1 << iota // in 64-bit mode the operand size is 8, or 2 with prefix 66
	always64                        // in 64-bit mode the operand size is 8
	not64
	only64
	byteSized
)

// entry is a cell of an opcode map: an instruction, or a choice among cells.
// The zero entry is an invalid opcode.
type entry struct {
	op    Op
	args  [3]spec
	attrs attribute

	byPrefix *[4]entry // indexed by Prefix
	byMode   *[2]entry // outside and inside 64-bit mode
	byMod    *[2]entry // memory form, register form
	byReg    *[8]entry
	byRM     *[8]entry
}

// ins makes the entry of an instruction. It is a byte form if its first operand is a byte.
func ins(op Op, args ...spec) entry {
	e := entry{op: op}
	copy(e.args[:], args)
	if first := e.args[0]; first&^methodMask == 1 && first != ib && first != ub {
		e.attrs = byteSized
	}
	return e
}

func (e entry) with(attrs attribute) entry {
	e.attrs |= attrs
	return e
}

func byPrefix(cells [4]entry) entry { return entry{byPrefix: &cells} }
func byReg(cells [8]entry) entry    { return entry{byReg: &cells} }
func byRM(cells [8]entry) entry     { return entry{byRM: &cells} }

func byMod(memory, register entry) entry { return entry{byMod: &[2]entry{memory, register}} }
func byMode(legacy, long entry) entry    { return entry{byMode: &[2]entry{legacy, long}} }

// fill gives count cells from first the same entry.
func fill(cells *[256]entry, first, count int, e entry) {
	for i := range count {
		cells[first+i] = e
	}
}
