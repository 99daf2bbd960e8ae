package x86

import (
	"encoding/hex"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/jit"
)

// The test machine's memory. Paging maps it one to one, with 4 KiB pages.
const (
	gdtAt       = 0x00800
	tssAt       = 0x00900
	idtAt       = 0x01000
	handlersAt  = 0x02000 // a HLT for each exception, and an IRET for each interrupt
	codeAt      = 0x04000
	dataAt      = 0x08000
	stackTop    = 0x0e000
	kernelStack = 0x12000
	tablesAt    = 0x20000 // from the top level down
	spareAt     = 0x30000
	ramSize     = 0x40000
	highAlias   = 0x7f80_0000_0000 // where long mode maps it again

	testVector = 0x40
	allowAll   = ptePresent | pteWritable | pteUser
)

// The test machine's selectors, in the order that SYSCALL and SYSRET need.
const (
	kernelCode64 = 0x08
	kernelData   = 0x10
	userCode32   = 0x18 | 3
	userData     = 0x20 | 3
	userCode64   = 0x28 | 3
	kernelCode32 = 0x30
	smallData    = 0x38 // 32 KiB from dataAt
	tssSelector  = 0x40
	freeSelector = 0x50
	gdtLimit     = 0x7f
)

type mode int

const (
	real16 mode = iota
	flat32      // without paging
	paged32
	pae32
	long64
)

func (m mode) String() string { return [...]string{"real", "flat32", "paged32", "pae32", "long64"}[m] }

// engine is a way to execute instructions.
type engine struct {
	name      string
	interpret bool
	tuning
}

var (
	interpreter = engine{name: "interp", interpret: true}
	eager       = engine{name: "native", tuning: tuning{hotRuns: 0, codeSize: 4 * jit.MinCodeSize}}
)

// machine is a processor whose devices log each access and answer from the log's length.
type machine struct {
	*CPU
	t    testing.TB
	mode mode
	log  []deviceAccess
}

type deviceAccess struct {
	what                     string
	retired, pc, addr, value uint64
	size                     int
}

func onBothEngines(t *testing.T, m mode, test func(*testing.T, *machine)) {
	for _, e := range []engine{interpreter, eager} {
		t.Run(m.String()+"/"+e.name, func(t *testing.T) { test(t, newMachine(t, m, e)) })
	}
}

func newMachine(t testing.TB, mode mode, e engine) *machine {
	ram, err := NewRAM(ramSize)
	require.NoError(t, err)
	m := &machine{t: t, mode: mode}
	m.CPU, err = newTuned(Config{RAM: ram, System: m, Interpret: e.interpret}, e.tuning)
	require.NoError(t, err)
	t.Cleanup(m.close)
	m.SetState(m.boot())
	return m
}

func (m *machine) close() {
	require.NoError(m.t, m.Close())
	require.NoError(m.t, m.ram.Close())
}

// boot writes the tables, and returns the state at ring 0 and codeAt.
func (m *machine) boot() arch.State {
	s := arch.PowerOn()
	s.RIP, s.GPR, s.CR4 = codeAt, [16]uint64{arch.RSP: stackTop}, arch.CR4OSFXSR|arch.CR4OSXMMEXCPT
	s.Seg[arch.CS] = s.Seg[arch.DS]
	m.writeHandlers()
	if m.mode == real16 {
		return s
	}
	s.EnterFlat32(kernelCode32, kernelData)
	s.GDTR, s.IDTR = arch.Table{Base: gdtAt, Limit: gdtLimit}, arch.Table{Base: idtAt, Limit: 0xfff}
	s.TR = arch.Segment{Selector: tssSelector, Base: tssAt, Limit: 0x67, Attr: arch.SegPresent | arch.TypeTSS32 | arch.TypeBusy}
	m.put(gdtAt+8, 8, 0x00af9b000000ffff, 0x00cf93000000ffff, 0x00cffb000000ffff, 0x00cff3000000ffff,
		0x00affb000000ffff, 0x00cf9b000000ffff, 0x0040f30000007fff|dataAt<<16, 0x00008b0000000067|tssAt<<16)
	m.put(tssAt+4, 4, kernelStack, kernelData*bit(m.mode != long64))
	m.put(tssAt+0x66, 2, 0x68)
	if m.mode >= paged32 {
		m.startPaging(&s)
	}
	return s
}

func (m *machine) writeHandlers() {
	for vector := range uint64(256) {
		const hlt, iret, iretq, gate = 0xf4, 0xcf, 0xcf48, 0xee00 << 32
		handler := handlersAt + 2*vector
		switch {
		case vector < 32:
			m.put(handler, 2, hlt)
		case m.mode == long64:
			m.put(handler, 2, iretq)
		default:
			m.put(handler, 2, iret)
		}
		switch m.mode {
		case real16:
			m.put(4*vector, 4, handler)
		case long64:
			m.put(idtAt+16*vector, 8, gate|kernelCode64<<16|handler)
		default:
			m.put(idtAt+8*vector, 8, gate|kernelCode32<<16|handler)
		}
	}
}

