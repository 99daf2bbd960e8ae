package sem

import (
	"fmt"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// form says what sort of thing a piece of syntax denotes.
type form uint8

const (
	badForm       form = iota // in error, which has been reported
	valueForm                 // a value or an object, in one of its meanings
	overloadForm              // subprograms or literals; its meanings are those that need no arguments
	aggregateForm             // this and the next three take their type from the context
	stringForm
	nullForm
	allocatorForm
	typeForm
	rangeForm
	openForm
	symbolForm // anything else that has a name
)

// operand is an expression whose context has not been considered.
type operand struct {
	syntax   syntax.Expr // without parentheses
	form     form
	meanings []meaning

	symbol    *symbol   // what a simple or expanded name denotes, unless it is overloaded
	overloads []*symbol // of an overloadForm
	receiver  tree.Expr // the variable whose methods the overloads are

	typ       *tree.Type  // of a typeForm
	rng       *tree.Range // of a rangeForm that is an attribute
	allocator *tree.New

	parenthesized bool

	// For an aggregate: whether the context has bounds even if its subtype has
	// none, and the class of the objects if it is a target.
	bounded bool
	target  tree.Class
}

// meaning is one interpretation of an operand as a value.
type meaning struct {
	typ         *tree.Type
	conversions int     // how many implicit conversions it takes; the fewest win (IEEE 1076-2008, 9.3.6)
	convertible bool    // of a universal type, and may be converted implicitly
	via         *symbol // the overloaded symbol that sets it apart
	strangers   int     // see twin.go

	expr  tree.Expr // or else
	build func() tree.Expr
}

func (m *meaning) tree() tree.Expr {
	if m.expr != nil {
		return m.expr
	}
	return m.build()
}

// Span returns the text of the operand.
func (op *operand) Span() source.Span { return op.syntax.Span() }

func badOperand(e syntax.Expr) *operand { return &operand{syntax: e} }

// valueOperand returns an operand whose only meaning is x.
func valueOperand(e syntax.Expr, x tree.Expr) *operand {
	if isBad(x) {
		return badOperand(e)
	}
	t := x.Type()
	return &operand{syntax: e, form: valueForm, meanings: []meaning{{typ: t, expr: x, convertible: t.Universal}}}
}

func typeOperand(e syntax.Expr, t *tree.Type) *operand {
	if t == invalid {
		return badOperand(e)
	}
	return &operand{syntax: e, form: typeForm, typ: t}
}

func (op *operand) is(k kind) bool { return op.symbol != nil && op.symbol.kind == k }

// isValue reports whether op could be an expression.
func (op *operand) isValue() bool {
	return len(op.meanings) > 0 || op.form >= aggregateForm && op.form <= allocatorForm
}

// isRange reports whether op could be a discrete range.
func (op *operand) isRange() bool { return op.form == rangeForm || op.form == typeForm }

// noun says what op is, for a message.
func (op *operand) noun() string {
	switch {
	case op.symbol != nil:
		return article(op.symbol.noun())
	case op.form == overloadForm:
		return article(op.overloads[0].noun())
	}
	return map[form]string{
		valueForm: "a value", aggregateForm: "an aggregate", stringForm: "a string", nullForm: "null",
		allocatorForm: "an allocator", typeForm: "a subtype", rangeForm: "a range", openForm: "a reserved word",
	}[op.form]
}

// typeNames says which types op could have, for a message.
func (op *operand) typeNames() string {
	var names []string
	for _, m := range op.meanings {
		if name := typeName(m.typ); !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if names == nil {
		return op.noun()
	}
	return enumerate(names, "or")
}

func typeName(t *tree.Type) string {
	switch {
	case t.Universal && t.Kind == tree.Integer:
		return "an integer"
	case t.Universal:
		return "a real number"
	}
	return t.Name
}

// analyze finds what a piece of syntax could denote.
func (c *checker) analyze(e syntax.Expr) *operand {
	switch e := e.(type) {
	case *syntax.Ident:
		return c.simpleName(e)
	case *syntax.Selected:
		return c.selectedName(e)
	case *syntax.SelectedAll:
		return c.designatedObject(e)
	case *syntax.Apply:
		if op := c.analogAttribute(e); op != nil {
			return op
		}
		return c.apply(e)
	case *syntax.Attribute:
		if op := c.analogAttribute(e); op != nil {
			return op
		}
		return c.attribute(e, nil)
	case *syntax.ExternalName:
		return valueOperand(e, c.externalName(e))
	case *syntax.IntLit:
		return valueOperand(e, integer(e, c.Standard.UniversalInteger, e.Value))
	case *syntax.RealLit:
		return valueOperand(e, &tree.Real{Typed: typed(e, c.Standard.UniversalReal), Value: e.Value})
	case *syntax.PhysicalLit:
		return valueOperand(e, c.physicalLiteral(e))
	case *syntax.StringLit:
		return &operand{syntax: e, form: stringForm}
	case *syntax.NullLit:
		return &operand{syntax: e, form: nullForm}
	case *syntax.Aggregate:
		return &operand{syntax: e, form: aggregateForm}
	case *syntax.Open:
		return &operand{syntax: e, form: openForm}
	case *syntax.Range:
		return &operand{syntax: e, form: rangeForm}
	case *syntax.SubtypeIndication:
		return typeOperand(e, c.subtype(e))
	case *syntax.Paren:
		return c.parenthesized(e)
	case *syntax.Qualified:
		return valueOperand(e, c.qualified(e))
	case *syntax.Allocator:
		return c.allocator(e)
	case *syntax.Unary:
		return c.operator(e, &e.Op, c.analyze(e.X))
	case *syntax.Binary:
		return c.operator(e, &e.Op, c.analyze(e.X), c.analyze(e.Y))
	}
	c.errorf(e, "expected an expression")
	return badOperand(e)
}

func (c *checker) parenthesized(e *syntax.Paren) *operand {
	op := c.analyze(e.X)
	if !c.needValue(op) {
		return badOperand(e)
	}
	op.parenthesized, op.symbol, op.overloads = true, nil, nil
	if op.form == overloadForm {
		op.form = valueForm
	}
	return op
}

// needValue reports whether op could be an expression, and complains if not.
func (c *checker) needValue(op *operand) bool {
	switch {
	case op.isValue():
		return true
	case op.form == badForm:
	case op.form == overloadForm && op.overloads[0].result() != nil:
		c.noCall(op, op, nil, true)
	default:
		c.errorf(op, "%s is %s, not a value", c.text(op), op.noun())
	}
	return false
}

// cost returns how many implicit conversions give m the type want, and whether any do.
func (m *meaning) cost(want *tree.Type) (int, bool) {
	switch {
	case sameType(m.typ, want):
		return m.conversions, true
	case m.convertible && m.typ.Kind == want.Kind && !want.Universal:
		return m.conversions + 1, true
	}
	return 0, false
}

// fits reports whether op could have the type want, and with how few implicit conversions.
func (c *checker) fits(op *operand, want *tree.Type) (cost int, ok bool) {
	switch {
	case op.form == badForm || want == invalid:
		return 0, true
	case op.form == aggregateForm:
		return 0, want.IsComposite()
	case op.form == stringForm:
		return 0, c.isCharacterVector(want) || want.IsVector() && want.Elem == invalid
	case op.form == nullForm:
		return 0, want.Kind == tree.Access
	case op.form == allocatorForm:
		return 0, want.Kind == tree.Access && sameType(want.Elem, op.allocator.Subtype)
	}
	for i := range op.meanings {
		if n, fits := op.meanings[i].cost(want); fits && (!ok || n < cost) {
			cost, ok = n, true
		}
	}
	return cost, ok
}

// resolve returns op as a value or an object of the type want.
func (c *checker) resolve(op *operand, want *tree.Type) tree.Expr {
	if !c.needValue(op) || want == invalid {
		return bad(op)
	}
	if _, ok := c.fits(op, want); !ok {
		c.mismatch(op, want)
		return bad(op)
	}
	switch op.form {
	case aggregateForm:
		return c.aggregate(op, want)
	case stringForm:
		return c.stringLiteral(op.syntax.(*syntax.StringLit), want, 0)
	case nullForm:
		return &tree.Null{Typed: typed(op, want)}
	case allocatorForm:
		op.allocator.T = want
		return op.allocator
	}
	m := c.choose(op, func(m *meaning) (int, bool) { return m.cost(want) })
	if m == nil {
		return bad(op)
	}
	x := m.tree()
	if x.Type().Universal && !want.Universal {
		return c.convert(op, x, want.Base)
	}
	return x
}

func (c *checker) mismatch(op *operand, want *tree.Type) {
	report := c.errorf(op, "expected %s, found %s", typeName(want), op.typeNames())
	if len(op.meanings) > 0 {
		c.suggestConversion(report, op.meanings[0].typ, want)
	}
	if len(op.meanings) > 1 || len(op.meanings) == 1 && op.meanings[0].via != nil && op.meanings[0].via.kind == subprogramKind {
		c.noteMeanings(report, op.meanings, "it could be")
	}
}

// suggestConversion hints at how a value of one type is usually made into another.
func (c *checker) suggestConversion(report *diag.Diagnostic, from, to *tree.Type) {
	isNumber := func(t *tree.Type) bool { return t.Name == "unsigned" || t.Name == "signed" }
	isLogic := func(t *tree.Type) bool { return t.IsVector() && t.Elem.Base == c.stdULogic }
	switch {
	case from.Universal && to.Kind == tree.Physical && len(to.Units) > 0:
		report.Hintf("a value of type %s needs a unit", to.Name)
	case from.Universal && c.isMatchable(to):
		report.Hintf("write '0' or '1', with the quotes")
	case c.closelyRelated(from, to):
		report.Hintf("convert it with %s(...)", to.Name)
	case isNumber(from) && to.Kind == tree.Integer:
		report.Hintf("convert it with to_integer(...)")
	case from.Kind == tree.Integer && isNumber(to):
		report.Hintf("convert it with to_%s(..., length)", to.Name)
	case from.Kind == tree.Integer && isLogic(to):
		report.Hintf("convert it with %s(to_unsigned(..., length))", to.Name)
	case isLogic(from) && to.Kind == tree.Integer:
		report.Hintf("convert it with to_integer(unsigned(...))")
	case c.isMatchable(from) && to.Base == c.Standard.Boolean:
		report.Hintf("compare it with '1'")
	}
}

// choose returns the cheapest of the meanings that rate accepts, of which there
// must be one, or nil after reporting a tie.
func (c *checker) choose(op *operand, rate func(*meaning) (int, bool)) *meaning {
	var best *meaning
	var rivals []meaning
	lowest := 0
	for i := range op.meanings {
		m := &op.meanings[i]
		switch cost, ok := rate(m); {
		case !ok:
		case best == nil || cost < lowest:
			best, lowest, rivals = m, cost, nil
		case cost == lowest:
			rivals = append(rivals, *m)
		}
	}
	if rivals == nil {
		return best
	}
	return c.breakTie(op, append([]meaning{*best}, rivals...))
}

// breakTie picks among homographs that use clauses offer, or reports an ambiguity.
func (c *checker) breakTie(op *operand, tied []meaning) *meaning {
	if slices.ContainsFunc(tied, func(m meaning) bool { return m.via == nil || m.via.hasInvalidProfile() }) {
		return nil
	}
	if twin := c.closestTwin(tied); twin != nil {
		return twin
	}
	rank := func(m meaning) int {
		switch {
		case m.via.implicit:
			return 2
		case m.via.builtin:
			return 1
		}
		return 0
	}
	slices.SortStableFunc(tied, func(a, b meaning) int { return rank(a) - rank(b) })
	winner, next := tied[0].via, tied[1].via
	isRival := func(m meaning) bool {
		return !sameProfile(m.via, winner) && (c.strict || !m.via.builtin || winner.builtin || !extends(winner, m.via))
	}
	if rank(tied[0]) == rank(tied[1]) || slices.ContainsFunc(tied, isRival) {
		report := c.errorf(op, "%s is ambiguous here", quote(winner.name)).Cite("12.5")
		if !sameProfile(winner, next) {
			report.Hintf("qualify an operand or the result, as in %s'(...)", distinctType(winner, next).Name)
		}
		c.noteMeanings(report, tied, "it could be")
		return nil
	}
	if !next.implicit || !sameProfile(winner, next) {
		c.tolerate(op, "use clauses offer %s from both your package and a standard one", quote(winner.name)).Cite("12.4")
	} else if !c.rules08 {
		c.tolerate(op, "in VHDL-93 the explicit %s of one package does not hide the implicit one of another", quote(winner.name))
	}
	return &tied[0]
}

// extends reports whether two subprograms differ only in that one has more parameters.
func extends(a, b *symbol) bool {
	n := min(len(a.params()), len(b.params()))
	same := func(p, q *tree.Object) bool { return p.Type.Base == q.Type.Base }
	return n > 0 && slices.EqualFunc(a.params()[:n], b.params()[:n], same) &&
		(a.result() == nil || a.result().Base == b.result().Base)
}

// distinctType returns a type in the profile of a that tells it from b.
func distinctType(a, b *symbol) *tree.Type {
	for i, p := range a.params() {
		if i >= len(b.params()) || p.Type.Base != b.params()[i].Type.Base {
			return p.Type
		}
	}
	if a.result() == nil {
		return b.params()[len(a.params())].Type
	}
	return a.result()
}

func (c *checker) noteMeanings(report *diag.Diagnostic, meanings []meaning, lead string) {
	var symbols []*symbol
	for _, m := range meanings {
		if m.via != nil && m.via.kind != literalKind || len(meanings) > 1 && m.via != nil && report.Clause != "" {
			symbols = append(symbols, m.via)
		}
	}
	c.noteSymbols(report, symbols, lead)
}

func (c *checker) noteSymbols(report *diag.Diagnostic, symbols []*symbol, lead string) {
	for i, sym := range symbols {
		if i == maxListed-1 && len(symbols) > maxListed {
			report.Notef(source.Span{}, "and %d more", len(symbols)-i)
			return
		}
		c.noteSymbol(report, sym, lead)
	}
}

// noteSymbol adds a line that says what a symbol is and where it comes from.
func (c *checker) noteSymbol(report *diag.Diagnostic, sym *symbol, lead string) {
	what := sym.noun() + " " + quote(sym.name)
	if sym.isOverloadable() {
		what = sym.signature()
	}
	where := "at " + c.files.Position(sym.span.Start).String()
	if decl := sym.decl; sym.builtin && (decl != nil || sym.typ != nil) {
		if decl == nil {
			decl = sym.typ
		}
		if p := innermost[*tree.Package](decl); p != nil {
			where = fmt.Sprintf("in %s.%s", p.Library, p.Name)
		}
	}
	report.Notef(source.Span{}, "%s %s, %s", lead, what, where)
}

// alone resolves an operand whose type must follow from itself and from being
// of the sort that accept, if not nil, wants and that what describes.
func (c *checker) alone(op *operand, what string, accept func(*tree.Type) bool) tree.Expr {
	if !c.needValue(op) {
		return bad(op)
	}
	if len(op.meanings) == 0 {
		c.errorf(op, "the type of %s cannot be told here", op.noun()).Hintf("qualify it, as in my_type'(...)").Cite("12.5")
		return bad(op)
	}
	rate := func(m *meaning) (int, bool) { return m.conversions, accept == nil || m.typ == invalid || accept(m.typ) }
	if !slices.ContainsFunc(op.meanings, func(m meaning) bool { _, ok := rate(&m); return ok }) {
		c.errorf(op, "expected %s, found %s", what, op.typeNames())
		return bad(op)
	}
	if m := c.anyConcatenation(op, rate); m != nil {
		return m.tree()
	}
	if m := c.choose(op, rate); m != nil {
		return m.tree()
	}
	return bad(op)
}

// anyConcatenation returns one of several meanings of a & b that differ only in
// the type of the vector, or else nil. Where no context gives a type, none matters.
func (c *checker) anyConcatenation(op *operand, rate func(*meaning) (int, bool)) *meaning {
	var first *meaning
	rivals := false
	for i := range op.meanings {
		m := &op.meanings[i]
		switch _, ok := rate(m); {
		case !ok:
		case c.strict || m.via == nil || !m.via.isPredefined() || m.via.spec.Op != tree.Concat:
			return nil
		case !m.typ.Elem.IsScalar():
		case first == nil:
			first = m
		case !sameType(first.typ.Elem, m.typ.Elem):
			return nil
		default:
			rivals = true
		}
	}
	if !rivals {
		return nil
	}
	c.tolerate(op, "the type of this concatenation is ambiguous").Cite("12.5")
	return first
}

// value returns op as a value of the type want.
func (c *checker) value(op *operand, want *tree.Type) tree.Expr { return c.read(c.resolve(op, want)) }

// expr checks an expression of the type want.
func (c *checker) expr(e syntax.Expr, want *tree.Type) tree.Expr { return c.value(c.analyze(e), want) }

// optional is like expr, but returns nil for nil.
func (c *checker) optional(e syntax.Expr, want *tree.Type) tree.Expr {
	if e == nil {
		return nil
	}
	return c.expr(e, want)
}

// assigned returns op as a value that must belong to a subtype.
func (c *checker) assigned(op *operand, subtype *tree.Type) tree.Expr {
	x := c.value(op, subtype)
	c.checkBelongs(x, subtype)
	return x
}

// condition checks a condition, which in VHDL-2008 may imply ?? (IEEE 1076-2008, 9.2.9). It returns nil for nil.
func (c *checker) condition(e syntax.Expr) tree.Expr {
	if e == nil {
		return nil
	}
	op := c.analyze(e)
	if _, ok := c.fits(op, c.Standard.Boolean); !ok && c.Std == syntax.Std08 {
		name := &syntax.Ident{Loc: syntax.Loc(e.Span()), Name: designators[tree.Condition]}
		if implied := c.operatorMeanings(e, name, []*operand{op}); implied != nil {
			op = implied
		}
	}
	return c.value(op, c.Standard.Boolean)
}
