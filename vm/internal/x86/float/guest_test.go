package float_test

import (
	"encoding/binary"
	"encoding/hex"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vm/internal/x86"
	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

// The tests of this package drive it through whole instructions, and so cover
// packages x87 and simd and the processor's use of them too.

var le = binary.LittleEndian

const (
	codeAt   = 0x10000
	dataAt   = 0x20000
	mappedTo = 2 << 20 // the first address without a page
)

// board has no devices; it counts assertions of FERR#.
type board struct {
	x86.System
	mathErrors int
}

func (b *board) MathError() { b.mathErrors++ }

// guest is a processor with no interrupt table, so that an exception stops it.
type guest struct {
	*x86.CPU
	t     testing.TB
	ram   *x86.RAM
	board board
}

func newGuest(t testing.TB) *guest {
	ram, err := x86.NewRAM(mappedTo)
	require.NoError(t, err)
	g := &guest{t: t, ram: ram}
	g.CPU, err = x86.New(x86.Config{RAM: ram, System: &g.board, Interpret: true})
	require.NoError(t, err)
	t.Cleanup(func() {
		require.NoError(t, g.Close())
		require.NoError(t, ram.Close())
	})
	for at, entry := range map[uint64]uint64{0x1000: 0x2003, 0x2000: 0x3003, 0x3000: 0x83} {
		g.write(at, le.AppendUint64(nil, entry))
	}
	return g
}

func (g *guest) write(addr uint64, data []byte) { require.True(g.t, g.ram.Write(addr, data)) }

func (g *guest) read(addr uint64, size int) []byte {
	data := make([]byte, size)
	require.True(g.t, g.ram.Read(addr, data))
	return data
}

// longMode is a 64-bit state with the units enabled and RDI pointing at the data.
func longMode() arch.State {
	s := arch.PowerOn()
	s.EnterFlat32(8, 16)
	s.Seg[arch.CS].Attr = arch.AttrCode | arch.SegLong
	s.CR0 |= arch.CR0PG | arch.CR0NE | arch.CR0MP
	s.CR3, s.CR4 = 0x1000, arch.CR4PAE|arch.CR4OSFXSR|arch.CR4OSXMMEXCPT
	s.EFER = arch.EFERLME | arch.EFERLMA
	s.IDTR.Limit = 0
	s.RIP, s.GPR[arch.RDI] = codeAt, dataAt
	s.X87 = arch.X87{Control: 0x37f}
	return s
}

const noException = -1

// run executes instructions, given in hexadecimal and separated by spaces. It
// returns the state after them and the vector of the exception that stopped them.
func (g *guest) run(s arch.State, program string) (arch.State, int) {
	instructions := strings.Fields(program)
	code, err := hex.DecodeString(strings.Join(instructions, ""))
	require.NoError(g.t, err)
	g.write(codeAt, code)
	return g.step(s, len(instructions))
}

func (g *guest) step(s arch.State, count int) (arch.State, int) {
	g.SetState(s)
	if g.Run(int64(count)) == x86.StopTripleFault {
		return g.State(), int(g.TripleFault()[0].Vector)
	}
	return g.State(), noException
}