func (m *machine) startPaging(s *arch.State) {
	s.CR0, s.CR3 = s.CR0|arch.CR0PG|arch.CR0WP|arch.CR0NE, tablesAt
	for level := range m.levels() - 1 {
		m.put(tablesAt+level*arch.PageSize, 8, tablesAt+(level+1)*arch.PageSize|allowAll)
	}
	for page := uint64(0); page < ramSize; page += arch.PageSize {
		m.setPTE(page, page|allowAll)
	}
	switch m.mode {
	case pae32:
		s.PDPTE[0] = tablesAt + arch.PageSize | ptePresent
		m.put(tablesAt, 8, s.PDPTE[0])
		s.CR4, s.EFER = s.CR4|arch.CR4PAE, arch.EFERNXE
	case long64:
		m.put(tablesAt+8*(highAlias>>39), 8, tablesAt+arch.PageSize|allowAll)
		s.CR4, s.EFER = s.CR4|arch.CR4PAE, arch.EFERLME|arch.EFERLMA|arch.EFERNXE|arch.EFERSCE
		s.Seg[arch.CS] = arch.FlatSegment(kernelCode64, arch.AttrCode|arch.SegLong)
	}
}

func (m *machine) levels() uint64   { return uint64(m.mode-paged32) + 2 }
func (m *machine) entrySize() uint8 { return 4 << bit(m.mode != paged32) }

func (m *machine) pteAt(linear uint64) uint64 {
	return tablesAt + (m.levels()-1)*arch.PageSize + linear>>arch.PageShift*uint64(m.entrySize())
}

func (m *machine) setPTE(linear, entry uint64) { m.put(m.pteAt(linear), m.entrySize(), entry) }

// change edits the state without emptying any cache.
func (m *machine) change(edit func(*arch.State)) {
	edit(m.s)
	m.refresh()
}

// toUser goes on at ring 3, in 64-bit code or else in 32-bit code.
func (m *machine) toUser(is64 bool) {
	m.loadFixedSegments(userCode32+uint16(16*bit(is64)), userData, 3, is64)
	m.change(func(s *arch.State) { s.Seg[arch.DS], s.Seg[arch.ES] = s.Seg[arch.SS], s.Seg[arch.SS] })
}

func (m *machine) put(addr uint64, size uint8, values ...uint64) {
	for i, v := range values {
		putSized(m.ram.modify(addr+uint64(i)*uint64(size), uint64(size)), size, v)
	}
}

func (m *machine) peek(addr uint64, size uint8) uint64 { return getSized(m.ram.data[addr:], size) }

// code writes lines of hexadecimal, each of which may end with its meaning after a semicolon.
func (m *machine) code(addr uint64, listing string) {
	for line := range strings.Lines(listing) {
		digits, _, _ := strings.Cut(line, ";")
		code, err := hex.DecodeString(strings.Join(strings.Fields(digits), ""))
		require.NoError(m.t, err)
		require.True(m.t, m.ram.Write(addr, code))
		addr += uint64(len(code))
	}
}

// run executes a listing at codeAt until it halts.
func (m *machine) run(listing string) {
	m.t.Helper()
	m.code(codeAt, listing)
	m.runFrom(codeAt)
}

func (m *machine) runFrom(ip uint64) {
	m.t.Helper()
	m.change(func(s *arch.State) { s.RIP, s.Halted = ip, false })
	require.Equal(m.t, StopHalted, m.Run(1_000_000), "%v", m.TripleFault())
}

// fault is an exception as its handler finds it.
type fault struct {
	vector   uint8
	code, ip uint64
}

// noFault is what caught returns if the program halted by itself.
var noFault = fault{vector: 0xff}

func (m *machine) wordSize() uint8 { return [...]uint8{2, 4, 4, 4, 8}[m.mode] }

// frame returns a word of the stack.
func (m *machine) frame(word uint64) uint64 {
	sp := m.s.Seg[arch.SS].Base + m.reg(arch.RSP, m.stackSize)
	return m.peek((sp+word*uint64(m.wordSize()))%(ramSize-8), m.wordSize())
}

// caught returns the exception in whose handler the processor has halted.
func (m *machine) caught() fault {
	const withCode = 1<<vectorDF | 1<<vectorTS | 1<<vectorNP | 1<<vectorSS | 1<<vectorGP | 1<<vectorPF | 1<<vectorAC
	vector := (m.PC() - handlersAt) / 2
	switch {
	case vector >= 32:
		return noFault
	case uint32(withCode)>>vector&1 != 0 && m.mode != real16:
		return fault{uint8(vector), m.frame(0), m.frame(1)}
	}
	return fault{vector: uint8(vector), ip: m.frame(0)}
}

// note logs an access. One in eight raises the interrupt line, and one in eight yields.
func (m *machine) note(what string, addr uint64, size int, value uint64) uint64 {
	m.log = append(m.log, deviceAccess{what, m.Retired(), m.PC(), addr, value, size})
	switch len(m.log) % 8 {
	case 6:
		m.Yield()
	case 7:
		m.SetINTR(true)
	}
	return uint64(len(m.log)) * 0x0101010101010101 & arch.Mask(uint8(size))
}

func (m *machine) In(port uint16, size int) uint32 {
	return uint32(m.note("in", uint64(port), size, 0))
}
func (m *machine) Out(port uint16, size int, v uint32) {
	m.note("out", uint64(port), size, uint64(v))
}
func (m *machine) ReadMemory(addr uint64, size int) uint64     { return m.note("read", addr, size, 0) }
func (m *machine) WriteMemory(addr uint64, size int, v uint64) { m.note("write", addr, size, v) }
func (m *machine) Timestamp() (uint64, bool)                   { return m.Retired() + 1<<32 - 5000, true }

func (m *machine) AcknowledgeInterrupt() uint8 {
	m.note("interrupt", 0, 1, 0)
	m.SetINTR(false)
	return testVector
}
