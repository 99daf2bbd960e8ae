package lower

import (
	"cmp"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// dispatch builds the choice among the arms of a case statement.
type dispatch struct {
	*coder
	s      *tree.Case
	arms   []*ir.Block
	others *ir.Block
}

func (c *coder) caseStatement(s *tree.Case) {
	b := c.b
	x := c.expr(s.X, nil)
	d := &dispatch{coder: c, s: s, arms: make([]*ir.Block, len(s.Arms))}
	for i := range s.Arms {
		d.arms[i] = b.NewBlock()
	}
	unmatched := b.NewBlock()
	unmatched.Cold, d.others = true, unmatched
	if last := len(s.Arms) - 1; last >= 0 && s.Arms[last].Choices == nil {
		d.others = d.arms[last]
	}
	switch {
	case x.isScalar() && !s.Matching && !s.Dynamic:
		d.onScalar(x)
	case x.isScalar() || !d.onVector(x):
		d.inOrder(c.inMemory(x))
	}
	done := b.NewBlock()
	for i, arm := range s.Arms {
		b.Join(d.arms[i])
		c.statements(arm.Stmts)
		b.Jump(done)
	}
	if b.Join(unmatched); b.Reachable() {
		b.Trap(c.site(s.X.Span(), text("no choice of the case statement has this value")))
	}
	b.Join(done)
}

func (d *dispatch) onScalar(x value) {
	var cases []ir.Case
	for i, arm := range d.s.Arms {
		for _, choice := range arm.Choices {
			low, high := d.choiceBounds(choice).constant().Limits()
			cases = append(cases, ir.Case{Lo: low, Hi: high, To: d.arms[i]})
		}
	}
	d.b.Switch(x.x, cases, d.others)
}

// pattern is a choice that is a constant vector.
type pattern struct {
	data []byte
	to   *ir.Block
}

// onVector dispatches on a whole word at a time, unless the choices do not allow it.
func (d *dispatch) onVector(x value) bool {
	if d.s.Matching || x.shape.bytes < 1 {
		return false
	}
	patterns, ok := d.patterns(x.shape)
	if !ok {
		return false
	}
	if x.deferred != nil && d.packable(x) || x.shape.bytes > 8 && d.packable(x) {
		if zero, _ := zeroOf(x.shape.Elem.Type); allBinary(patterns, zero) {
			d.onBits(x, patterns)
			return true
		}
	}
	d.onBytes(d.address(x), patterns)
	return true
}

// patterns returns the choices, if they are all constants of the right length.
func (d *dispatch) patterns(shape *Shape) (patterns []pattern, ok bool) {
	for i, arm := range d.s.Arms {
		for _, choice := range arm.Choices {
			data, ok := d.constantBytes(d.expr(choice.Value, nil))
			if !ok || int64(len(data)) != shape.bytes {
				return nil, false
			}
			patterns = append(patterns, pattern{data, d.arms[i]})
		}
	}
	return patterns, true
}

func allBinary(patterns []pattern, zero byte) bool {
	for _, p := range patterns {
		if slices.ContainsFunc(p.data, func(x byte) bool { return x&^1 != zero }) {
			return false
		}
	}
	return true
}

func (d *dispatch) onBits(x value, patterns []pattern) {
	b := d.b
	word, ok := d.bits(x)
	chosen := b.Var(word)
	if x.deferred != nil {
		// An operation may turn 'L' and 'H' into '0' and '1', and must give its warnings.
		b.Unlikely(b.Not(ok), func() {
			word, ok := d.bits(d.inMemory(x))
			b.JumpIf(b.Not(ok), d.others)
			b.Set(chosen, word)
		})
	} else {
		b.JumpIf(b.Not(ok), d.others)
	}
	cases := make([]ir.Case, len(patterns))
	for i, p := range patterns {
		cases[i] = ir.Case{Lo: ir.Pack(p.data), Hi: ir.Pack(p.data), To: p.to}
	}
	slices.SortStableFunc(cases, func(p, q ir.Case) int { return cmp.Compare(p.Lo, q.Lo) })
	b.Switch(b.Get(chosen), slices.CompactFunc(cases, func(p, q ir.Case) bool { return p.Lo == q.Lo }), d.others)
}

// onBytes switches on up to eight bytes, and then on the rest.
func (d *dispatch) onBytes(addr ir.Value, patterns []pattern) {
	b := d.b
	if len(patterns) == 0 {
		b.Jump(d.others)
		return
	}
	n := min(len(patterns[0].data), 8)
	var cases []ir.Case
	rest := map[int64][]pattern{}
	for _, p := range patterns {
		key := littleEndian(p.data[:n])
		if rest[key] == nil {
			to := p.to
			if len(p.data) > n {
				to = b.NewBlock()
			}
			cases = append(cases, ir.Case{Lo: key, Hi: key, To: to})
		}
		rest[key] = append(rest[key], pattern{p.data[n:], p.to})
	}
	b.Switch(d.loadBytes(addr, n), cases, d.others)
	for _, next := range cases {
		if len(patterns[0].data) > n {
			b.Join(next.To)
			d.onBytes(b.Offset(addr, int64(n)), rest[next.Lo])
		}
	}
}

func littleEndian(data []byte) (n int64) {
	for i, x := range data {
		n |= int64(x) << (8 * i)
	}
	return n
}

// loadBytes loads from 1 to 8 bytes, and touches no others.
func (c *coder) loadBytes(addr ir.Value, n int) ir.Value {
	word := ir.Int(0)
	for size, at := 8, 0; size > 0; size /= 2 {
		if n&size != 0 {
			word = c.b.Or(word, c.b.Shl(c.b.Load(size, c.b.Offset(addr, int64(at))), ir.Int(8*at)))
			at += size
		}
	}
	return word
}

// inOrder tries the arms one by one.
func (d *dispatch) inOrder(x value) {
	if d.s.Matching {
		d.refuseDontCare(x)
	}
	for i, arm := range d.s.Arms {
		if arm.Choices != nil {
			d.b.JumpIf(d.chooses(arm.Choices, x, d.s.Matching), d.arms[i])
		}
	}
	d.b.Jump(d.others)
}

// refuseDontCare checks the expression of a matching case statement (IEEE 1076-2008, 10.9).
func (d *dispatch) refuseDontCare(x value) {
	refuse := func(bit value) {
		if isLogic(bit.shape.Type) {
			d.check(d.b.Ne(bit.x, ir.Int(logicAny)), d.s.X.Span(), text("the expression of a matching case statement holds '-'"))
		}
	}
	if x.isScalar() {
		refuse(x)
		return
	}
	d.unlessBinary(x, func() {
		d.b.For(ir.Int(0), x.length(), func(i ir.Value) { refuse(d.element(x, i)) })
	})
}

func (c *coder) unlessBinary(v value, body func()) {
	if isLogic(v.shape.Elem.Type) {
		c.b.Unlikely(c.b.Not(c.b.Binary(v.x, v.length(), logic0)), body)
	}
}

// chooses returns whether x is among the choices. Having none stands for others.
func (c *coder) chooses(choices []tree.Choice, x value, matching bool) ir.Value {
	b := c.b
	found := ir.Bool(choices == nil)
	for _, choice := range choices {
		if choice.Range != nil {
			low, high := c.lowHigh(c.bounds(choice.Range))
			found = b.Or(found, b.And(b.Le(low, x.x), b.Le(x.x, high)))
			continue
		}
		v := c.expr(choice.Value, nil)
		if !x.isScalar() {
			c.checkLengths(v.shape, x.shape, choice.Value.Span())
		}
		if matching {
			found = b.Or(found, c.matches(x, v, choice.Value))
		} else {
			found = b.Or(found, c.equal(x, v))
		}
	}
	return found
}

// matches returns whether x ?= choice is '1'.
func (c *coder) matches(x, choice value, e tree.Expr) ir.Value {
	b := c.b
	elem := x.shape
	if !x.isScalar() {
		elem = elem.Elem
	}
	one := ir.Int(1)
	if isLogic(elem.Type) {
		one = ir.Int(logic1)
	}
	exact := func() ir.Value { return b.Eq(c.match(tree.MatchEqual, x, choice, e.Span()), one) }
	data, constant := c.constantBytes(choice)
	if !constant || !c.packable(x) || !isLogic(elem.Type) {
		return exact()
	}
	var mask int64
	for _, bit := range data {
		if mask = mask<<1 | ir.Truth(bit != logicAny); bit != logicAny && stripped[bit] < logic0 {
			return ir.Int(0)
		}
	}
	word, ok := c.bits(x)
	return c.fastOrExact(ok, func() ir.Value { return b.Eq(b.And(word, ir.Int(mask)), ir.Int(ir.Pack(data)&mask)) }, exact)
}

// leftToRight returns the elements of an aggregate that is a target, whose choices are static.
func (c *coder) leftToRight(e *tree.ArrayAggregate) []tree.Element {
	elements := slices.Clone(e.Elements)
	if elements[0].Choices == nil {
		return elements
	}
	index := func(element tree.Element) int64 {
		n, _ := c.choiceBounds(element.Choices[0]).left.Const()
		return n
	}
	slices.SortFunc(elements, func(p, q tree.Element) int { return cmp.Compare(index(p), index(q)) })
	downto := c.bounds(e.T.Indexes[e.Dim].Range).downto
	if i := slices.IndexFunc(e.Elements, func(element tree.Element) bool { return element.Slice }); i >= 0 {
		downto = c.choiceBounds(e.Elements[i].Choices[0]).downto
	}
	if downto.Is(1) {
		slices.Reverse(elements)
	}
	return elements
}
