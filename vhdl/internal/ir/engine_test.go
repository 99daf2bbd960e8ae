package ir_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl/internal/interp"
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/native"
)

// machine is a module and an engine under test.
type machine struct {
	*testing.T
	*ir.Module
	engine ir.Engine
}

func newModule(t testing.TB) *ir.Module {
	m, err := ir.NewModule()
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, m.Close()) })
	return m
}

func onEachEngine(t *testing.T, test func(m machine)) {
	engines := map[string]func(*ir.Module) (ir.Engine, error){
		"interp": func(m *ir.Module) (ir.Engine, error) { return interp.New(m), nil },
	}
	if native.Supported {
		engines["native"] = func(m *ir.Module) (ir.Engine, error) { return native.New(m) }
		engines["baseline"] = func(m *ir.Module) (ir.Engine, error) { return native.NewBaseline(m) }
	}
	for name, start := range engines {
		t.Run(name, func(t *testing.T) {
			m := newModule(t)
			engine, err := start(m)
			require.NoError(t, err)
			test(machine{t, m, engine})
			require.NoError(t, engine.Close())
		})
	}
}

func (m machine) call(f *ir.Func, args ...int64) []int64 {
	m.Helper()
	results, err := m.engine.Call(f, args...)
	require.NoError(m, err)
	return slices.Clone(results)
}

func (m machine) trap(f *ir.Func, args ...int64) *ir.Trap {
	m.Helper()
	var trap *ir.Trap
	_, err := m.engine.Call(f, args...)
	require.ErrorAs(m, err, &trap)
	assert.EqualValues(m, ir.StackBase, m.Arena.Load(8, ir.AddrStack), "the scratch stack is released")
	return trap
}

func float(f float64) int64 { return int64(math.Float64bits(f)) }

func TestArithmeticIsDefinedAtItsEdges(t *testing.T) {
	const least = math.MinInt64
	cases := []struct {
		op         ir.Op
		a, b, want int64
	}{
		{ir.OpDiv, -7, 2, -3}, {ir.OpRem, -7, 2, -1}, {ir.OpDiv, 5, 0, 0}, {ir.OpRem, 5, 0, 5},
		{ir.OpDiv, least, -1, least}, {ir.OpRem, least, -1, 0}, {ir.OpDivU, -1, -1, 1}, {ir.OpRemU, -1, 0, -1},
		{ir.OpMulHigh, -1, -1, -2}, {ir.OpShl, 1, 65, 2}, {ir.OpShr, -1, 63, 1}, {ir.OpSar, least, 63, -1},
		{ir.OpOnesCount, -2, 0, 63}, {ir.OpLeadingZeros, 0, 0, 64}, {ir.OpLeadingZeros, 5, 0, 61},
		{ir.OpTrailingZeros, 0, 0, 64}, {ir.OpLt, -1, 0, 1}, {ir.OpLtU, -1, 0, 0},
		{ir.OpFDiv, 0, 0, ir.NaN}, {ir.OpFAdd, float(0.5), float(2), float(2.5)},
		{ir.OpFEq, ir.NaN, ir.NaN, 0}, {ir.OpFLe, ir.NaN, 0, 0}, {ir.OpFEq, least, 0, 1},
		{ir.OpToInt, float(-2.9), 0, -2}, {ir.OpToInt, float(1e19), 0, least}, {ir.OpToFloat, -3, 0, float(-3)},
	}
	onEachEngine(t, func(m machine) {
		for _, c := range cases {
			f := m.Define("f", 2, 3, func(b *ir.Builder) {
				b.Return(b.Op(c.op, b.Param(0), b.Param(1)), b.Op(c.op, b.Param(0), ir.Int(c.b)), b.Op(c.op, ir.Int(c.a), ir.Int(c.b)))
			})
			assert.Equal(m, []int64{c.want, c.want, c.want}, m.call(f, c.a, c.b), "%v %d %d", c.op, c.a, c.b)
		}
	})
}

