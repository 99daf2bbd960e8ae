package sem

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// typeMark checks the name of a type or subtype.
func (c *checker) typeMark(e syntax.Expr) *tree.Type {
	switch e.(type) {
	case *syntax.Apply, *syntax.SubtypeIndication:
		c.errorf(e, "expected the name of a type, with no constraint").Hintf("declare a subtype, and name that")
		return invalid
	}
	op := c.analyze(e)
	if op.form == typeForm {
		return op.typ
	}
	if op.form != badForm {
		c.errorf(e, "%s is %s, not a type", c.text(e), op.noun())
	}
	return invalid
}

// complete returns t unless it is an incomplete type, which it reports.
func (c *checker) complete(at spanner, t *tree.Type) *tree.Type {
	if t.Kind == tree.Opaque && c.infoOf(t).incomplete {
		c.errorf(at, "type %s is incomplete here, so only an access type can name it", t.Name).Cite("5.4.2")
		return invalid
	}
	return t
}

func (c *checker) completeSubtype(e syntax.Expr) *tree.Type { return c.complete(e, c.subtype(e)) }

// subtype checks a subtype indication (IEEE 1076-2008, 6.3).
func (c *checker) subtype(e syntax.Expr) *tree.Type {
	switch e := e.(type) {
	case *syntax.SubtypeIndication:
		t := c.complete(e.Mark, c.subtype(e.Mark))
		if e.Range != nil {
			t = c.rangeConstraint(t, e.Range)
		}
		if e.Resolution != nil {
			t = c.resolved(t, e.Resolution)
		}
		return t
	case *syntax.Apply:
		mark, constraints := peel(e)
		return c.constrained(c.complete(mark, c.typeMark(mark)), constraints)
	}
	return c.typeMark(e)
}

// peel splits name(a)(b) into the name and its parenthesized lists, the first first.
func peel(e syntax.Expr) (name syntax.Expr, lists []*syntax.Apply) {
	for apply, ok := e.(*syntax.Apply); ok; apply, ok = e.(*syntax.Apply) {
		lists, e = append(lists, apply), apply.Prefix
	}
	slices.Reverse(lists)
	return e, lists
}

func (c *checker) rangeConstraint(t *tree.Type, e syntax.Expr) *tree.Type {
	if t == invalid {
		return t
	}
	if !t.IsScalar() {
		report := c.errorf(e, "%s is not a scalar type, so it cannot have a range constraint", t.Name).Cite("6.3")
		if t.Kind == tree.Array {
			report.Hintf("write %s(...)", t.Name)
		}
		return invalid
	}
	r := c.rangeOf(c.analyze(e), t.Base)
	if r.Type == invalid {
		return invalid
	}
	c.checkWithin(r, t.Range)
	sub := derive(t)
	r.Type, sub.Range = t, r
	return sub
}

// constrained applies an array or record constraint, and those of the elements that follow it.
func (c *checker) constrained(t *tree.Type, constraints []*syntax.Apply) *tree.Type {
	if len(constraints) == 0 || t == invalid {
		return t
	}
	e := constraints[0]
	if i := slices.IndexFunc(e.Args, func(a *syntax.Association) bool { return a.Formal != nil }); i >= 0 {
		c.errorf(e.Args[i], "a constraint has no named associations")
		return invalid
	}
	sub := derive(t)
	switch {
	case t.Kind == tree.Access && t.Elem.IsComposite():
		sub.Elem = c.constrained(t.Elem, constraints)
	case t.Kind == tree.Array:
		if !c.indexConstraint(sub, e) {
			return invalid
		}
		if len(constraints) > 1 {
			c.needs08(constraints[1], "a constraint on the elements")
		}
		sub.Elem = c.constrained(t.Elem, constraints[1:])
	case t.Kind == tree.Record && len(constraints) == 1 && c.rules08:
		return c.recordConstraint(sub, e)
	default:
		report := c.errorf(e, "%s is not an array type, so it cannot have an index constraint", t.Name).Cite("6.3")
		if t.IsScalar() {
			report.Hintf("write %s range ...", t.Name)
		}
		return invalid
	}
	if sub.Elem == invalid {
		return invalid
	}
	return sub
}

