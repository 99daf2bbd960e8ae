// Package irtest makes random IR programs, on which engines and passes must agree.
package irtest

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/riser-sim/riser/vhdl/internal/ir"
)

const (
	dataSize   = 1024
	longest    = 470 // bulk operation
	logicSlots = 3   // of 512 bytes, all of which index the tables
)

// Program is a module and a function of three parameters that always ends.
type Program struct {
	Module *ir.Module
	Main   *ir.Func
	Data   int64 // the address of the memory that it uses most

	rand   *rand.Rand
	logic  int64
	tables []*ir.Table
	hosts  []*ir.Host
	log    []int64
}

// Random returns the program for a seed. Its module must be closed.
func Random(seed uint64) (*Program, error) {
	m, err := ir.NewModule()
	if err != nil {
		return nil, err
	}
	p := &Program{Module: m, rand: rand.New(rand.NewPCG(seed, 0))}
	p.Data, p.logic = m.Arena.Alloc(dataSize), m.Arena.Alloc(512*logicSlots)
	for i := range int64(dataSize) {
		m.Arena.Mem[p.Data+i] = byte(p.rand.Uint32())
	}
	for i := range int64(512 * logicSlots) {
		m.Arena.Mem[p.logic+i] = byte(2 + p.rand.IntN(2) + p.rand.IntN(50)/49*p.rand.IntN(6))
	}
	for _, size := range []int{9, 11, 16} {
		rows := make([][]byte, size)
		for i := range size * size {
			rows[i/size] = append(rows[i/size], byte(p.rand.IntN(9)))
		}
		p.tables = append(p.tables, m.Table(rows...))
	}
	p.hosts = append(p.hosts, m.Host("log", 2, 2, p.logCall))
	for range p.rand.IntN(3) {
		p.function(p.rand.IntN(9), p.rand.IntN(9))
	}
	p.Main = p.function(3, 4)
	return p, nil
}

var errHost = errors.New("the host function failed")

func (p *Program) logCall(args, results []int64) error {
	p.log = append(p.log, args...)
	results[0], results[1] = args[1]+1, p.Module.Arena.Load(8, p.Data)
	p.Module.Arena.Store(8, p.Data+8, args[0])
	if args[0]%97 == 5 {
		return errHost
	}
	return nil
}

// Outcome is all that can be seen of some calls.
type Outcome struct {
	Ends   []string
	Log    []int64
	Memory []byte
}

// Run calls f, which is Main or stands for it, a few times.
func (p *Program) Run(engine ir.Engine, f *ir.Func) (out Outcome) {
	for range 4 {
		results, err := engine.Call(f, p.number(), p.number(), p.number())
		var trap *ir.Trap
		if errors.As(err, &trap) {
			out.Ends = append(out.Ends, fmt.Sprintf("%+v", *trap))
		} else {
			out.Ends = append(out.Ends, fmt.Sprint(results))
		}
	}
	out.Log, out.Memory = p.log, append(out.Memory, p.Module.Arena.Mem[:p.Module.Arena.Top()]...)
	return out
}

// number favours the values at which operations change their behaviour.
func (p *Program) number() int64 {
	switch p.rand.IntN(6) {
	case 0:
		return int64(p.rand.Uint64())
	case 1:
		return int64(math.Float64bits(p.rand.NormFloat64() * 100))
	case 2:
		return (1<<p.rand.IntN(64) - p.rand.Int64N(2)) * (1 - p.rand.Int64N(4)/3*2)
	case 3:
		return 1<<(8<<p.rand.IntN(3)-p.rand.IntN(2)) - p.rand.Int64N(2)
	}
	return p.rand.Int64N(12) - 2
}

// writer builds one function.
type writer struct {
	*Program
	b      *ir.Builder
	values []ir.Value // those that dominate this point
	vars   []ir.Var
	local  ir.Value
	left   int // statements
}

func (p *Program) function(params, results int) *ir.Func {
	return p.Module.Define(fmt.Sprint("f", len(p.Module.Funcs)), params, results, func(b *ir.Builder) {
		w := writer{Program: p, b: b, left: 5 + p.rand.IntN(150), local: b.Local(2 * longest)}
		b.Copy(w.local, ir.Int(p.Data), ir.Int(2*longest))
		for i := range params {
			w.values = append(w.values, b.Param(i))
		}
		for range 1 + p.rand.IntN(14) {
			w.vars = append(w.vars, b.Var())
		}
		for w.left > 0 {
			w.statement()
		}
		for i, v := range w.vars[:p.rand.IntN(len(w.vars))] {
			b.Store(8, ir.Int(p.Data+dataSize-8-int64(8*i)), b.Get(v))
		}
		b.Return(w.several(results)...)
	})
}

