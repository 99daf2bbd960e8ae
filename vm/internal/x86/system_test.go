package x86

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

// The exceptions are those of each instruction's page in SDM 2.
func TestExceptions(t *testing.T) {
	for _, test := range []struct {
		name, code string
		mode       mode
		user       bool
		want       fault // its ip counts from codeAt
	}{
		{"division by zero", "f7f1", real16, false, fault{vectorDE, 0, 0}},
		{"quotient too large", "b201 b101 f7f1", flat32, false, fault{vectorDE, 0, 4}},
		{"most negative over -1", "b800000080 99 83c9ff f7f9", flat32, false, fault{vectorDE, 0, 9}},
		{"most negative over -1, 64 bits", "480fbae83f 4899 4883c9ff 48f7f9", long64, false, fault{vectorDE, 0, 11}},
		{"INT3 returns after itself", "cc", long64, true, fault{vectorBP, 0, 1}},
		{"INTO", "b07f 0401 ce", flat32, false, fault{vectorOF, 0, 5}},
		{"BOUND", "40 620500800000", flat32, false, fault{vectorBR, 0, 1}},
		{"LOCK on a register", "f001c0", flat32, false, fault{vectorUD, 0, 0}},
		{"PUSHA in 64-bit code", "60", long64, false, fault{vectorUD, 0, 0}},
		{"sixteen bytes", "666666666666666666666666666666 90", flat32, false, fault{vectorGP, 0, 0}},
		{"word at the end of a real segment", "a1ffff", real16, false, fault{vectorGP, 0, 0}},
		{"past a data segment", "b038 8ed8 a1fd7f0000", flat32, false, fault{vectorGP, 0, 4}},
		{"null data segment", "8ed8 8b00", flat32, false, fault{vectorGP, 0, 2}},
		{"write to code", "2e8900", flat32, false, fault{vectorGP, 0, 0}},
		{"selector past the GDT", "b080 8ed8", flat32, false, fault{vectorGP, 0x80, 2}},
		{"kernel's data for a user", "b010 8ed8", paged32, true, fault{vectorGP, 0x10, 2}},
		{"kernel's code for a user", "ea000000003000", paged32, true, fault{vectorGP, 0x30, 0}},
		{"CLI for a user", "fa", long64, true, fault{vectorGP, 0, 0}},
		{"OUT for a user", "e680", long64, true, fault{vectorGP, 0, 0}},
		{"non-canonical data", "480fbae830 8b00", long64, false, fault{vectorGP, 0, 5}},
		{"non-canonical stack", "480fbaed30 8b4500", long64, false, fault{vectorSS, 0, 5}},
		{"non-canonical return", "480fbae830 50 c3", long64, false, fault{vectorGP, 0, 6}},
		{"unknown MSR", "0f32", long64, false, fault{vectorGP, 0, 0}},
		{"misaligned MOVAPS", "b001 0f2800", long64, false, fault{vectorGP, 0, 2}},
	} {
		t.Run(test.name, func(t *testing.T) {
			onBothEngines(t, test.mode, func(t *testing.T, m *machine) {
				if test.user {
					m.toUser(test.mode == long64)
				}
				m.run(test.code)
				assert.Equal(t, fault{test.want.vector, test.want.code, codeAt + test.want.ip}, m.caught())
			})
		})
	}
}

// The host cannot be asked about these, which 64-bit mode lacks. The values are
// worked from the manual's pseudocode and examples.
func TestDecimalArithmetic(t *testing.T) {
	const af, cf = arch.AF, arch.CF
	for _, test := range []struct {
		name, code string
		ax, flags  uint64
	}{
		{"79 + 35", "b079 0435 27", 0x14, af | cf},
		{"35 - 47", "b035 2c47 2f", 0x88, af | cf},
		{"12 + 34", "b012 0434 27", 0x46, 0},
		{"unpacked 8 + 9", "b008 0409 37", 0x0107, af | cf},
		{"unpacked 13 - 9", "b80301 2c09 3f", 0x0004, af | cf},
		{"AAM", "b03f d40a", 0x0603, 0},
		{"AAD", "b80306 d50a", 63, 0},
	} {
		t.Run(test.name, func(t *testing.T) {
			m := newMachine(t, real16, interpreter)
			m.run(test.code + "f4")
			assert.Equal(t, [2]uint64{test.ax, test.flags}, [2]uint64{m.s.GPR[arch.RAX], m.s.RFLAGS & (af | cf)})
		})
	}
}

