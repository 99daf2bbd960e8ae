package x86

import (
	"bytes"
	"flag"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/internal/execmem"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
	"github.com/riser-sim/riser/vm/internal/x86/jit"
)

var (
	seeds     = flag.Uint64("seeds", 24, "how many random programs to run in each setting")
	firstSeed = flag.Uint64("first-seed", 0, "the seed of the first")
)

// setting is a state in which random programs run.
type setting struct {
	name  string
	mode  mode
	code  decode.Mode
	enter func(*machine)
}

var settings = []setting{
	{"real", real16, decode.Mode16, func(m *machine) { m.loadSegment(arch.FS, 0x10) }},
	{"flat", flat32, decode.Mode32, func(*machine) {}},
	{"segmented", paged32, decode.Mode32, func(m *machine) {
		m.change(func(s *arch.State) {
			s.Seg[arch.CS].Limit, s.Seg[arch.SS].Attr = codeAt+0x1100, arch.AttrData
			s.Seg[arch.DS].Base, s.Seg[arch.DS].Limit, s.Seg[arch.ES].Limit = 0x30, dataAt+0x3800, dataAt+0x2000
			s.Seg[arch.FS].Attr &^= arch.SegWritable
			s.Seg[arch.GS].Attr, s.Seg[arch.GS].Limit = s.Seg[arch.GS].Attr|arch.SegExpandDown, dataAt+0x1000
		})
	}},
	{"user32", pae32, decode.Mode32, func(m *machine) { m.toUser(false) }},
	{"compatibility", long64, decode.Mode32, func(m *machine) { m.toUser(false) }},
	{"kernel64", long64, decode.Mode64, func(m *machine) { m.s.Seg[arch.GS].Base = 0x120 }},
	{"user64", long64, decode.Mode64, func(m *machine) { m.toUser(true) }},
}

// twins are an interpreter and a translator that are given the same things to do.
type twins struct {
	t                 *testing.T
	reference, native *machine
	random
	meddle func(*program) // does to the translator what must change no result
}

func newTwins(t *testing.T, s setting, seed uint64) *twins {
	r := newRandom(seed, s.code)
	native := engine{tuning: tuning{hotRuns: pick[uint32](r, 0, 1, 4), codeSize: jit.MinCodeSize}}
	w := &twins{t: t, native: newMachine(t, s.mode, native), random: r, meddle: func(*program) {}}
	w.reference = newMachine(t, s.mode, interpreter)
	if r.oneIn(3) { // as under a system that maps addresses elsewhere
		w.native.mmu.displaced = true
	}
	if execmem.Supported {
		require.NotNil(t, w.native.native.Engine, "the host is taken to be unsuitable")
	}
	w.both(s.enter)
	return w
}

func (w *twins) both(do func(*machine)) {
	do(w.reference)
	do(w.native)
}

func (w *twins) write(addr uint64, p []byte) { w.both(func(m *machine) { m.ram.Write(addr, p) }) }

// run gives both the same budget, which the translator gets in pieces.
func (w *twins) run(budget, piece int64) {
	end := w.reference.Retired() + uint64(budget)
	w.both(func(m *machine) {
		for stop := StopBudget; m.Retired() < end && stop != StopHalted && stop != StopTripleFault; {
			if budget = int64(end - m.Retired()); m == w.native {
				budget = min(budget, 1+w.Int64N(piece))
			}
			stop = m.Run(budget)
		}
	})
	if *w.reference.s != *w.native.s || !slices.Equal(w.reference.log, w.native.log) {
		require.Equal(w.t, w.reference.State(), w.native.State())
		require.Equal(w.t, w.reference.log, w.native.log)
	}
	w.both(func(m *machine) { m.log = m.log[:len(m.log)%8] })
}

func (w *twins) requireSameRAM() {
	for at := 0; at < ramSize; at += arch.PageSize {
		if want, got := w.reference.ram.data[at:][:arch.PageSize], w.native.ram.data[at:][:arch.PageSize]; !bytes.Equal(want, got) {
			require.Equal(w.t, want, got, "the page at %#x", at)
		}
	}
}

// disturbPage makes a data page read-only, absent, a device, code, a page table, or ordinary.
func (w *twins) disturbPage() {
	page := dataAt + arch.PageSize*w.Uint64N(5)
	if w.reference.mode < paged32 {
		route := pick(w.random, ReadWrite, ReadWrite, ReadWrite, ReadOnly, WriteOnly, Device)
		w.both(func(m *machine) { m.ram.SetRoute(page, 1, route) })
		return
	}
	entry := pick(w.random, page|ptePresent|pteUser, 0, ramSize|allowAll, codeAt|allowAll, w.reference.pteAt(0)|allowAll,
		page|allowAll, page|allowAll, page|allowAll, page|allowAll, spareAt|allowAll)
	w.both(func(m *machine) { m.setPTE(page, entry) })
}

