package x87

import (
	"encoding/binary"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/float"
)

var le = binary.LittleEndian

const (
	registerSize = 10
	opcodeMask   = 0x7ff
	tagEmpty     = 3
)

// Layout selects among the images of FNSTENV and FNSAVE (SDM 1, figures 8-9 to 8-12).
type Layout struct {
	Wide      bool // the seven fields have 32 bits, not 16
	Real      bool // pointers are linear addresses
	Registers bool // the stack follows
}

// MaxImage is the size of the largest Layout.
const MaxImage = 28 + 8*registerSize

func (l Layout) fieldSize() int {
	if l.Wide {
		return 4
	}
	return 2
}

// Size returns the number of bytes in the image.
func (l Layout) Size() int {
	if l.Registers {
		return 7*l.fieldSize() + 8*registerSize
	}
	return 7 * l.fieldSize()
}

// Save writes the image.
func (l Layout) Save(s *arch.X87, image []byte) {
	const reserved = 0xffff0000
	fields := [7]uint32{
		reserved | uint32(s.Control), reserved | uint32(s.Status), reserved | uint32(tagWord(s)),
		uint32(s.IP), uint32(s.Opcode)<<16 | uint32(s.CS), uint32(s.DP), reserved | uint32(s.DS),
	}
	if l.Real {
		ip, dp := uint32(s.CS)<<4+uint32(s.IP), uint32(s.DS)<<4+uint32(s.DP)
		copy(fields[3:], []uint32{reserved | ip, ip>>16<<12 | uint32(s.Opcode), reserved | dp, dp >> 16 << 12})
	}
	for _, field := range fields {
		var bytes [4]byte
		le.PutUint32(bytes[:], field)
		image = image[copy(image, bytes[:l.fieldSize()]):]
	}
	if l.Registers {
		saveRegisters(s, image, registerSize)
	}
}

// Restore reads the image.
func (l Layout) Restore(s *arch.X87, image []byte) {
	var fields [7]uint32
	for i := range fields {
		var bytes [4]byte
		image = image[copy(bytes[:l.fieldSize()], image):]
		fields[i] = le.Uint32(bytes[:])
	}
	s.Status, s.Valid = uint16(fields[1]), 0
	SetControl(s, uint16(fields[0]))
	for i := range s.Regs {
		if fields[2]>>(2*i)&3 != tagEmpty {
			s.Valid |= 1 << i
		}
	}
	if l.Real {
		s.IP, s.CS, s.Opcode = uint64(fields[4]>>12<<16|fields[3]&0xffff), 0, uint16(fields[4])&opcodeMask
		s.DP, s.DS = uint64(fields[6]>>12<<16|fields[5]&0xffff), 0
	} else {
		s.IP, s.CS, s.Opcode = uint64(fields[3]), uint16(fields[4]), uint16(fields[4]>>16)&opcodeMask
		s.DP, s.DS = uint64(fields[5]), uint16(fields[6])
	}
	if l.Registers {
		restoreRegisters(s, image, registerSize)
	}
}

// tagWord classifies each register as valid, zero, special or empty (SDM 1, 8.1.7).
func tagWord(s *arch.X87) (tags uint16) {
	for i, v := range s.Regs {
		switch class := float.Unpack80(v).Class(); {
		case s.Valid>>i&1 == 0:
			tags |= tagEmpty << (2 * i)
		case class == float.Zero:
			tags |= 1 << (2 * i)
		case class != float.Normal:
			tags |= 2 << (2 * i)
		}
	}
	return tags
}

func saveRegisters(s *arch.X87, image []byte, stride int) {
	for i := range s.Regs {
		v := s.Regs[physical(s, uint8(i))]
		le.PutUint64(image[i*stride:], v.Mantissa)
		le.PutUint16(image[i*stride+8:], v.SignExp)
	}
}

func restoreRegisters(s *arch.X87, image []byte, stride int) {
	for i := range s.Regs {
		s.Regs[physical(s, uint8(i))] = arch.Float80{Mantissa: le.Uint64(image[i*stride:]), SignExp: le.Uint16(image[i*stride+8:])}
	}
}

// Area is the image of FXSAVE (SDM 1, table 10-2).
type Area [512]byte

// MXCSRMask has the bits of MXCSR that exist.
const MXCSRMask = 0xffff

const (
	areaMXCSR = 24
	areaStack = 32
	areaXMM   = 160
)

// AreaUsed returns how many bytes of an Area hold the state, with 8 or 16 XMM registers.
func AreaUsed(registers int) int { return areaXMM + 16*registers }

// MXCSR returns that field.
func (a *Area) MXCSR() uint32 { return le.Uint32(a[areaMXCSR:]) }

// Save fills an empty area. If flat, pointers have 64 bits and no selector.
func (a *Area) Save(state *arch.State, flat bool) {
	s := &state.X87
	ip, dp := s.IP, s.DP
	if !flat {
		ip, dp = uint64(s.CS)<<32|ip&0xffffffff, uint64(s.DS)<<32|dp&0xffffffff
	}
	le.PutUint16(a[0:], s.Control)
	le.PutUint16(a[2:], s.Status)
	a[4] = s.Valid
	le.PutUint16(a[6:], s.Opcode)
	le.PutUint64(a[8:], ip)
	le.PutUint64(a[16:], dp)
	le.PutUint32(a[areaMXCSR:], state.MXCSR)
	le.PutUint32(a[areaMXCSR+4:], MXCSRMask)
	saveRegisters(s, a[areaStack:], 16)
	for i, v := range state.XMM {
		le.PutUint64(a[areaXMM+16*i:], v[0])
		le.PutUint64(a[areaXMM+16*i+8:], v[1])
	}
}

// Restore loads the x87 and the first so many XMM registers, but not MXCSR.
func (a *Area) Restore(state *arch.State, flat bool, registers int) {
	s := &state.X87
	*s = arch.X87{Status: le.Uint16(a[2:]), Valid: a[4], Opcode: le.Uint16(a[6:]) & opcodeMask, IP: le.Uint64(a[8:]), DP: le.Uint64(a[16:])}
	if !flat {
		s.CS, s.IP = uint16(s.IP>>32), s.IP&0xffffffff
		s.DS, s.DP = uint16(s.DP>>32), s.DP&0xffffffff
	}
	SetControl(s, le.Uint16(a[0:]))
	restoreRegisters(s, a[areaStack:], 16)
	for i := range registers {
		state.XMM[i] = [2]uint64{le.Uint64(a[areaXMM+16*i:]), le.Uint64(a[areaXMM+16*i+8:])}
	}
}
