package skip

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl/internal/interp"
	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// board is a kernel with two clocks, of which the second may be left out. It
// counts the steps that its engine runs.
type board struct {
	ir.Engine
	*ir.Builder
	run        *ir.Func
	now, input ir.Value
	alarm      *ir.Host
	alarms     []int64 // their times
	stepsRun   int64
}

type design struct {
	name        string
	first, slow func(b *board) // what happens at the rising edges
	skips       bool
}

func newBoard(t *testing.T, d design) *board {
	m, err := ir.NewModule()
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, m.Close()) })
	b := &board{Engine: interp.New(m), Builder: m.Build(m.Declare("run", 2, 2))}
	b.now, b.input = b.alloc(8), b.alloc(8)
	b.alarm = m.Host("alarm", 1, 0, func(args, _ []int64) error {
		b.alarms = append(b.alarms, args[0])
		return nil
	})
	first, slow, left := b.alloc(8), b.alloc(8), b.Var(b.Param(1))
	if d.slow == nil {
		m.Arena.Store(8, address(slow), math.MaxInt64)
	}
	b.Loop(func(exit *ir.Block) {
		next := b.Min(b.Load(8, first), b.Load(8, slow))
		b.JumpIf(b.Or(b.Gt(next, b.Param(0)), b.Not(b.Get(left))), exit)
		b.Store(8, b.now, next)
		b.clock(first, 15, d.first)
		if d.slow != nil {
			b.clock(slow, 35, d.slow)
		}
		b.Set(left, b.Offset(b.Get(left), -1))
	})
	b.Return(b.Get(left), ir.Int(0))
	b.run = b.Finish()
	return b
}

func address(v ir.Value) int64 {
	n, _ := v.Const()
	return n
}

func (b *board) Call(f *ir.Func, args ...int64) ([]int64, error) {
	results, err := b.Engine.Call(f, args...)
	b.stepsRun += args[1] - results[0]
	return results, err
}

func (b *board) alloc(size int64) ir.Value { return ir.Int(b.Module.Arena.Alloc(size)) }

func (b *board) state() []byte { return b.Module.Arena.Mem[:b.Module.Arena.Top()] }

func (b *board) clock(due ir.Value, half int64, edge func(b *board)) {
	b.If(b.Eq(b.Load(8, due), b.Load(8, b.now)), func() {
		b.Store(8, due, b.Offset(b.Load(8, due), half))
		b.If(b.toggle(), func() { edge(b) })
	})
}

func (b *board) toggle() ir.Value {
	level := b.alloc(1)
	b.Store(1, level, b.Xor(b.Load(1, level), ir.Int(1)))
	return b.Load(1, level)
}

// register returns a vector that is given next of its value, as a signal is.
func (b *board) register(width int64, next func(x ir.Value) ir.Value) ir.Value {
	current, driver, last, n := b.alloc(width), b.alloc(width), b.alloc(width), ir.Int(width)
	ir.Unpack(b.Module.Arena.Bytes(address(current), width), 1, 2)
	b.If(b.Binary(current, n, 2), func() { b.Unpack(driver, next(b.Pack(current, n)), n, 2) })
	b.If(b.Not(b.Equal(current, driver, n)), func() {
		b.Copy(last, current, n)
		b.Copy(current, driver, n)
	})
	return b.Pack(current, n)
}

func (b *board) counter(width, step int64) ir.Value {
	return b.register(width, func(x ir.Value) ir.Value { return b.Offset(x, step) })
}

// every runs body at one edge in n, counting in an integer.
func (b *board) every(n int64, body func()) {
	count := b.alloc(4)
	b.Store(4, count, b.Mod(b.Offset(b.LoadSigned(4, count), -1), ir.Int(n)))
	b.If(b.Not(b.Load(4, count)), body)
}

func (b *board) ringAt(x ir.Value) {
	b.If(b.Eq(x, b.Load(8, b.input)), func() { b.CallHost(b.alarm, b.Load(8, b.now)) })
}

func lfsr(b *board) {
	b.register(31, func(x ir.Value) ir.Value {
		return b.Or(b.Shl(x, ir.Int(1)), b.And(b.Xor(b.Shr(x, ir.Int(30)), b.Shr(x, ir.Int(27))), ir.Int(1)))
	})
}

