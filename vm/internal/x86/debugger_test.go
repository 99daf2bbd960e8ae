package x86

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/jit"
)

const fillLoop = `
	ffc0      ; again: inc eax
	890483    ; mov [rbx+4*rax], eax
	ebf9      ; jmp again`

func startFillLoop(t *testing.T, m *machine) {
	m.code(codeAt, fillLoop)
	m.s.GPR[arch.RBX] = dataAt
	require.Equal(t, StopBudget, m.Run(300))
}

func TestBreakpointInHotCode(t *testing.T) {
	onBothEngines(t, long64, func(t *testing.T, m *machine) {
		startFillLoop(t, m)
		m.SetBreakpoints([]uint64{codeAt + 2})
		for lap := range uint64(3) {
			require.Equal(t, StopBreakpoint, m.Run(1000))
			assert.Equal(t, []uint64{codeAt + 2, 101 + lap}, []uint64{m.PC(), m.s.GPR[arch.RAX]})
		}
		m.SetBreakpoints(nil)
		assert.Equal(t, StopBudget, m.Run(1000))
	})
}

func TestWatchpointInHotCode(t *testing.T) {
	onBothEngines(t, long64, func(t *testing.T, m *machine) {
		startFillLoop(t, m)
		written := Watchpoint{Addr: dataAt + 4*200 + 3, Size: 1, Writes: true}
		m.SetWatchpoints([]Watchpoint{{Addr: dataAt + 4*150, Size: 4, Reads: true}, written})
		require.Equal(t, StopWatchpoint, m.Run(1000))
		assert.Equal(t, written, m.WatchpointHit())
		assert.Equal(t, []uint64{codeAt + 5, 200}, []uint64{m.PC(), m.s.GPR[arch.RAX]})
	})
}

func TestVirtualAccessLeavesNoTrace(t *testing.T) {
	m := newMachine(t, long64, interpreter)
	m.setPTE(dataAt, spareAt|ptePresent)
	m.setPTE(dataAt+arch.PageSize, ramSize|allowAll)
	text := make([]byte, 4)
	assert.Equal(t, 4, m.WriteVirtual(dataAt-2, []byte("abcd")))
	assert.Equal(t, 4, m.ReadVirtual(highAlias+dataAt-2, text))
	assert.Equal(t, "abcd cd", string(text)+" "+string(m.ram.data[spareAt:][:2]))
	assert.Equal(t, 1, m.ReadVirtual(dataAt+arch.PageSize-1, text), "a device follows")
	assert.Zero(t, m.ReadVirtual(1<<47, text))
	assert.EqualValues(t, spareAt|ptePresent, m.peek(m.pteAt(dataAt), 8))
	assert.Empty(t, m.log)
}

func TestDebuggingChangesNoResult(t *testing.T) {
	forEachSeed(t, *seeds/8, func(w *twins) {
		w.meddle = func(p *program) {
			w.native.SetBreakpoints([]uint64{p.after(0), p.after(0)})
			w.native.SetWatchpoints([]Watchpoint{{Addr: w.native.s.GPR[arch.RSI], Size: 64, Reads: true, Writes: true}})
		}
		w.runProgram()
	})
}

func TestRestoringChangesNoResult(t *testing.T) {
	forEachSeed(t, *seeds/8, func(w *twins) {
		w.meddle = func(*program) {
			var saved bytes.Buffer
			require.NoError(w.t, binary.Write(&saved, binary.LittleEndian, w.native.State()))
			pages := map[uint64][]byte{}
			for addr, data := range w.native.ram.Pages() {
				pages[addr] = slices.Clone(data)
			}

			w.native.Reset()
			w.native.ram.Write(ramSize-1, []byte{1})
			w.native.ram.Clear()
			for addr, data := range pages {
				w.native.ram.Write(addr, data)
			}
			var s arch.State
			require.NoError(w.t, binary.Read(&saved, binary.LittleEndian, &s))
			w.native.SetState(s)
		}
		w.runProgram()
	})
}

func TestFullCodeCache(t *testing.T) {
	const pieces, laps = 5000, 4
	m := newMachine(t, long64, engine{tuning: tuning{codeSize: jit.MinCodeSize}})
	piece := []byte{0xff, 0x03, 0xeb, 0x00, 0xe8, 0, 0, 0, 0, 0x58} // inc dword [rbx]; jmp next; call next; pop rax
	m.ram.Write(spareAt, append(bytes.Repeat(piece, pieces), 0xf4))
	m.s.GPR[arch.RBX] = dataAt
	for range laps {
		m.runFrom(spareAt)
	}
	assert.EqualValues(t, pieces*laps, m.peek(dataAt, 4))
	if m.native.Engine != nil {
		assert.Less(t, m.CPU.code.cost, 2*pieces, "the cache has not been emptied")
	}
}