func TestFromResetToLongMode(t *testing.T) {
	onBothEngines(t, long64, func(t *testing.T, m *machine) {
		s := arch.PowerOn()
		s.Seg[arch.CS] = s.Seg[arch.DS]
		m.SetState(s)
		m.put(dataAt, 2, gdtLimit, gdtAt)
		m.run(`
			0f0116 0080            ; lgdt [dataAt]
			b020 0f22e0            ; CR4.PAE
			66b800000200 0f22d8    ; CR3
			66b9800000c0 0f32      ; read EFER
			80cc01 0f30            ; EFER.LME
			66b801000080 0f22c0    ; CR0.PG and PE
			ea 2e40 0800           ; jmp kernelCode64:next
			48c1e001 f4            ; next: shl rax, 1; hlt`)
		assert.EqualValues(t, 0x1_0000_0002, m.s.GPR[arch.RAX])
		assert.EqualValues(t, arch.EFERLME|arch.EFERLMA, m.s.EFER)
	})
}

func TestFastSystemCalls(t *testing.T) {
	const entry = spareAt
	for name, test := range map[string]struct {
		is64         bool
		call, handle string
		cs           uint64
	}{
		"SYSCALL":  {true, "0f05", "480f07", userCode64},
		"SYSENTER": {false, "ba09400000 89e1 0f34", "0f35", userCode32},
	} {
		t.Run(name, func(t *testing.T) {
			onBothEngines(t, long64, func(t *testing.T, m *machine) {
				m.s.MSR = arch.MSRs{
					STAR: userCode32<<48 | kernelCode64<<32, LSTAR: entry, FMASK: arch.IF,
					SysenterCS: kernelCode64, SysenterEIP: entry, SysenterESP: kernelStack,
				}
				m.s.RFLAGS |= arch.IF
				m.toUser(test.is64)
				m.code(entry, "8ccb 9c 5e"+test.handle+"; mov ebx, cs; pushf; pop rsi")
				m.run(test.call + "cc")
				assert.Equal(t, vectorBP, int(m.caught().vector))
				assert.EqualValues(t, kernelCode64, m.s.GPR[arch.RBX])
				assert.Zero(t, m.s.GPR[arch.RSI]&arch.IF)
				assert.Equal(t, []uint64{test.cs, stackTop, userData}, []uint64{m.frame(1), m.frame(3), m.frame(4)})
			})
		})
	}
}

func TestCallGateCopiesParametersToTheInnerStack(t *testing.T) {
	onBothEngines(t, paged32, func(t *testing.T, m *machine) {
		m.put(gdtAt+freeSelector, 8, 0xec02<<32|kernelCode32<<16|dataAt)
		m.code(dataAt, "f4")
		m.toUser(false)
		m.run("6a01 6a02 9a000000005300 ; push 1; push 2; call gate")
		for i, want := range []uint64{codeAt + 11, userCode32, 2, 1, stackTop - 8, userData} {
			assert.Equal(t, want, m.frame(uint64(i)), "word %d", i)
		}
		assert.EqualValues(t, kernelStack-24, m.s.GPR[arch.RSP])
	})
}

func TestTaskSwitchAndReturn(t *testing.T) {
	onBothEngines(t, flat32, func(t *testing.T, m *machine) {
		const task = dataAt
		m.put(gdtAt+freeSelector, 8, 0x0000890000000067|task<<16)
		m.put(task+0x20, 4, spareAt, 2, 41)
		m.put(task+0x48, 4, kernelData, kernelCode32, kernelData, kernelData)
		m.code(spareAt, "40 cf ; inc eax; iret")
		m.run("b007 9a000000005000 f4 ; mov al, 7; call task; hlt")
		assert.Equal(t, noFault, m.caught())
		assert.EqualValues(t, 7, m.s.GPR[arch.RAX])
		assert.EqualValues(t, 42, m.peek(task+0x28, 4))
		assert.EqualValues(t, tssSelector, m.peek(task, 2), "the link to the caller")
		assert.NotZero(t, m.s.CR0&arch.CR0TS)
	})
}

func TestVirtual8086Mode(t *testing.T) {
	onBothEngines(t, paged32, func(t *testing.T, m *machine) {
		m.put(stackTop, 4, 0, spareAt>>4, arch.VM|2, 0x100, 0x900, 0, dataAt>>4, 0, 0)
		m.put(dataAt+2, 2, 0x600d)
		m.code(spareAt, "a10200 fa ; mov ax, [2]; cli")
		m.run("cf")
		assert.Equal(t, fault{vectorGP, 0, 3}, m.caught())
		assert.EqualValues(t, 0x600d, m.s.GPR[arch.RAX])
		assert.EqualValues(t, dataAt>>4, m.frame(7), "DS")
	})
}