func (c *checker) indexConstraint(sub *tree.Type, e *syntax.Apply) bool {
	if _, open := e.Args[0].Actual.(*syntax.Open); open && len(e.Args) == 1 {
		c.needs08(e.Args[0], `"open" as a constraint`)
		return true
	}
	if sub.Ranges != nil {
		c.errorf(e, "%s already has an index constraint", sub.Name).Cite("5.3.2.2")
		return false
	}
	if len(e.Args) != len(sub.Indexes) {
		c.errorf(e, "%s has %s, not %d", sub.Name, count(len(sub.Indexes), "dimension", "dimensions"), len(e.Args)).Cite("5.3.2.2")
		return false
	}
	for i, arg := range e.Args {
		index := sub.Indexes[i]
		r := c.discreteRangeOf(c.analyze(arg.Actual), index.Base)
		if r.Type == invalid {
			return false
		}
		c.checkWithin(r, index.Range)
		r.Type = index
		sub.Ranges = append(sub.Ranges, r)
	}
	return true
}

func (c *checker) recordConstraint(sub *tree.Type, e *syntax.Apply) *tree.Type {
	sub.Fields = slices.Clone(sub.Fields)
	for _, arg := range e.Args {
		prefix, constraints := peel(arg.Actual)
		name, ok := prefix.(*syntax.Ident)
		if !ok || constraints == nil {
			c.errorf(arg, "expected an element of record type %s with its constraint", sub.Name).Cite("5.3.3")
			return invalid
		}
		i, ok := c.infoOf(sub).fields[name.Name]
		if !ok {
			c.noSuchField(sub, name)
			return invalid
		}
		if sub.Fields[i].Type = c.constrained(sub.Fields[i].Type, constraints); sub.Fields[i].Type == invalid {
			return invalid
		}
	}
	return sub
}

// resolved applies a resolution indication.
func (c *checker) resolved(t *tree.Type, e syntax.Expr) *tree.Type {
	if t == invalid {
		return t
	}
	sub := derive(t)
	switch e := e.(type) {
	case *syntax.ArrayResolution:
		if t.Kind != tree.Array {
			c.errorf(e, "%s is not an array type, so it has no elements to resolve", t.Name).Cite("6.3")
			return t
		}
		sub.Elem = c.resolved(t.Elem, e.Element)
	case *syntax.RecordResolution:
		if t.Kind != tree.Record {
			c.errorf(e, "%s is not a record type, so it has no elements to resolve by name", t.Name).Cite("6.3")
			return t
		}
		sub.Fields = slices.Clone(t.Fields)
		for _, field := range e.Fields {
			if i, ok := c.infoOf(t).fields[field.Name.Name]; ok {
				sub.Fields[i].Type = c.resolved(t.Fields[i].Type, field.Resolution)
			} else {
				c.noSuchField(t, field.Name)
			}
		}
	default:
		if sub.Resolution = c.resolutionFunction(e, t); sub.Resolution == nil {
			return invalid
		}
	}
	return sub
}

// resolutionFunction finds the function that resolves type t (IEEE 1076-2008, 4.6), or returns nil.
func (c *checker) resolutionFunction(e syntax.Expr, t *tree.Type) *tree.Subprogram {
	op := c.analyze(e)
	if op.form == badForm || slices.ContainsFunc(op.overloads, (*symbol).hasInvalidProfile) {
		return nil
	}
	if t.Kind == tree.Access || t.Kind == tree.File || t.Kind == tree.Protected {
		c.errorf(e, "no signal can be of type %s, so it cannot be resolved", t.Name).Cite("6.3")
		return nil
	}
	fitting := &operand{syntax: e}
	for _, sym := range op.overloads {
		if params := sym.params(); len(params) == 1 && sym.result() != nil && sameType(sym.result(), t) {
			if p := params[0]; p.Class == syntax.Constant && p.Type.IsVector() && p.Type.Ranges == nil && sameType(p.Type.Elem, t) {
				fitting.meanings = append(fitting.meanings, meaning{via: sym})
			}
		}
	}
	if len(fitting.meanings) == 0 {
		c.errorf(e, "%s cannot resolve %s", c.text(e), t.Name).
			Hintf("that takes a function from an unconstrained array of %s to %s", t.Name, t.Name).Cite("4.6")
		return nil
	}
	m := c.choose(fitting, func(*meaning) (int, bool) { return 0, true })
	if m == nil {
		return nil
	}
	c.noteChoice(op, m.via)
	sub := m.via.decl.(*tree.Subprogram)
	if sub.Impure {
		c.tolerate(e, "a resolution function must be pure").Cite("4.6")
	}
	return sub
}

