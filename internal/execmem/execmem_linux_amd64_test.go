package execmem

import (
	"io"
	"os"
	"runtime"
	"runtime/pprof"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/internal/amd64"
)

type fixture struct {
	*Stack
	tb    testing.TB
	code  *Code
	yield uintptr
}

func newFixture(tb testing.TB) *fixture {
	code, err := NewCode(pageSize, 8)
	require.NoError(tb, err)
	stack, err := NewStack(1 << 16)
	require.NoError(tb, err)
	tb.Cleanup(func() {
		assert.NoError(tb, code.Close())
		assert.NoError(tb, stack.Close())
	})
	f := &fixture{Stack: stack, tb: tb, code: code}
	f.yield = f.add(stack.EmitYield)
	return f
}

func (f *fixture) add(emit func(a *amd64.Assembler)) uintptr {
	a := amd64.Assembler{Origin: f.code.Next()}
	emit(&a)
	addr, err := f.code.Append(a.Finish())
	require.NoError(f.tb, err)
	return addr
}

// adder yields its argument, and returns that plus what it is resumed with.
func (f *fixture) adder() uintptr {
	return f.add(func(a *amd64.Assembler) {
		a.Mov(8, amd64.R14, amd64.RAX)
		a.CallTo(f.yield)
		a.ALU(amd64.Add, 8, amd64.RAX, amd64.R14)
		a.Ret()
	})
}

func TestYieldsNest(t *testing.T) {
	f := newFixture(t)
	adder := f.adder()
	for _, arg := range []uint64{100, 20, 3} {
		value, yielded := f.Enter(adder, arg)
		require.True(t, yielded)
		require.Equal(t, arg, value)
		require.Len(t, f.Frames(), 2)
		require.EqualValues(t, adder+8, f.Frames()[0])
	}
	f.Abandon()
	for _, want := range []uint64{21, 101} {
		value, yielded := f.Resume(1)
		assert.False(t, yielded)
		assert.Equal(t, want, value)
	}
}

func TestCodeIsPatchedAndReachesData(t *testing.T) {
	f := newFixture(t)
	store := f.add(func(a *amd64.Assembler) {
		a.Mov(1, amd64.Near(Address(f.code.Data)), amd64.RAX)
		a.Ret()
	})
	entry := f.add(func(a *amd64.Assembler) { a.JmpTo(f.yield) })
	f.code.Patch(entry+1, amd64.Displacement(entry+1, store))
	f.Enter(entry, 42)
	assert.EqualValues(t, 42, f.code.Data[0])
}

func TestFullCodeCanBeReused(t *testing.T) {
	f := newFixture(t)
	start, err := f.code.Append(make([]byte, f.code.Free()))
	require.NoError(t, err)
	_, err = f.code.Append([]byte{0xc3})
	require.ErrorIs(t, err, ErrFull)
	f.code.Truncate(start)
	assert.Equal(t, start, f.adder())
}

func TestNoMappingIsWritableAndExecutable(t *testing.T) {
	newFixture(t)
	maps, err := os.ReadFile("/proc/self/maps")
	require.NoError(t, err)
	assert.Contains(t, string(maps), "riser-code")
	assert.NotContains(t, string(maps), " rwx")
}

func TestProfilerAndCollectorTolerateGeneratedCode(t *testing.T) {
	f := newFixture(t)
	adder := f.adder()
	spin := f.add(func(a *amd64.Assembler) {
		for _, r := range []amd64.Reg{amd64.RBP, amd64.R14, amd64.RCX} {
			a.MovImm(8, r, 100)
		}
		loop := a.Here()
		a.Unary(amd64.Dec, 8, amd64.RCX)
		a.Jcc(amd64.NotEqual, loop)
		a.JmpTo(adder)
	})
	require.NoError(t, pprof.StartCPUProfile(io.Discard))
	defer pprof.StopCPUProfile()
	for i := range uint64(2_000_000) {
		if i%100_000 == 0 {
			go runtime.GC()
		}
		f.Enter(spin, i)
		if value, _ := f.Resume(1); value != i+1 {
			require.Equal(t, i+1, value)
		}
	}
}

func BenchmarkEnter(b *testing.B) {
	f := newFixture(b)
	entry := f.add((*amd64.Assembler).Ret)
	for b.Loop() {
		f.Enter(entry, 0)
	}
}

func BenchmarkEnterYieldResume(b *testing.B) {
	f := newFixture(b)
	adder := f.adder()
	for b.Loop() {
		f.Enter(adder, 0)
		f.Resume(0)
	}
}