func TestInterruptWaitsForOneInstructionAfterSTI(t *testing.T) {
	onBothEngines(t, long64, func(t *testing.T, m *machine) {
		m.SetINTR(true)
		m.run("90 fb 90 90 f4")
		assert.Equal(t, []deviceAccess{{"interrupt", 3, codeAt + 3, 0, 0, 1}}, m.log)
	})
}

func TestRepeatedStringInstructionStopsAnywhere(t *testing.T) {
	onBothEngines(t, long64, func(t *testing.T, m *machine) {
		m.code(codeAt, "f3aa f4 ; rep stosb; hlt")
		m.s.GPR[arch.RAX], m.s.GPR[arch.RCX], m.s.GPR[arch.RDI] = 0xff, 10000, dataAt
		require.Equal(t, StopBudget, m.Run(5000))
		assert.Equal(t, []uint64{codeAt, 5000, 0xff}, []uint64{m.PC(), m.s.GPR[arch.RCX], m.peek(dataAt+4999, 2)})
	})
}

func TestDebugRegisters(t *testing.T) {
	for name, test := range map[string]struct {
		dr0, dr7, flags uint64
		ip, dr6         uint64
	}{
		"single step":            {flags: arch.TF, ip: codeAt + 1, dr6: arch.DR6BS},
		"instruction breakpoint": {dr0: codeAt + 1, dr7: 1, ip: codeAt + 1, dr6: 1},
		"write breakpoint":       {dr0: dataAt + 3, dr7: 1 | breakOnWrite<<16, ip: codeAt + 5, dr6: 1},
	} {
		t.Run(name, func(t *testing.T) {
			onBothEngines(t, long64, func(t *testing.T, m *machine) {
				m.s.DR[0], m.s.DR[7], m.s.GPR[arch.RBX] = test.dr0, test.dr7, dataAt
				m.s.RFLAGS |= test.flags
				m.run("90 8b03 8903 f4 ; nop; mov eax, [rbx]; mov [rbx], eax; hlt")
				assert.Equal(t, fault{vectorDB, 0, test.ip}, m.caught())
				assert.Equal(t, arch.DR6Fixed|test.dr6, m.s.DR[6])
			})
		})
	}
}

func TestDoubleFaultUsesItsOwnStack(t *testing.T) {
	onBothEngines(t, long64, func(t *testing.T, m *machine) {
		m.put(idtAt+16*vectorDF+4, 1, 1)
		m.put(tssAt+36, 8, spareAt)
		m.setPTE(stackTop-1, 0)
		m.run("50 ; push rax")
		assert.Equal(t, vectorDF, int(m.caught().vector))
		assert.EqualValues(t, spareAt-48, m.s.GPR[arch.RSP])
	})
}

func TestTripleFaultSaysWhereAndWhy(t *testing.T) {
	onBothEngines(t, flat32, func(t *testing.T, m *machine) {
		m.s.IDTR.Limit = 0
		m.code(codeAt, "90 0f0b ; nop; ud2")
		require.Equal(t, StopTripleFault, m.Run(100))
		assert.Regexp(t, "^invalid opcode at 0030:00004001, then general protection fault .* double fault", m.TripleFault().String())
	})
}

func TestSyscallIn32BitCode(t *testing.T) {
	onBothEngines(t, paged32, func(t *testing.T, m *machine) {
		m.s.EFER, m.s.MSR.STAR = arch.EFERSCE, userCode32<<48|kernelCode64<<32|spareAt
		m.code(spareAt, `
			8cc8 ; mov eax, cs
			0f07 ; sysret`)
		m.toUser(false)
		m.run(`
			0f05 ; syscall
			8ccb ; mov ebx, cs
			0f0b ; ud2`)
		require.Equal(t, fault{vector: vectorUD, ip: codeAt + 4}, m.caught())
		require.Equal(t, []uint64{kernelCode64, codeAt + 2, userCode32}, []uint64{m.s.GPR[arch.RAX], m.s.GPR[arch.RCX], m.s.GPR[arch.RBX]})
	})
}

func TestSysretThatSetsTFTrapsAtOnce(t *testing.T) {
	onBothEngines(t, long64, func(t *testing.T, m *machine) {
		m.s.MSR.STAR, m.s.GPR[arch.RCX], m.s.GPR[arch.R11] = userCode32<<48, spareAt, arch.TF
		m.run("480f07 ; sysretq")
		require.Equal(t, fault{vector: vectorDB, ip: spareAt}, m.caught())
	})
}