var designs = []design{
	{"parked", func(*board) {}, nil, true},
	{"up", func(b *board) { b.ringAt(b.counter(32, 1)) }, nil, true},
	{"down", func(b *board) { b.ringAt(b.counter(17, -3)) }, nil, true},
	{"wrapping unseen", func(b *board) { b.counter(8, 1); b.counter(13, 5); b.counter(64, -1) }, nil, true},
	{"toggle", func(b *board) { b.If(b.toggle(), func() { b.ringAt(b.counter(24, 1)) }) }, nil, true},
	{"short prescaler", func(b *board) { b.every(10, func() { b.ringAt(b.counter(24, 1)) }) }, nil, true},
	{"long prescaler", func(b *board) { b.every(33333, func() { b.ringAt(b.counter(24, 1)) }) }, nil, true},
	{"two prescalers", func(b *board) { b.every(6, func() { b.every(5, func() { b.counter(32, 1) }) }) }, nil, true},
	{"pulse width", func(b *board) { b.If(b.Lt(b.counter(5, 1), ir.Int(9)), func() { b.counter(40, 1) }) }, nil, true},
	{"two clocks", func(b *board) { b.ringAt(b.counter(32, 1)) }, func(b *board) { b.counter(32, -1) }, true},
	{"shift register", lfsr, nil, false},
}

func TestSkippingChangesNothing(t *testing.T) {
	for _, d := range designs {
		t.Run(d.name, func(t *testing.T) {
			plain, fast, r := newBoard(t, d), newBoard(t, d), rand.New(rand.NewPCG(1, 1))
			s := New(fast.Module, fast, Kernel{Run: fast.run, Now: address(fast.now)})
			for now := int64(0); now < 6_000_000; {
				quiet, rung := s.QuietUntil(), len(plain.alarms)
				now += r.Int64N(1 << r.IntN(21))
				_, err := plain.Call(plain.run, now, math.MaxInt64)
				require.NoError(t, err)
				_, err = s.Run(now)
				require.NoError(t, err)
				require.Equal(t, plain.state(), fast.state(), "at %d", now)
				require.Equal(t, plain.alarms, fast.alarms)
				require.True(t, rung == len(plain.alarms) || plain.alarms[rung] >= quiet)
				if r.IntN(20) == 0 {
					input := r.Int64N(1 << r.IntN(18))
					plain.Module.Arena.Store(8, address(plain.input), input)
					fast.Module.Arena.Store(8, address(fast.input), input)
					s.Disturb()
				}
			}
			assert.Equal(t, d.skips, s.Skipped() > 0)
		})
	}
}

func TestThirtyMillionClocksTakeFewSteps(t *testing.T) {
	for _, d := range designs[:len(designs)-1] {
		b := newBoard(t, d)
		s := New(b.Module, b, Kernel{Run: b.run, Now: address(b.now)})
		_, err := s.Run(1e9)
		require.NoError(t, err)
		assert.Less(t, b.stepsRun, int64(1_000_000), d.name)
		assert.Greater(t, s.QuietUntil(), int64(1e9), d.name)
	}
}

func TestABusyDesignPaysLittle(t *testing.T) {
	b := newBoard(t, design{first: lfsr})
	s := New(b.Module, b, Kernel{Run: b.run, Now: address(b.now)})
	_, err := s.Run(15e6)
	require.NoError(t, err)
	assert.Less(t, float64(s.effort)/float64(b.stepsRun), 1.03)
	addresses, _ := s.Obstacles()
	require.Len(t, addresses, 1)
	assert.Equal(t, []byte{2}, []byte{b.state()[addresses[0]] &^ 1}, "the obstacle is the vector")
}

func TestShortGapsAreOnlyRun(t *testing.T) {
	b := newBoard(t, designs[1])
	s := New(b.Module, b, Kernel{Run: b.run, Now: address(b.now)})
	for now := int64(0); now < 1e6; now += 3000 {
		s.Disturb()
		_, err := s.Run(now)
		require.NoError(t, err)
	}
	assert.Zero(t, s.examiner.learnt.count, "nothing was traced")
}

func TestAPlanServesAgainAfterADisturbance(t *testing.T) {
	b := newBoard(t, designs[2])
	s := New(b.Module, b, Kernel{Run: b.run, Now: address(b.now)})
	b.Module.Arena.Store(8, address(b.input), -1)
	for now := int64(30_000); now < 3e6; now += 30_000 {
		s.Disturb()
		_, err := s.Run(now)
		require.NoError(t, err)
	}
	assert.Less(t, s.examiner.traced, int64(40), "a hundred gaps need a few examinations")
	assert.Greater(t, s.Skipped(), int64(2.5e6))
}

func TestAPlanServesAgainAfterAPrescalerWraps(t *testing.T) {
	b := newBoard(t, design{first: func(b *board) {
		b.counter(40, 1)
		b.every(100_003, func() { b.counter(24, 1) })
	}})
	s := New(b.Module, b, Kernel{Run: b.run, Now: address(b.now)})
	_, err := s.Run(300 * 100_003 * 30)
	require.NoError(t, err)
	assert.Less(t, s.examiner.traced, int64(100), "300 wraps need a few examinations")
	assert.Less(t, b.stepsRun, int64(100_000))
}
