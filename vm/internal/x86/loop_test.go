package x86

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/internal/execmem"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

// Executing this many instructions one by one would outlast the test's time limit.
func TestAWaitingLoopIsSkippedToTheInstruction(t *testing.T) {
	if !execmem.Supported {
		return
	}
	m := newMachine(t, long64, eager)
	m.code(codeAt, `
		f390              ; pause
		8b0425 00800000   ; mov eax, [dataAt]
		85c0              ; test eax, eax
		74f3              ; jz
		f4`)
	const budget = 1<<40 + 2
	require.Equal(t, StopBudget, m.Run(budget))
	require.EqualValues(t, budget, m.Retired())
	require.EqualValues(t, codeAt+9, m.PC())

	m.put(dataAt, 4, 7)
	require.Equal(t, StopHalted, m.Run(100))
	require.EqualValues(t, budget+2+4+1, m.Retired())
	require.EqualValues(t, 7, m.s.GPR[arch.RAX])
}

// A loop that stores across RAM must stop at whatever a zone has to leave out.
func TestAZoneEndsWhereStoresNeedAttention(t *testing.T) {
	const sweep = `
		bf 00000300   ; mov edi, spareAt
		8807          ; mov [edi], al
		ffc7          ; inc edi
		81ff 00400300 ; cmp edi, spareAt+0x4000
		72f4          ; jb
		f4`
	const third, ret, nop = spareAt + 2*arch.PageSize, 0xc3, 0x90
	onBothEngines(t, flat32, func(t *testing.T, m *machine) {
		m.s.GPR[arch.RAX] = ret
		m.run(sweep)
		m.code(dataAt, "e8 fb9f0200 f4 ; call third")
		m.runFrom(dataAt)

		m.s.GPR[arch.RAX] = nop
		m.runFrom(codeAt)
		m.code(spareAt+0x4000, "f4")
		m.runFrom(dataAt)
		require.EqualValues(t, spareAt+0x4001, m.PC(), "the RET is gone")

		m.ram.SetRoute(third, 1, ReadOnly)
		m.log = nil
		m.change(func(s *arch.State) { s.RIP, s.Halted = codeAt, false })
		for m.Run(1_000_000) != StopHalted {
			require.LessOrEqual(t, len(m.log), arch.PageSize)
		}
		require.Len(t, m.log, arch.PageSize)
	})
}
