package x86

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// random makes instructions and operands from a seed.
type random struct {
	*rand.Rand
	mode decode.Mode
}

func newRandom(seed uint64, mode decode.Mode) random {
	return random{rand.New(rand.NewPCG(seed, uint64(mode))), mode}
}

func (r random) oneIn(n int) bool { return r.IntN(n) == 0 }

func pick[T any](r random, choices ...T) T { return choices[r.IntN(len(choices))] }

// value favours the numbers at which carries and overflows change.
func (r random) value() uint64 {
	switch r.IntN(4) {
	case 0:
		return pick[uint64](r, 0, 1<<7, 1<<8, 1<<15, 1<<16, 1<<31, 1<<32, 1<<63) + r.Uint64N(5) - 2
	case 1:
		return uint64(int64(r.Uint64()) >> r.IntN(64))
	}
	return r.Uint64()
}

func (r random) fill(p []byte) {
	for i := 0; i+8 <= len(p); i += 8 {
		binary.LittleEndian.PutUint64(p[i:], r.value())
	}
}

// encoded is an instruction with its bytes.
type encoded struct {
	decode.Inst
	bytes []byte
}

// opcode returns prefixes and an opcode.
func (r random) opcode() (code []byte) {
	if r.oneIn(4) {
		code = append(code, 0x66)
	}
	if r.oneIn(6) {
		code = append(code, pick[byte](r, 0x67, 0x67, 0xf0, 0xf2, 0xf3, 0xf3, 0x26, 0x2e, 0x36, 0x64, 0x65))
	}
	if r.mode == decode.Mode64 && !r.oneIn(3) {
		code = append(code, 0x40|byte(r.IntN(16)))
	}
	switch r.IntN(8) {
	case 0, 1, 2:
		return append(code, 0x0f, byte(r.Uint32()))
	case 3: // the groups hold eight instructions each
		return append(code, pick[byte](r, 0x80, 0x81, 0x83, 0xc0, 0xc1, 0xd1, 0xd3, 0xf6, 0xf7, 0xf7, 0xff))
	}
	return append(code, byte(r.Uint32()))
}

// instruction returns one that a filter accepts. It gives each opcode several
// tries, so that a strict filter on operands does not make it rare.
func (r random) instruction(accept func(*decode.Inst) bool) encoded {
	var buffer [32]byte
	for {
		start, memory := copy(buffer[:], r.opcode()), r.oneIn(2)
		for range 30 {
			binary.LittleEndian.PutUint16(buffer[start:], uint16(r.Uint32()))
			if !memory {
				buffer[start] |= 0xc0
			}
			binary.LittleEndian.PutUint64(buffer[start+2:], r.value())
			binary.LittleEndian.PutUint64(buffer[start+pick(r, 3, 6, 10):], r.value())
			var in decode.Inst
			if !decode.Decode(&in, buffer[:], r.mode) || in.Op == decode.Invalid && !r.oneIn(500) {
				break
			}
			if accept(&in) {
				return encoded{in, slices.Clone(buffer[:in.Len])}
			}
		}
	}
}

// program is a loop of random instructions. Most of its memory operands are
// near the registers in bases, which few of its instructions change.
type program struct {
	random
	bases  []uint8
	index  uint8
	origin uint64
	code   []byte
	starts []uint64 // of the instructions, from origin
	fixups []fixup
}

// fixup is a field that is to lead to some instruction.
type fixup struct {
	end, size int
	relative  bool
}

func newProgram(r random, origin uint64) *program {
	p := &program{random: r, origin: origin, bases: []uint8{arch.RSP, arch.RSI, arch.RDI, pick[uint8](r, arch.RBX, arch.RBP)}}
	p.index = pick[uint8](r, arch.RAX, arch.RCX, arch.RDX)
	if r.oneIn(4) {
		p.bases, p.index = append(p.bases, pick[uint8](r, arch.RAX, arch.RDX)), arch.RCX
	}
	if r.mode == decode.Mode64 {
		p.bases = append(p.bases, pick[uint8](r, arch.R9, arch.R12, arch.R13, arch.R15))
		p.index = pick[uint8](r, arch.RCX, arch.R8, arch.R10, arch.R11)
	}
	for range 20 + r.IntN(120) {
		p.addPiece()
	}
	p.add(0xe9)
	p.addTarget(p.wide(), true)
	p.resolve()
	return p
}

func (p *program) wide() int { return int(min(p.mode, 4)) }

func (p *program) add(code ...byte) {
	p.starts, p.code = append(p.starts, uint64(len(p.code))), append(p.code, code...)
}

func (p *program) addTarget(size int, relative bool) {
	p.code = append(p.code, make([]byte, size)...)
	p.fixups = append(p.fixups, fixup{len(p.code), size, relative})
}

