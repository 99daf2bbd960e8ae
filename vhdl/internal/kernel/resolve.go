package kernel

import (
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
)

func (k *Kernel) resolutionTable() *ir.Table {
	if k.logicTable == nil {
		k.logicTable = lower.ResolutionTable(k.module)
	}
	return k.logicTable
}

// placeSources gives each origin of a tree its plane. It copies default values,
// so it comes before any update.
func (k *Kernel) placeSources(o *origin) {
	for _, s := range o.sources {
		k.placeSources(s)
	}
	switch {
	case o.driver != nil:
		o.plane = o.driver.plane - o.signal.base
	case o.passes():
		o.plane = o.sources[0].plane
	default:
		o.plane = k.plane(o.span)
		copy(k.bytes(o.plane, o.span), k.bytes(o.signal.value-o.signal.base, o.span))
	}
}

// resolve builds the code that brings the plane of an origin up to date.
func (k *Kernel) resolve(b *ir.Builder, o *origin) {
	for _, s := range o.sources {
		k.resolve(b, s)
	}
	if len(o.sources) == 0 || o.passes() {
		return
	}
	o.segments(func(at span, unit *lower.Shape, sources []*origin) {
		switch {
		case len(sources) == 0:
		case hasOwnResolution(unit.Type) || o.signal.isGuarded() && isResolved(unit.Type):
			k.callResolution(b, o, at, unit, sources)
		default:
			k.resolveByTable(b, o.plane, at, sources)
		}
	})
}

func (k *Kernel) resolveByTable(b *ir.Builder, plane int64, at span, sources []*origin) {
	dst, sum, n := ir.Int(plane+at.lo), ir.Int(sources[0].plane+at.lo), ir.Int(at.size())
	if at.size() == 1 {
		value := b.Load(1, sum)
		for _, s := range sources[1:] {
			value = b.Lookup(k.resolutionTable(), value, b.Load(1, ir.Int(s.plane+at.lo)))
		}
		b.Store(1, dst, value)
		return
	}
	for _, s := range sources[1:] {
		b.Map2(k.resolutionTable(), dst, sum, ir.Int(s.plane+at.lo), n)
		sum = dst
	}
	b.Copy(dst, sum, n)
}

// callResolution builds, for each unit, a call of its resolution function with
// the values of the sources that are on.
func (k *Kernel) callResolution(b *ir.Builder, o *origin, at span, unit *lower.Shape, sources []*origin) {
	resolver, err := o.signal.Scope.Resolver(unit, o.signal.span())
	if err != nil {
		k.fail(err)
		return
	}
	size := ir.Int(unit.Size())
	values := ir.Int(k.arena.Alloc(unit.Size() * int64(len(sources))))
	b.For(ir.Int(0), ir.Int(at.size()/unit.Size()), func(i ir.Value) {
		offset := b.Offset(b.Mul(i, size), at.lo)
		count := b.Var(ir.Int(0))
		for _, s := range sources {
			on := ir.Int(1)
			if s.driver != nil && s.driver.off != 0 {
				on = b.Not(b.Load(1, b.Offset(offset, s.driver.off-s.signal.base)))
			}
			b.If(on, func() {
				n := b.Get(count)
				b.Copy(b.Add(values, b.Mul(n, size)), b.Offset(offset, s.plane), size)
				b.Set(count, b.Offset(n, 1))
			})
		}
		// A register keeps its value when all its drivers are off.
		n := b.Get(count)
		b.If(b.Or(n, ir.Bool(o.signal.Object.Kind != syntax.Register)), func() {
			b.Call(resolver, b.Offset(offset, o.plane), values, n)
		})
	})
}

// overlayForces builds the value of a forced atom, and returns its plane.
func (k *Kernel) overlayForces(b *ir.Builder, a *atom) int64 {
	plane, s := k.plane(a.span), a.store
	b.For(ir.Int(a.lo), ir.Int(a.hi), func(i ir.Value) {
		from := b.Select(b.Load(1, b.Offset(i, s.isForced)), ir.Int(s.forcedTo), ir.Int(a.sources.plane))
		b.Store(1, b.Offset(i, plane), b.Load(1, b.Add(from, i)))
	})
	return plane
}