func TestDivisionOfIntegersByConstants(t *testing.T) {
	onEachEngine(t, func(m machine) {
		for _, by := range []int64{2, 3, 7, 12, 16, 641, 1e9, 1<<30 + 1, math.MaxInt32} {
			f := m.Define("f", 1, 3, func(b *ir.Builder) {
				x := b.SignExtend(b.Param(0), ir.Int(32))
				b.Return(b.Div(x, ir.Int(by)), b.Rem(x, ir.Int(by)), b.Mod(x, ir.Int(by)))
			})
			last := math.MaxInt32 / by * by
			for _, x := range []int64{math.MinInt32, -last, 1 - last, -by, -1, 0, by - 1, by, last - 1, last, math.MaxInt32} {
				assert.Equal(m, []int64{x / by, x % by, (x%by + by) % by}, m.call(f, x), "%d by %d", x, by)
			}
		}
	})
}

func TestVectorsPackWithTheLastElementLowest(t *testing.T) {
	onEachEngine(t, func(m machine) {
		at := m.Arena.Alloc(64)
		unpack := m.Define("unpack", 2, 0, func(b *ir.Builder) { b.Unpack(ir.Int(at), b.Param(0), b.Param(1), '0') })
		pack := m.Define("pack", 0, 2, func(b *ir.Builder) {
			b.Return(b.Pack(ir.Int(at), ir.Int(37)), b.Binary(ir.Int(at), ir.Int(37), '0'))
		})
		m.call(unpack, 0xf0_0000_0a03, 37)
		assert.Equal(m, "1000000000000000000000000101000000011\x00", string(m.Arena.Bytes(at, 38)))
		assert.Equal(m, []int64{0x10_0000_0a03, 1}, m.call(pack))
		m.Arena.Mem[at+35] = '2'
		assert.Equal(m, []int64{0x10_0000_0a01, 0}, m.call(pack))
	})
}

func TestATrapNamesItsCallers(t *testing.T) {
	onEachEngine(t, func(m machine) {
		inner := m.Define("inner", 1, 0, func(b *ir.Builder) {
			b.Local(100)
			b.CheckRange(b.Param(0), ir.Int(1), ir.Int(9), 30)
		})
		for _, site := range []ir.Site{20, 10} {
			inner = m.Define("outer", 1, 0, func(b *ir.Builder) {
				b.At(site)
				b.Call(inner, b.Param(0))
			})
		}
		assert.Equal(m, &ir.Trap{Site: 30, Args: [3]int64{12, 1, 9}, Callers: []ir.Site{20, 10}}, m.trap(inner, 12))
		m.call(inner, 9)
	})
}

// recursion returns a function that sums to n, keeping many values across its call.
func (m machine) recursion(kept int, local int64) *ir.Func {
	b := m.Build(m.Declare("sum", 1, 1))
	b.Local(local)
	b.If(b.Param(0), func() {
		var values []ir.Value
		for i := range kept {
			values = append(values, b.Xor(b.Param(0), ir.Int(i)))
		}
		sum := b.Call(b.Func(), b.Offset(b.Param(0), -1))[0]
		for _, x := range values {
			sum = b.Sub(b.Add(sum, x), x)
		}
		b.Return(b.Add(sum, b.Param(0)))
	})
	return b.Finish()
}

func TestRecursionIsDeepButBounded(t *testing.T) {
	onEachEngine(t, func(m machine) {
		const n = ir.MaxDepth - 1
		for _, f := range []*ir.Func{m.recursion(0, 0), m.recursion(70, 0)} {
			assert.Equal(m, []int64{n * (n + 1) / 2}, m.call(f, n))
			trap := m.trap(f, n+1)
			assert.ErrorIs(m, trap, ir.ErrStackOverflow)
			assert.Len(m, trap.Callers, n)
		}
		assert.ErrorIs(m, m.trap(m.recursion(0, 1<<20), 1000), ir.ErrStackOverflow)
	})
}

func TestPollEndsCodeThatWouldNot(t *testing.T) {
	onEachEngine(t, func(m machine) {
		stop := errors.New("stop")
		m.Poll = func() error { return stop }
		tree := m.Define("leaf", 0, 0, func(*ir.Builder) {})
		for range 60 {
			tree = m.Define("tree", 0, 0, func(b *ir.Builder) { b.Call(tree); b.Call(tree) })
		}
		loop := m.Define("loop", 0, 0, func(b *ir.Builder) { b.Loop(func(*ir.Block) {}) })
		at := ir.Int(m.Arena.Alloc(1 << 24))
		fill := m.Define("fill", 0, 0, func(b *ir.Builder) { b.Loop(func(*ir.Block) { b.Fill(at, at, ir.Int(1<<24)) }) })
		for _, f := range []*ir.Func{tree, loop, fill} {
			assert.ErrorIs(m, m.trap(f), stop, f.Name)
		}
	})
}

