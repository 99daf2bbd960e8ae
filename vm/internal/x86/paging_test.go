package x86

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

// These mean the same in 32-bit and in 64-bit code.
const (
	loadThroughBX  = "8b03 f4 ; mov eax, [ebx]; hlt"
	storeThroughBX = "8903 f4 ; mov [ebx], eax; hlt"
	jumpThroughBX  = "ffe3 ; jmp ebx"
)

func onEachPagingForm(t *testing.T, test func(*testing.T, *machine)) {
	for _, m := range []mode{paged32, pae32, long64} {
		onBothEngines(t, m, test)
	}
}

// The error codes are those of SDM 3, figure 4-12.
func TestPageFaults(t *testing.T) {
	for _, test := range []struct {
		name, code string
		user       bool
		rights     uint64
		want       uint64
	}{
		{"read of an absent page", loadThroughBX, false, 0, 0},
		{"user's write of an absent page", storeThroughBX, true, 0, 6},
		{"write of a read-only page", storeThroughBX, false, ptePresent, 3},
		{"user's read of a supervisor page", loadThroughBX, true, ptePresent | pteWritable, 5},
		{"addition to a read-only page", "0103 ; add [ebx], eax", true, ptePresent | pteUser, 7},
	} {
		t.Run(test.name, func(t *testing.T) {
			onEachPagingForm(t, func(t *testing.T, m *machine) {
				m.setPTE(dataAt, dataAt|test.rights)
				m.s.GPR[arch.RAX], m.s.GPR[arch.RBX] = 0x11223344, dataAt-2
				if test.user {
					m.toUser(m.mode == long64)
				}
				m.run(test.code)
				assert.Equal(t, fault{vectorPF, test.want, codeAt}, m.caught())
				assert.EqualValues(t, dataAt, m.s.CR2)
				assert.EqualValues(t, 0x11223344, m.s.GPR[arch.RAX])
				assert.Zero(t, m.peek(dataAt-2, 2), "the half in the good page is written")
			})
		})
	}
}

func TestNoExecuteAndReservedBits(t *testing.T) {
	for _, mode := range []mode{pae32, long64} {
		onBothEngines(t, mode, func(t *testing.T, m *machine) {
			m.s.GPR[arch.RBX] = dataAt
			m.setPTE(dataAt, dataAt|allowAll|pteNoExecute)
			m.run(loadThroughBX)
			assert.Equal(t, noFault, m.caught())
			m.run(jumpThroughBX)
			assert.Equal(t, fault{vectorPF, 0x11, dataAt}, m.caught())
			m.setPTE(dataAt, dataAt|allowAll|1<<physicalBits)
			m.run(loadThroughBX)
			assert.Equal(t, fault{vectorPF, 9, codeAt}, m.caught())
		})
	}
}

func TestAccessedAndDirtyBits(t *testing.T) {
	onEachPagingForm(t, func(t *testing.T, m *machine) {
		m.s.GPR[arch.RBX] = dataAt
		for range 2 { // the second time, the TLB has held the page
			m.setPTE(dataAt, dataAt|allowAll)
			m.run(loadThroughBX)
			assert.EqualValues(t, allowAll|pteAccessed, m.peek(m.pteAt(dataAt), 1))
			m.run(storeThroughBX)
			assert.EqualValues(t, allowAll|pteAccessed|pteDirty, m.peek(m.pteAt(dataAt), 1))
		}
	})
}

func TestLargePages(t *testing.T) {
	for _, test := range []struct {
		mode        mode
		table, size uint64
	}{{paged32, 0, 4 << 20}, {pae32, 1, 2 << 20}, {long64, 2, 2 << 20}, {long64, 1, 1 << 30}} {
		onBothEngines(t, test.mode, func(t *testing.T, m *machine) {
			m.s.CR4 |= arch.CR4PSE
			m.put(tablesAt+test.table*arch.PageSize+uint64(m.entrySize()), m.entrySize(), allowAll|pteLarge)
			m.put(spareAt, 4, 0x600d)
			m.s.GPR[arch.RBX] = test.size + spareAt
			m.run(loadThroughBX)
			assert.EqualValues(t, 0x600d, m.s.GPR[arch.RAX])
		})
	}
}

