package skip

import (
	"bytes"
	"flag"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/vhdl/internal/interp"
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/irtest"
)

var programs = flag.Uint64("programs", 1500, "how many random programs to trace")

func someNumber(r *rand.Rand) int64 {
	return (int64(r.Uint64()>>r.IntN(64))<<(r.IntN(4)/3*r.IntN(64)) + r.Int64N(3)) * (1 - 2*r.Int64N(2))
}

func someSlope(r *rand.Rand) int64 {
	return [...]int64{0, 1, 1, -1, 3, -10, 256, someNumber(r)}[r.IntN(8)]
}

// somePeriod favours the last period before until.
func somePeriod(r *rand.Rand, until int64) int64 {
	return [...]int64{until - 1, r.Int64N(until), r.Int64N(min(until, 300))}[r.IntN(3)]
}

func TestValuesFollowTheirLines(t *testing.T) {
	r, long := rand.New(rand.NewPCG(1, 2)), 0
	for range 100 * *programs {
		type node struct {
			value
			at func(n int64) int64
		}
		leaf := func(base, slope int64) node {
			return node{line(base, slope, forever), func(n int64) int64 { return base + slope*n }}
		}
		nodes := []node{leaf(someNumber(r), someSlope(r)), leaf(someNumber(r), someSlope(r))}
		for range 5 {
			op, a, b := ir.OpAdd+ir.Op(r.IntN(int(ir.OpLeU-ir.OpAdd)+1)), nodes[r.IntN(len(nodes))], nodes[r.IntN(len(nodes))]
			if op == ir.OpSext || r.IntN(2) == 0 {
				b = leaf([...]int64{1 + r.Int64N(63), 1<<r.IntN(64) - 1, someNumber(r)}[r.IntN(3)*int(ir.Truth(op != ir.OpSext))], 0)
			}
			v := node{arithmetic(op, a.value, b.value), func(n int64) int64 { return ir.Eval(op, a.at(n), b.at(n)) }}
			n, low := somePeriod(r, v.until), somePeriod(r, v.lowUntil)
			if v.at(n) != v.base+v.slope*n || (v.at(low)-v.base-v.slope*low)<<(64-v.width) != 0 {
				t.Fatalf("%v of %+v and %+v is not %+v in period %d or %d", op, a.value, b.value, v.value, n, low)
			}
			nodes, long = append(nodes, v), long+int(ir.Truth(v.until > 100))
		}
	}
	require.Greater(t, long, 200*int(*programs), "too few values are followed far")
}

// Whatever a trace claims of a later period, the interpreter finds there.
func TestTracesOfRandomProgramsHoldUpToTheirHorizon(t *testing.T) {
	useful := 0
	for seed := range *programs {
		p, err := irtest.Random(seed)
		require.NoError(t, err)
		if checkTrace(t, p, seed) {
			useful++
		}
		require.NoError(t, p.Module.Close())
	}
	require.Greater(t, useful, int(*programs)/10)
}

func checkTrace(t *testing.T, p *irtest.Program, seed uint64) bool {
	r, arena := rand.New(rand.NewPCG(seed, 1)), p.Module.Arena
	e := examiner{tracer: newTracer(p.Module)}
	for at := p.Data + 8*r.Int64N(8); at < p.Data+160; at += 64 + 8*r.Int64N(8) {
		c := cell{addr: at, size: 1 << r.IntN(4), slope: someSlope(r)}
		if r.IntN(2) == 0 {
			c.form, c.size = vector, 1+r.Int64N(64)
			ir.Unpack(arena.Bytes(at, c.size), someNumber(r), 2)
		}
		c.base = c.form.number(arena.Bytes(at, c.size))
		e.cells = append(e.cells, c)
	}
	e.proved.reset(arena, false)
	e.start(&e.proved, 2, len(e.cells))
	e.assumeCells()
	args := []value{line(someNumber(r), someSlope(r), forever), steady(someNumber(r)), steady(someNumber(r))}
	e.fuel, e.transit = stepFuel, append(e.transit, args...)
	if !e.call(p.Main) || e.horizon < 2 {
		return false
	}
	n := somePeriod(r, e.horizon)
	traced := span{bytes.Clone(arena.Mem[:arena.Top()]), e.proved.read(nil, 0, arena.Top())}
	e.proved.undo()
	new((&plan{cells: e.cells}).route(nil)).apply(arena, n)
	results, err := interp.New(p.Module).Call(p.Main, args[0].base+n*args[0].slope, args[1].base, args[2].base)
	require.NoError(t, err, "seed %d", seed)
	for i, v := range e.transit {
		require.True(t, n >= v.until || results[i] == v.base+n*v.slope, "seed %d, result %d", seed, i)
	}
	for addr := int64(0); len(traced.tags) > 0; {
		var run span
		run, traced = traced.cut(e.terms.run(traced.tags))
		got, f := arena.Bytes(addr, int64(len(run.data))), e.terms[run.tags[0].term].form
		if v := e.terms.number(run, f); run.tags[0].term != 0 && n < v.lowUntil {
			f.put(run.data, v.base+n*v.slope)
		} else if run.tags[0].term != 0 {
			f.put(run.data, f.number(got))
		}
		require.True(t, bytes.Equal(run.data, got), "seed %d, address %d, period %d", seed, addr, n)
		addr += int64(len(got))
	}
	return true
}
