package gdb

import (
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

var little = binary.LittleEndian

// The groups of registers. gdb knows all but the last by name, and what each must hold.
const (
	coreFeature     = "org.gnu.gdb.i386.core"
	sseFeature      = "org.gnu.gdb.i386.sse"
	segmentsFeature = "org.gnu.gdb.i386.segments"
	systemFeature   = "riser.system"
)

type register struct {
	feature, name, kind string
	get                 func(*arch.State) []byte

	// set reports whether it took the value. It is nil if the register cannot be written.
	set func(*arch.State, []byte) bool
}

// integer is a register that is the low bytes of a field.
func integer[T uint16 | uint32 | uint64](feature, name, kind string, size int, field func(*arch.State) *T) register {
	get := func(s *arch.State) []byte { return little.AppendUint64(nil, uint64(*field(s))) }
	return register{feature, name, kind,
		func(s *arch.State) []byte { return get(s)[:size] },
		func(s *arch.State, value []byte) bool {
			whole := get(s)
			copy(whole, value)
			*field(s) = T(little.Uint64(whole))
			return true
		}}
}

func (r register) readOnly() register {
	r.set = nil
	return r
}

// registersOf lists the registers in the order of their numbers.
func registersOf(narrow bool) (all []register) {
	prefix, size, vectors := "r", 8, 16
	names := strings.Fields("ax cx dx bx sp bp si di 8 9 10 11 12 13 14 15")
	order := []int{arch.RAX, arch.RBX, arch.RCX, arch.RDX, arch.RSI, arch.RDI, arch.RBP, arch.RSP, 8, 9, 10, 11, 12, 13, 14, 15}
	if narrow {
		prefix, size, vectors, order = "e", 4, 8, []int{0, 1, 2, 3, 4, 5, 6, 7}
	}
	word := func(feature, name, kind string, field func(*arch.State) *uint64) register {
		return integer(feature, name, kind, size, field)
	}
	for _, i := range order {
		kind := fmt.Sprint("int", 8*size)
		if i == arch.RSP || i == arch.RBP {
			kind = "data_ptr"
		}
		all = append(all, word(coreFeature, prefix+names[i], kind, func(s *arch.State) *uint64 { return &s.GPR[i] }))
	}
	all = append(all,
		word(coreFeature, prefix+"ip", "code_ptr", func(s *arch.State) *uint64 { return &s.RIP }),
		integer(coreFeature, "eflags", "flags", 4, func(s *arch.State) *uint64 { return &s.RFLAGS }),
		selector("cs", arch.CS), selector("ss", arch.SS), selector("ds", arch.DS),
		selector("es", arch.ES), selector("fs", arch.FS), selector("gs", arch.GS))
	all = append(all, x87Registers()...)
	for i := range vectors {
		all = append(all, vector(i))
	}
	bases := segmentsFeature
	if narrow {
		bases = systemFeature // gdb 13 aborts on the segments feature of an i386
	}
	return append(all,
		integer(sseFeature, "mxcsr", "int", 4, func(s *arch.State) *uint32 { return &s.MXCSR }),
		word(bases, "fs_base", "int", func(s *arch.State) *uint64 { return &s.Seg[arch.FS].Base }),
		word(bases, "gs_base", "int", func(s *arch.State) *uint64 { return &s.Seg[arch.GS].Base }),
		word(systemFeature, "k_gs_base", "int", func(s *arch.State) *uint64 { return &s.MSR.KernelGSBase }),
		word(systemFeature, "cr0", "int", func(s *arch.State) *uint64 { return &s.CR0 }).readOnly(),
		word(systemFeature, "cr2", "int", func(s *arch.State) *uint64 { return &s.CR2 }),
		word(systemFeature, "cr3", "int", func(s *arch.State) *uint64 { return &s.CR3 }),
		word(systemFeature, "cr4", "int", func(s *arch.State) *uint64 { return &s.CR4 }).readOnly(),
		word(systemFeature, "efer", "int", func(s *arch.State) *uint64 { return &s.EFER }).readOnly())
}

// selector can be written in real mode only, where no descriptor has to be loaded.
func selector(name string, index int) register {
	r := integer(coreFeature, name, "int32", 4, func(s *arch.State) *uint16 { return &s.Seg[index].Selector })
	r.set = func(s *arch.State, value []byte) bool {
		s.Seg[index].Selector, s.Seg[index].Base = little.Uint16(value), uint64(little.Uint16(value))<<4
		return s.CR0&arch.CR0PE == 0
	}
	return r
}

func vector(i int) register {
	return register{sseFeature, fmt.Sprint("xmm", i), "vector",
		func(s *arch.State) []byte {
			return little.AppendUint64(little.AppendUint64(nil, s.XMM[i][0]), s.XMM[i][1])
		},
		func(s *arch.State, value []byte) bool {
			s.XMM[i] = [2]uint64{little.Uint64(value), little.Uint64(value[8:])}
			return true
		}}
}

func x87Registers() (all []register) {
	for i := range uint16(8) {
		st := func(s *arch.State) *arch.Float80 { return &s.X87.Regs[(s.X87.Status>>11+i)%8] }
		all = append(all, register{coreFeature, fmt.Sprint("st", i), "i387_ext",
			func(s *arch.State) []byte {
				return little.AppendUint16(little.AppendUint64(nil, st(s).Mantissa), st(s).SignExp)
			},
			func(s *arch.State, value []byte) bool {
				*st(s) = arch.Float80{Mantissa: little.Uint64(value), SignExp: little.Uint16(value[8:])}
				return true
			}})
	}
	return append(all,
		integer(coreFeature, "fctrl", "int", 4, func(s *arch.State) *uint16 { return &s.X87.Control }),
		integer(coreFeature, "fstat", "int", 4, func(s *arch.State) *uint16 { return &s.X87.Status }),
		register{coreFeature, "ftag", "int", getTags, setTags},
		integer(coreFeature, "fiseg", "int", 4, func(s *arch.State) *uint16 { return &s.X87.CS }),
		integer(coreFeature, "fioff", "int", 4, func(s *arch.State) *uint64 { return &s.X87.IP }),
		integer(coreFeature, "foseg", "int", 4, func(s *arch.State) *uint16 { return &s.X87.DS }),
		integer(coreFeature, "fooff", "int", 4, func(s *arch.State) *uint64 { return &s.X87.DP }),
		integer(coreFeature, "fop", "int", 4, func(s *arch.State) *uint16 { return &s.X87.Opcode }))
}

// The tags of the x87's registers (SDM 1, 8.1.7).
const (
	tagValid = iota
	tagZero
	tagSpecial
	tagEmpty
)

func getTags(s *arch.State) []byte {
	var tags uint32
	for i, r := range s.X87.Regs {
		tag, exponent := uint32(tagValid), r.SignExp&0x7fff
		switch {
		case s.X87.Valid>>i&1 == 0:
			tag = tagEmpty
		case exponent == 0 && r.Mantissa == 0:
			tag = tagZero
		case exponent == 0 || exponent == 0x7fff || r.Mantissa>>63 == 0:
			tag = tagSpecial
		}
		tags |= tag << (2 * i)
	}
	return little.AppendUint32(nil, tags)
}

func setTags(s *arch.State, value []byte) bool {
	s.X87.Valid = 0
	for i := range s.X87.Regs {
		if little.Uint16(value)>>(2*i)&3 != tagEmpty {
			s.X87.Valid |= 1 << i
		}
	}
	return true
}

// describe returns the target description that tells gdb of the registers.
func describe(registers []register, narrow bool) string {
	architecture := "i386:x86-64"
	if narrow {
		architecture = "i386"
	}
	var xml strings.Builder
	fmt.Fprintf(&xml, `<?xml version="1.0"?><target version="1.0"><architecture>%s</architecture>`, architecture)
	for i, r := range registers {
		if i == 0 || r.feature != registers[i-1].feature {
			fmt.Fprintf(&xml, `<feature name="%s">%s`, r.feature, typesOf(r.feature))
		}
		group := ""
		if r.feature == coreFeature && r.name[0] == 'f' && r.name != "fs" {
			group = ` group="float"`
		}
		fmt.Fprintf(&xml, `<reg name="%s" bitsize="%d" type="%s"%s/>`, r.name, 8*len(r.get(new(arch.State))), r.kind, group)
		if i == len(registers)-1 || r.feature != registers[i+1].feature {
			xml.WriteString("</feature>")
		}
	}
	return xml.String() + "</target>"
}

func typesOf(feature string) string {
	var types, fields strings.Builder
	switch feature {
	case coreFeature:
		for bit, name := range strings.Fields("CF - PF - AF - ZF SF TF IF DF OF - - NT - RF VM AC VIF VIP ID") {
			if name != "-" {
				fmt.Fprintf(&fields, `<field name="%s" start="%d" end="%[2]d"/>`, name, bit)
			}
		}
		fmt.Fprintf(&types, `<flags id="flags" size="4">%s</flags>`, &fields)
	case sseFeature:
		for _, view := range []struct {
			name, element string
			count         int
		}{
			{"v4_float", "ieee_single", 4}, {"v2_double", "ieee_double", 2},
			{"v16_int8", "int8", 16}, {"v8_int16", "int16", 8}, {"v4_int32", "int32", 4}, {"v2_int64", "int64", 2},
		} {
			fmt.Fprintf(&types, `<vector id="%s" type="%s" count="%d"/>`, view.name, view.element, view.count)
			fmt.Fprintf(&fields, `<field name="%s" type="%[1]s"/>`, view.name)
		}
		fmt.Fprintf(&types, `<union id="vector">%s<field name="uint128" type="uint128"/></union>`, &fields)
	}
	return types.String()
}