func (p *program) addPiece() {
	switch p.IntN(40) {
	case 0, 1, 2, 3:
		p.add(pick(p.random, 0x70|byte(p.IntN(16)), 0x70|byte(p.IntN(16)), 0x70|byte(p.IntN(16)), 0xeb, 0xe2, 0xe3))
		p.addTarget(1, true)
	case 4:
		p.add(0x0f, 0x80|byte(p.IntN(16)))
		p.addTarget(p.wide(), true)
	case 5: // a call of a function that follows a jump over it
		body := p.instruction(p.fits).bytes
		p.add(append([]byte{0xe8, 2, 0, 0, 0}[:1+p.wide()], 0xeb, byte(len(body)+1))...)
		p.code = append(append(p.code, body...), 0xc3)
	case 6: // PUSH, then RET or a jump or a call through the stack or AX
		p.add(0x68)
		p.addTarget(p.wide(), false)
		p.code = append(p.code, pick(p.random, "\xc3", "\x58\xff\xe0", "\x58\xff\xd0", "\xff\x14\x24", "\xff\x24\x24")...)
	case 7, 8: // a span
		base := pick(p.random, p.bases...)
		for range 2 + p.IntN(4) {
			p.add(p.instruction(func(in *decode.Inst) bool {
				return p.fits(in) && (in.Base == base && in.Index == decode.NoReg || in.Op == decode.Push || in.Op == decode.Pop)
			}).bytes...)
		}
	case 9:
		p.add([]byte(pick(p.random, "\x9c\xfa\x9d", "\xfb", "\xfc", "\x0f\x01\xf8", "\x0f\x31", "\x0f\x01\xf9", "\x8c\xd0", "\x0f\x20\xd8", // flags; system registers
			"\x83\xec\x10", "\x56\x5c\x50", "\x48\x83\xc4\x08", "\x31\xd2\xf7\xf6", "\x99\xf7\xff", // the stack; divisions
			"\x0f\x77", "\x0f\xc7\x0e", "\x48\x0f\xc7\x0e", "\x0f\xae\x1e", "\x0f\x01\x3e", // EMMS, CMPXCHG8B, STMXCSR, INVLPG
		))...)
	case 12: // a loop whose body runs up to 31 times
		start := len(p.code) + 3
		p.add(0x83, 0xe5, 31) // AND EBP
		for range 1 + p.IntN(6) {
			p.add(p.instruction(p.fits).bytes...)
		}
		p.add([]byte(pick(p.random, "\xff\xcd", "\x83\xed\x01"))...)
		p.add(0x7f, byte(start-len(p.code)-2))
	case 13: // a wait for memory, which may never end
		start := len(p.code)
		for range p.IntN(4) {
			p.add(p.instruction(func(in *decode.Inst) bool {
				return slices.Contains([]decode.Op{decode.Mov, decode.Cmp, decode.Test, decode.And}, in.Op) && p.fits(in)
			}).bytes...)
		}
		p.add(0x70|byte(p.IntN(16)), byte(start-len(p.code)-2))
	case 11: // AND ECX, then a repeated string instruction
		p.add(0x83, 0xe1, pick[byte](p.random, 1, 7, 0x7f), pick[byte](p.random, 0xf3, 0xf3, 0xf2))
		p.code = append(append(p.code, pick(p.random, "", "\x66", "\x48")...), pick[byte](p.random, 0xa4, 0xa5, 0xaa, 0xab, 0xa6, 0xa7, 0xae, 0xaf))
	case 10: // a small step of a register in the middle of a span: ADD, SUB or XOR
		reg := pick(p.random, p.index, pick(p.random, p.bases...))
		p.add()
		if p.mode == decode.Mode64 {
			p.code = append(p.code, 0x48|reg>>3)
		}
		p.code = append(p.code, 0x83, 0xc0|pick[byte](p.random, 0, 5, 6)<<3|reg&7, byte(p.IntN(32)))
	default:
		p.add(p.instruction(p.fits).bytes...)
	}
}

// fits accepts mostly instructions that let the program go on.
func (p *program) fits(in *decode.Inst) bool {
	switch first := in.Args[0]; {
	case p.oneIn(400):
		return true
	case in.Op.EndsBlock() || in.Op >= decode.Ins && in.Op <= decode.Cpuid || in.Op == decode.Popf || in.Op == decode.Leave:
		return false
	case in.Op >= decode.FirstFloat && (in.Op < decode.MoveVector || in.Uses(decode.MMX) && !p.oneIn(4)), in.Op >= decode.Daa && in.Op <= decode.Aad:
		return false
	case first.Kind == decode.Reg && in.Op != decode.Push && (first.Reg == p.index || slices.Contains(p.bases, first.Reg)):
		return false
	case !in.HasMem || in.Op == decode.Lea:
		return true
	case in.Base == decode.NextIP || in.Base == decode.NoReg:
		return in.Disp > 0x2000 && in.Disp < 0x10000
	}
	return slices.Contains(p.bases, in.Base) && (in.Index == decode.NoReg || in.Index == p.index || in.AddrSize == 2) &&
		in.Disp >= -0x90 && in.Disp <= 0x90
}

// resolve sends branches to instructions, mostly forward.
func (p *program) resolve() {
	for i, f := range p.fixups {
		next, _ := slices.BinarySearch(p.starts, uint64(f.end))
		at := next + p.IntN(5)
		if p.oneIn(8) {
			at = max(next-p.IntN(8), 0)
		}
		target := p.starts[min(at, len(p.starts)-1)]
		if i == len(p.fixups)-1 {
			target = 0
		}
		if target += p.origin; f.relative {
			target -= p.origin + uint64(f.end)
		}
		putSized(p.code[f.end-f.size:], uint8(f.size), target)
	}
}

// after returns the first instruction past an offset, or else any.
func (p *program) after(ip uint64) uint64 {
	if i, _ := slices.BinarySearch(p.starts, ip-p.origin+1); i < len(p.starts) {
		return p.origin + p.starts[i]
	}
	return p.origin + pick(p.random, p.starts...)
}

// aim points the base registers at data, often at the end of a page.
func (p *program) aim(s *arch.State) {
	for _, reg := range p.bases {
		s.GPR[reg] = dataAt + 0x1000*(1+p.Uint64N(4)) - p.Uint64N(pick[uint64](p.random, 0x40, 0x1000))&^pick[uint64](p.random, 0, 15, 15)
	}
	s.GPR[p.index] = 16 * p.Uint64N(8)
}
