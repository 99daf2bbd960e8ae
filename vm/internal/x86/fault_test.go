package x86

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

const countToAHundred = `
	31c0                 ; xor eax, eax
	b9 64000000          ; mov ecx, 100
	83c0 02              ; add eax, 2
	8305 00800000 02     ; add dword [dataAt], 2
	e2f4                 ; loop
	f4`

func TestStuckBits(t *testing.T) {
	onBothEngines(t, paged32, func(t *testing.T, m *machine) {
		m.run(countToAHundred)
		m.put(dataAt, 4, 0)
		m.StickMemory(Bits{At: dataAt, Mask: 1}.Holding(true))
		m.StickMemory(Bits{At: dataAt, Mask: 16}.Holding(false))
		m.runFrom(codeAt)
		require.EqualValues(t, 200%16+1, m.peek(dataAt, 4))
		require.EqualValues(t, 200, m.s.GPR[arch.RAX])

		m.ram.Write(dataAt, []byte{0xfe})
		require.EqualValues(t, 0xef, m.peek(dataAt, 1), "DMA")

		b, err := RegisterBit("EAX", 5)
		require.NoError(t, err)
		m.StickRegister(b.Holding(false))
		saved := m.Stuck()
		m.SetStuck(Stuck{})
		m.runFrom(codeAt)
		require.EqualValues(t, 200, m.s.GPR[arch.RAX])
		m.SetStuck(saved)
		m.runFrom(codeAt)
		require.EqualValues(t, 200%32, m.s.GPR[arch.RAX])
	})
}

func TestFlipReachesTranslatedCode(t *testing.T) {
	onBothEngines(t, flat32, func(t *testing.T, m *machine) {
		m.run(countToAHundred)
		m.ram.Flip(Bits{At: codeAt + 9, Mask: 1})
		m.runFrom(codeAt)
		require.EqualValues(t, 300, m.s.GPR[arch.RAX])
	})
}

func TestRegisterNames(t *testing.T) {
	for name, want := range map[string]int{"rax": 64, "R15": 64, "esp": 32, "eflags": 32, "efer": 64, "xmm15": 128, "mxcsr": 32, "e8": 0, "xmm16": 0, "": 0} {
		got, err := RegisterBits(name)
		require.Equal(t, want, got, name)
		require.Equal(t, want == 0, err != nil, name)
	}
	_, err := RegisterBit("eax", 32)
	require.EqualError(t, err, "eax has no bit 32: count from 0 to 31")
}

func TestEnginesAgreeOnFaults(t *testing.T) {
	forEachSeed(t, *seeds/8, func(w *twins) {
		w.meddle = func(p *program) {
			register := Bits{At: w.Uint64N(wordCount), Mask: 1 << w.IntN(pick(w.random, 12, 64))}.Holding(w.oneIn(2))
			at := pick(w.random, p.origin%ramSize, dataAt+0xf00, w.reference.pteAt(dataAt)%ramSize) + w.Uint64N(0x100)
			memory, kind := Bits{At: at % ramSize, Mask: 1 << w.IntN(8)}.Holding(w.oneIn(2)), w.IntN(5)
			w.both(func(m *machine) {
				[]func(){
					func() { m.FlipRegister(register) }, func() { m.StickRegister(register) },
					func() { m.ram.Flip(memory) }, func() { m.StickMemory(memory) }, func() { m.SetStuck(Stuck{}) },
				}[kind]()
			})
		}
		w.runProgram()
	})
}
