package x86

import (
	"testing"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// x87Loop returns a loop of x87 instructions among some that use and change the flags.
func x87Loop(r random) (code []byte) {
	atBX := byte(0x43) // [rBX + disp8]
	if r.mode == decode.Mode16 {
		atBX = 0x47
	}
	for len(code) < 110 {
		escape, modRM := byte(0xd8+r.IntN(8)), byte(r.Uint32())
		piece := pick(r,
			[]byte{escape, modRM | 0xc0}, []byte{escape, modRM&0x39 | 0xc0}, []byte{escape, modRM&0x38 | atBX, byte(8 * r.IntN(8))},
			[]byte{pick[byte](r, 0xd9, 0xdb, 0xdd), atBX, byte(8 * r.IntN(16))},
			pick(r, []byte{0xdf, 0xe0, 0x9e}, []byte{0x9e}, []byte{0x9b}, []byte{0x11, 0xc1}, []byte{0x72, 2, 0xd9, 0xe8},
				[]byte{0xd9, 0x28 | atBX, 0x80 + byte(2*r.IntN(8))}, []byte{0xdb, 0xe3}, []byte{0x0f, 0xfc, 0xc1}))
		var in decode.Inst
		if decode.Decode(&in, piece, r.mode); in.Op != decode.Invalid && in.Op != decode.Fldenv && in.Op != decode.Frstor {
			code = append(code, piece...)
		}
	}
	return append(code, 0xeb, byte(-len(code)-2))
}

func TestEnginesAgreeOnTheX87(t *testing.T) {
	forEachSeed(t, *seeds/2, func(w *twins) {
		first := w.reference.State()
		first.RIP, first.X87 = codeAt, arch.X87{Control: 0x37f}
		w.write(codeAt, x87Loop(w.random))
		for range 30 {
			first.GPR[arch.RBX] = dataAt + arch.PageSize - 0x60 + 0x100*w.Uint64N(2)
			data := make([]byte, 0x400)
			w.fill(data)
			for at := 0x120; at < 0x130; at += 2 { // control words, at BX - 0x80
				control := 0x7f | w.Uint64N(32)<<8 ^ pick[uint64](w.random, 0, 0, 0, 0, 0, 0, 0, 1<<w.IntN(16))
				putSized(data[at:], 2, control)
				putSized(data[at+0x100:], 2, control)
			}
			w.write(dataAt+arch.PageSize-0x200, data)
			w.both(func(m *machine) { m.SetState(first) })
			for range 8 {
				w.run(1+w.Int64N(100), 1000)
			}
		}
		w.requireSameRAM()
	})
}
