package x86

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/jit"
)

// patchingLoop adds up the numbers from ECX down, by writing each into an instruction that it then runs twice.
const patchingLoop = `
	31c0           ; xor eax, eax
	890d 15400000  ; mov [codeAt+0x15], ecx
	e8 07000000    ; call
	e8 02000000    ; call
	eb06           ; jmp
	05 00000000    ; add eax, 0
	c3             ; ret
	e2e6           ; loop
	f4`

func TestAStoreToCodeKeepsTheRestOfItsPage(t *testing.T) {
	onBothEngines(t, flat32, func(t *testing.T, m *machine) {
		m.s.GPR[arch.RCX] = 1
		m.run(patchingLoop)
		page := m.codePage(codeAt)
		m.s.GPR[arch.RCX] = 20
		m.runFrom(codeAt)
		require.EqualValues(t, 20*21, m.s.GPR[arch.RAX])
		require.Same(t, page, m.codePage(codeAt))
	})
}

func TestCodeThatKeepsChangingNeedsNoMoreMemory(t *testing.T) {
	for _, e := range []engine{
		{"decoded", true, tuning{codeCost: 5000}},
		{"translated", false, tuning{codeSize: jit.MinCodeSize}},
	} {
		t.Run(e.name, func(t *testing.T) {
			m := newMachine(t, flat32, e)
			heapAfter := func(passes uint64) int64 {
				m.s.GPR[arch.RCX] = passes
				m.run(patchingLoop)
				require.Equal(t, passes*(passes+1)%(1<<32), m.s.GPR[arch.RAX])
				var stats runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&stats)
				return int64(stats.HeapAlloc)
			}
			short := heapAfter(8000)
			require.Less(t, heapAfter(80000)-short, int64(4<<20), "with nothing given up it would take over 20 MiB")
		})
	}
}