// useLargePage maps all of RAM by one page with some rights, or by small ones again.
func (w *twins) useLargePage() {
	if m := w.reference; m.mode >= pae32 {
		const large = allowAll | pteLarge
		entry := pick(w.random, large, large|pteAccessed|pteDirty, large&^pteWritable, m.pteAt(0)|allowAll, m.pteAt(0)|allowAll)
		w.both(func(m *machine) { m.put(m.pteAt(0)-arch.PageSize, 8, entry) })
	}
}

// restart goes on in the first mode, with the present registers, after the
// instruction that faulted.
func (w *twins) restart(p *program, first arch.State) {
	s, now := first, w.reference.State()
	s.GPR, s.XMM, s.Retired, s.INTR = now.GPR, now.XMM, now.Retired, now.INTR
	s.RFLAGS |= w.Uint64() & (arch.StatusFlags | arch.IF)
	s.RIP = p.after(w.reference.caught().ip)
	for i := range s.GPR {
		if w.oneIn(4) {
			s.GPR[i] = w.value()
		}
	}
	p.aim(&s)
	sameTables := now.CR0 == s.CR0 && now.CR3 == s.CR3 && now.CR4 == s.CR4 && now.EFER == s.EFER && now.PDPTE == s.PDPTE
	w.both(func(m *machine) {
		if sameTables && m.TripleFault() == nil {
			m.change(func(state *arch.State) { *state = s })
		} else {
			m.boot()
			m.SetState(s)
		}
	})
}

func (w *twins) runProgram() {
	p := newProgram(w.random, codeAt+arch.PageSize-w.Uint64N(0x180))
	data := make([]byte, stackTop-dataAt)
	w.fill(data)
	w.write(dataAt, data)
	w.write(p.origin, p.code)
	if w.mode == decode.Mode64 && w.oneIn(2) {
		p.origin += highAlias
	}
	first := w.reference.State()
	first.MXCSR |= w.Uint32() & 0xe040 // rounding, and the treatment of tiny numbers
	w.restart(p, first)
	for range 400 {
		w.run(1+w.Int64N(300), pick[int64](w.random, 20, 1000, 1000))
		if w.reference.s.Halted || w.reference.TripleFault() != nil || w.oneIn(6) {
			w.restart(p, first)
		}
		switch w.IntN(100) {
		case 0:
			w.disturbPage()
			w.requireSameRAM()
		case 8: // most often an immediate or a displacement changes
			w.write((pick(w.random, p.starts[1:]...)+p.origin-1)%highAlias, []byte{byte(w.IntN(8))})
		case 9:
			w.useLargePage()
		case 6, 7:
			w.meddle(p)
		case 1, 2, 3, 4, 5:
			w.both(func(m *machine) { m.SetINTR(true) })
		}
	}
	w.requireSameRAM()
}

func forEachSeed(t *testing.T, count uint64, test func(*twins)) {
	for _, s := range settings {
		for seed := *firstSeed; seed < *firstSeed+count; seed++ {
			t.Run(fmt.Sprint(s.name, "/", seed), func(t *testing.T) { test(newTwins(t, s, seed)) })
		}
	}
}

func TestEnginesAgreeOnRandomPrograms(t *testing.T) {
	forEachSeed(t, *seeds, (*twins).runProgram)
}

func TestEnginesAgreeOnRandomBytes(t *testing.T) {
	forEachSeed(t, *seeds/4, func(w *twins) {
		p := &program{random: w.random, origin: codeAt, code: make([]byte, 2*arch.PageSize), bases: []uint8{arch.RSP, arch.RBX, arch.RSI}}
		for i := range p.code {
			p.code[i], p.starts = byte(w.Uint32()), append(p.starts, uint64(i))
		}
		w.write(codeAt, p.code)
		first := w.reference.State()
		for range 500 {
			w.restart(p, first)
			w.run(100, 200)
		}
		w.requireSameRAM()
	})
}

// A damaged snapshot or an injected fault can make a state that no program could.
func TestEnginesAgreeOnImpossibleStates(t *testing.T) {
	forEachSeed(t, *seeds/4, func(w *twins) {
		p := newProgram(w.random, codeAt)
		w.write(codeAt, p.code)
		first := w.reference.State()
		for range 100 {
			w.restart(p, first)
			s := w.reference.State()
			seg, flip := &s.Seg[w.IntN(len(s.Seg))], uint64(1)<<w.IntN(pick(w.random, 16, 64))
			*pick(w.random, &s.RIP, &s.RFLAGS, &s.CR0, &s.CR3, &s.CR4, &s.EFER, &s.DR[7], &seg.Base, &s.PDPTE[0]) ^= flip
			seg.Attr ^= uint16(w.Uint32() & w.Uint32() & w.Uint32())
			s.MXCSR ^= uint32(flip)
			s.CPL ^= uint8(flip >> 12)
			w.both(func(m *machine) { m.SetState(s) })
			w.run(200, 400)
			w.both(func(m *machine) { m.SetState(m.State()) })
		}
		w.requireSameRAM()
	})
}