func TestALazyFunctionMayRunTheEngine(t *testing.T) {
	onEachEngine(t, func(m machine) {
		last := m.Define("last", 10, 1, func(b *ir.Builder) { b.Return(b.Param(9)) })
		lazy, broken, failure := m.Declare("lazy", 10, 1), m.Declare("broken", 10, 1), errors.New("cannot be built")
		broken.Lazy = func() error { return failure }
		lazy.Lazy = func() error {
			b, n := m.Build(lazy), m.call(last, 0, 0, 0, 0, 0, 0, 0, 0, 0, 100)[0]
			b.Return(b.Offset(b.Add(b.Param(0), b.Param(9)), n))
			b.Finish()
			return nil
		}
		main := m.Define("main", 1, 1, func(b *ir.Builder) {
			b.At(7)
			b.Return(b.CallIndirect(b.Param(0), 1, slices.Repeat([]ir.Value{ir.Int(4)}, 10)...)...)
		})
		assert.Equal(m, []int64{108}, m.call(main, lazy.ID))
		assert.Equal(m, []int64{108}, m.call(main, lazy.ID))
		assert.Equal(m, &ir.Trap{Err: failure, Site: 7}, m.trap(main, broken.ID))
		assert.Equal(m, &ir.Trap{Err: ir.ErrBadCall, Site: 7}, m.trap(main, main.ID))
	})
}

func TestAHostFunctionMayRunTheEngine(t *testing.T) {
	onEachEngine(t, func(m machine) {
		factorial := m.Declare("factorial", 1, 1)
		failing := m.Define("failing", 0, 0, func(b *ir.Builder) { b.Trap(1) })
		again := m.Host("again", 1, 1, func(args, results []int64) error {
			assert.Empty(m, m.trap(failing).Callers)
			results[0] = m.call(factorial, args[0]-1)[0] * args[0]
			return nil
		})
		b := m.Build(factorial)
		b.If(b.Param(0), func() { b.Return(b.CallHost(again, b.Param(0))...) })
		b.Return(ir.Int(1))
		assert.Equal(m, []int64{479001600}, m.call(b.Finish(), 12))
	})
}

func TestNoAddressLeavesTheArena(t *testing.T) {
	onEachEngine(t, func(m machine) {
		f := m.Define("wild", 1, 1, func(b *ir.Builder) {
			x := b.Param(0)
			b.Store(8, x, x)
			b.Store(4, b.Offset(b.Shl(x, ir.Int(3)), math.MaxInt32), x)
			b.Store(8, b.Offset(b.Load(4, x), ir.MaxObject-1), x)
			b.Fill(x, x, ir.Int(200))
			b.Copy(x, b.Neg(x), b.And(x, ir.Int(0xfff)))
			b.Store(1, x, ir.Int(42))
			b.Return(b.Load(1, b.And(x, ir.Int(math.MaxUint32))))
		})
		for _, x := range []int64{-1, math.MinInt64 + 8192, math.MaxInt64, math.MaxUint32, 1 << 31} {
			assert.Equal(m, []int64{42}, m.call(f, x))
		}
	})
}

// So many variables live over so many blocks that liveness gives up on some.
func TestAFunctionWithThousandsOfVariables(t *testing.T) {
	const count = 4000
	onEachEngine(t, func(m machine) {
		f := m.Define("f", 1, 1, func(b *ir.Builder) {
			vars := make([]ir.Var, count)
			for i := range vars {
				vars[i] = b.Var()
				b.If(b.And(b.Param(0), ir.Int(1<<(i%2))), func() { b.Set(vars[i], ir.Int(i)) })
			}
			sum := ir.Int(0)
			for _, v := range vars {
				sum = b.Add(sum, b.Get(v))
			}
			b.Return(sum)
		})
		assert.Equal(m, []int64{count * (count - 1) / 2}, m.call(f, 3))
		assert.Equal(m, []int64{count * count / 4}, m.call(f, 2))
	})
}
