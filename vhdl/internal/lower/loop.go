package lower

import (
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// A loop is unrolled if it has at most maxUnrolled rounds, which together come to
// at most unrollCost nodes of the tree.
const (
	maxUnrolled = 64
	unrollCost  = 400
)

type loopLabels struct {
	loop       *tree.Loop
	next, exit *ir.Block
}

func (c *coder) loop(s *tree.Loop) {
	labels := &loopLabels{loop: s, exit: c.b.NewBlock()}
	c.loops = append(c.loops, labels)
	about := c.p.loopSummary(s)
	waits := about.waits && c.frame != nil
	c.within(c.scope.dynamicChild(waits), func() {
		if s.Param != nil {
			c.forLoop(labels, about.cost, waits)
			return
		}
		c.repeatedly(func() {
			if s.While != nil {
				c.b.JumpIf(c.b.Not(c.scalar(s.While)), labels.exit)
			}
			c.round(labels)
		})
	})
	c.loops = c.loops[:len(c.loops)-1]
	c.rejoin(labels.exit)
}

// repeatedly builds an endless loop that frees the temporaries of each round.
func (c *coder) repeatedly(body func()) {
	c.b.Loop(func(*ir.Block) { c.releasing(body) })
}

func (c *coder) round(labels *loopLabels) {
	labels.next = c.b.NewBlock()
	c.statements(labels.loop.Stmts)
	c.rejoin(labels.next)
}

func (c *coder) forLoop(labels *loopLabels, cost int, waits bool) {
	b, s := c.b, labels.loop
	r := c.constraint(s.Range)
	c.bind(s.Range, r)
	param := object{home: inValue, shape: c.shapeOf(s.Param.Type)}
	if r.isConst() && !waits && c.worthUnrolling(known(r.length), cost) {
		for i := range known(r.length) {
			param.x = ir.Int(r.constant().At(i))
			c.bind(s.Param, param)
			c.round(labels)
		}
		return
	}
	low, high := c.lowHigh(r)
	if param.limits.low, param.limits.high = baseLimits(s.Param.Type); low.IsConst() {
		param.limits.low = known(low)
	}
	if param.limits.known = true; high.IsConst() {
		param.limits.high = known(high)
	}
	if b.JumpIf(b.Gt(low, high), labels.exit); !b.Reachable() {
		return
	}
	get, set := c.counter(s.Param, param, waits)
	set(r.left)
	c.repeatedly(func() {
		if !waits {
			param.x = get()
			c.bind(s.Param, param)
		}
		c.round(labels)
		r, i := c.bounds(s.Range), get()
		b.JumpIf(b.Eq(i, r.right), labels.exit)
		set(c.advance(i, ir.Int(1), r.downto))
	})
}

// counter makes the variable of a for loop. If the loop waits, that is in the
// frame, and is the parameter itself.
func (c *coder) counter(d *tree.Object, param object, waits bool) (get func() ir.Value, set func(ir.Value)) {
	if !waits {
		counter := c.b.Var()
		return func() ir.Value { return c.b.Get(counter) }, func(x ir.Value) { c.b.Set(counter, x) }
	}
	at := c.slot(param.shape.bytes)
	c.bind(d, object{shape: param.shape, x: c.slotAddress(at)})
	return func() ir.Value { return LoadScalar(c.b, d.Type, c.slotAddress(at)) },
		func(x ir.Value) { c.storeScalar(param.shape, c.slotAddress(at), x) }
}

func (c *coder) worthUnrolling(rounds int64, cost int) bool {
	if rounds <= 1 {
		return true
	}
	if c.cold || rounds > maxUnrolled {
		return false
	}
	total := int(rounds) * cost
	return total <= unrollCost && c.spend(total)
}

func (c *coder) loopControl(s *tree.LoopControl) {
	when := ir.Int(1)
	if s.When != nil {
		when = c.scalar(s.When)
	}
	labels := c.loops[len(c.loops)-1]
	for i := len(c.loops) - 1; labels.loop != s.Loop; i-- {
		labels = c.loops[i]
	}
	if s.Exit {
		c.b.JumpIf(when, labels.exit)
	} else {
		c.b.JumpIf(when, labels.next)
	}
}