func (w *writer) oneIn(n int) bool { return w.rand.IntN(n) == 0 }

func pick[T any](w *writer, from ...T) T { return from[w.rand.IntN(len(from))] }

func (w *writer) keep(values ...ir.Value) { w.values = append(w.values, values...) }

func (w *writer) value() ir.Value {
	switch {
	case len(w.values) == 0 || w.oneIn(5):
		return ir.Int(w.number())
	case w.oneIn(8):
		return w.b.Get(pick(w, w.vars...))
	case w.oneIn(8):
		return w.load()
	case w.oneIn(2):
		return pick(w, w.values[max(0, len(w.values)-3):]...)
	}
	return pick(w, w.values...)
}

func (w *writer) several(n int) (values []ir.Value) {
	for range n {
		if w.oneIn(6) {
			values = append(values, w.b.Offset(w.value(), w.rand.Int64N(100)))
		} else {
			values = append(values, w.value())
		}
	}
	return values
}

func (w *writer) site() ir.Site { return ir.Site(1 + w.rand.IntN(1000)) }

func (w *writer) condition() ir.Value {
	b := w.b
	switch w.rand.IntN(10) {
	case 0:
		return b.Op(pick(w, ir.OpAnd, ir.OpOr), w.condition(), w.condition())
	case 1:
		return b.Cond(w.condition(), w.condition, func() ir.Value { return ir.Int(w.rand.IntN(2)) })
	case 2:
		return b.Binary(w.logicAddress(), w.length(), 2)
	case 3:
		return pick(w, w.value, w.load)()
	case 4:
		return b.And(pick(w, w.value, w.load)(), ir.Int(w.number()))
	case 5:
		return b.Op(ir.OpEq+ir.Op(w.rand.IntN(6)), w.load(), pick(w, w.load, w.value)())
	}
	return b.Op(ir.OpEq+ir.Op(w.rand.IntN(6)), w.value(), w.value())
}

func (w *writer) statement() {
	w.left--
	pick(w, w.arithmetic, w.arithmetic, w.arithmetic, w.assign, w.assign, w.access, w.access,
		w.bulk, w.logicBulk, w.control, w.control, w.rare)()
}

func (w *writer) arithmetic() {
	b, x := w.b, w.value()
	switch op := ir.OpAdd + ir.Op(w.rand.IntN(int(ir.OpToInt-ir.OpAdd)+1)); {
	case op == ir.OpSext:
		w.keep(b.SignExtend(x, ir.Int(pick(w, 8, 16, 32, 1+w.rand.IntN(63)))))
	case w.oneIn(8):
		w.keep(b.Select(w.condition(), x, w.value()))
	case w.oneIn(3):
		w.keep(b.Op(pick(w, ir.OpAdd, ir.OpSub, ir.OpAnd, ir.OpShl, ir.OpShr, ir.OpDiv, ir.OpRem), x, ir.Int(w.number())))
	default:
		w.keep(b.Op(op, x, w.value()))
	}
}

func (w *writer) assign() { w.b.Set(pick(w, w.vars...), w.value()) }

func (w *writer) rare() {
	b := w.b
	b.At(w.site())
	switch callees := w.Module.Funcs[1:b.Func().ID]; w.rand.IntN(7) {
	case 0:
		b.TrapIf(b.And(w.condition(), b.Eq(b.And(w.value(), ir.Int(7)), ir.Int(3))), w.site(), w.several(w.rand.IntN(4))...)
	case 1:
		x := w.b.SignExtend(w.value(), ir.Int(1+w.rand.IntN(34)))
		b.CheckRange(x, pick(w, ir.Int(-1<<31), ir.Int(-5), b.Or(w.value(), ir.Int(-1<<63))), pick(w, ir.Int(1<<31-1), ir.Int(1<<40)), w.site())
		w.keep(x)
	case 2:
		w.keep(b.Checked(pick(w, ir.OpAddChecked, ir.OpSubChecked, ir.OpMulChecked), w.value(), b.Sar(w.value(), ir.Int(w.rand.IntN(64))), w.site()))
	case 3:
		w.keep(b.CallHost(w.hosts[0], w.several(2)...)...)
	default:
		if len(callees) > 0 {
			f := pick(w, callees...)
			id := pick(w, ir.Int(f.ID), b.Select(b.Eq(w.value(), ir.Int(7)), ir.Int(pick(w, 0, -1, 1<<40)), ir.Int(f.ID)))
			w.keep(b.CallIndirect(id, f.Results, w.several(f.Params)...)...)
		}
	}
}