func badRange(at spanner) *tree.Range {
	return &tree.Range{Loc: loc(at), Type: invalid, Left: bad(at), Right: bad(at)}
}

// sameRange returns a range of type t with the bounds of another.
func sameRange(at spanner, of *tree.Range, t *tree.Type, reverse bool) *tree.Range {
	r := &tree.Range{Loc: loc(at), Type: t}
	switch {
	case !hasLiteralBounds(of):
		r.Same, r.Reverse = of, reverse
	case reverse:
		r.Left, r.Right, r.Downto = of.Right, of.Left, !of.Downto
	default:
		r.Left, r.Right, r.Downto = of.Left, of.Right, of.Downto
	}
	return r
}

// rangeOf checks a range of the type want or, if that is nil, of the discrete type that its bounds have.
func (c *checker) rangeOf(op *operand, want *tree.Type) *tree.Range {
	switch {
	case op.form == badForm:
	case op.form != rangeForm:
		c.errorf(op, "expected a range, found %s", op.noun()).Hintf(`write "low to high" or "high downto low"`)
	case op.rng == nil:
		return c.explicitRange(op.syntax.(*syntax.Range), want)
	case want != nil && !sameType(op.rng.Type, want):
		c.errorf(op, "expected a range of %s, found one of %s", want.Name, op.rng.Type.Name)
	default:
		r := *op.rng
		return &r
	}
	return badRange(op)
}

func (c *checker) explicitRange(e *syntax.Range, t *tree.Type) *tree.Range {
	left, right := c.analyze(e.Left), c.analyze(e.Right)
	if t == nil {
		t = c.commonType(e, left, right)
	}
	r := &tree.Range{Loc: loc(e), Type: t, Left: c.value(left, t), Right: c.value(right, t), Downto: e.Downto}
	if isBad(r.Left) || isBad(r.Right) {
		return badRange(e)
	}
	return r
}

// commonType returns the discrete type that two bounds have (IEEE 1076-2008, 5.3.2.2).
func (c *checker) commonType(e *syntax.Range, left, right *operand) *tree.Type {
	if ok := c.needValue(left); !c.needValue(right) || !ok {
		return invalid
	}
	var best []*tree.Type
	lowest := 0
	for _, m := range slices.Concat(left.meanings, right.meanings) {
		l, lok := c.fits(left, m.typ)
		r, rok := c.fits(right, m.typ)
		switch t := m.typ.Base; {
		case t == invalid:
			return t
		case !lok || !rok || !t.IsDiscrete() || slices.Contains(best, t):
		case best == nil || l+r < lowest:
			best, lowest = []*tree.Type{t}, l+r
		case l+r == lowest:
			best = append(best, t)
		}
	}
	switch {
	case len(best) == 0:
		c.errorf(e, "expected bounds of one discrete type, found %s and %s", left.typeNames(), right.typeNames()).Cite("5.3.2.2")
	case len(best) > 1:
		c.errorf(e, "the range could be of type %s or %s", best[0].Name, best[1].Name).
			Hintf("write %s range ...", best[0].Name).Cite("5.3.2.2")
	case best[0].Universal:
		return c.Standard.Integer.Base
	default:
		return best[0]
	}
	return invalid
}

// discreteRangeOf is like rangeOf, but also takes a discrete subtype.
func (c *checker) discreteRangeOf(op *operand, want *tree.Type) *tree.Range {
	if op.form != typeForm {
		return c.rangeOf(op, want)
	}
	t := op.typ
	switch _, anonymous := op.syntax.(*syntax.SubtypeIndication); {
	case !t.IsDiscrete():
		c.errorf(op, "%s is not a discrete type", t.Name).Cite("5.3.2.1")
	case want != nil && !sameType(t, want):
		c.errorf(op, "expected a range of %s, found one of %s", want.Name, t.Name)
	case anonymous && op.syntax.(*syntax.SubtypeIndication).Range != nil:
		r := *t.Range
		return &r
	default:
		return sameRange(op, t.Range, t, false)
	}
	return badRange(op)
}

// discreteSubtype checks a discrete range that stands alone, and returns the subtype with that range.
func (c *checker) discreteSubtype(e syntax.Expr) *tree.Type {
	r := c.discreteRangeOf(c.analyze(e), nil)
	if r.Type == invalid {
		return invalid
	}
	t := derive(r.Type)
	t.Range = r
	return t
}