func TestRemappingTakesEffect(t *testing.T) {
	onEachPagingForm(t, func(t *testing.T, m *machine) {
		m.code(spareAt, "83c001 c3 ; add eax, 1; ret")
		m.code(spareAt+arch.PageSize, "83c010 c3 ; add eax, 16; ret")
		m.setPTE(dataAt, spareAt|allowAll)
		m.s.GPR[arch.RBX], m.s.GPR[arch.RCX], m.s.GPR[arch.RSI] = m.pteAt(dataAt), 10, dataAt
		m.run(`
			e8 fb3f0000    ; again: call dataAt
			ffd6           ; call esi
			8133 00100000  ; xor dword [ebx], 0x1000
			0f013e         ; invlpg [esi]
			e2ee f4        ; loop again; hlt`)
		assert.EqualValues(t, 10*1+10*16, m.s.GPR[arch.RAX])
	})
}

func TestLoadingCR3SwitchesTables(t *testing.T) {
	onEachPagingForm(t, func(t *testing.T, m *machine) {
		const other, moved = spareAt + arch.PageSize, spareAt + arch.PageSize - tablesAt
		m.ram.Write(other, m.ram.data[tablesAt:][:m.levels()*arch.PageSize])
		for level := range m.levels() - 1 {
			m.put(other+level*arch.PageSize, 4, m.peek(tablesAt+level*arch.PageSize, 4)+moved)
		}
		m.put(m.pteAt(dataAt)+moved, 4, spareAt|allowAll)
		m.put(dataAt, 4, 1)
		m.put(spareAt, 4, 16)
		m.s.GPR[arch.RBX], m.s.GPR[arch.RCX], m.s.GPR[arch.RSI], m.s.GPR[arch.RDI] = dataAt, 10, tablesAt, other
		m.run(`
			0303     ; again: add eax, [ebx]
			87f7     ; xchg edi, esi
			0f22de   ; mov cr3, esi
			e2f7 f4  ; loop again; hlt`)
		assert.EqualValues(t, 5*1+5*16, m.s.GPR[arch.RAX])
	})
}

func TestSelfModifyingCode(t *testing.T) {
	// The instruction that is changed lies in one page, or straddles two.
	for _, start := range []uint64{codeAt, codeAt + arch.PageSize - 3} {
		t.Run(fmt.Sprintf("%#x", start), func(t *testing.T) {
			onEachPagingForm(t, func(t *testing.T, m *machine) {
				m.s.GPR[arch.RBX], m.s.GPR[arch.RCX] = start+3, 100
				m.code(start, `
					880b     ; again: mov [ebx], cl
					b200     ; mov dl, 0
					01d0     ; add eax, edx
					e2f8 f4  ; loop again; hlt`)
				m.runFrom(start)
				assert.EqualValues(t, 5050, m.s.GPR[arch.RAX])
			})
		})
	}
}

func TestInstructionThatStraddlesIntoAnAbsentPage(t *testing.T) {
	onEachPagingForm(t, func(t *testing.T, m *machine) {
		const start = codeAt + arch.PageSize - 2
		m.code(start, "b8 01000000 f4 ; mov eax, 1; hlt")
		m.runFrom(start)
		m.setPTE(start+2, 0)
		m.runFrom(start)
		assert.Equal(t, vectorPF, int(m.caught().vector))
		assert.EqualValues(t, start, m.caught().ip)
		assert.EqualValues(t, start+2, m.s.CR2)
	})
}

func TestA20Gate(t *testing.T) {
	onBothEngines(t, flat32, func(t *testing.T, m *machine) {
		m.put(dataAt, 4, 0x600d)
		m.s.GPR[arch.RBX] = 1<<20 + dataAt
		m.SetA20(false)
		m.run(loadThroughBX)
		assert.EqualValues(t, 0x600d, m.s.GPR[arch.RAX])
		m.SetA20(true)
		m.runFrom(codeAt)
		assert.Equal(t, []deviceAccess{{"read", 2, codeAt, 1<<20 + dataAt, 0, 4}}, m.log)
	})
}
