package sem

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// subprogram is a subprogram that is not predefined.
type subprogram struct {
	*tree.Subprogram
	symbol   *symbol
	syntax   *syntax.SubprogramSpec
	inner    *checker    // with the generics and parameters
	outer    *subprogram // in whose body it is declared
	hasBody  bool
	load     func() *tree.Body // nil until the body is met
	template *template         // nil unless it has generics and no actuals for them

	effects
}

func (s *subprogram) isPure() bool { return s.Result != nil && !s.Impure }

// subprogramSpec checks the heading of a subprogram, and does not declare it.
func (c *checker) subprogramSpec(spec *syntax.SubprogramSpec) *subprogram {
	if spec.GenericMap != nil {
		return c.heading(spec.Name, spec, &genericMap{site: c, at: spec.Name, list: spec.GenericMap})
	}
	return c.heading(spec.Name, spec, nil)
}

// heading checks a subprogram's specification under a name, with actuals for any generics or else nil.
func (c *checker) heading(name *syntax.Ident, spec *syntax.SubprogramSpec, actuals *genericMap) *subprogram {
	sub := &subprogram{Subprogram: &tree.Subprogram{Named: c.named(name), Impure: spec.Impure}, syntax: spec, outer: c.sub}
	sub.symbol = newSymbol(name, subprogramKind, sub.Subprogram)
	sub.symbol.spec = sub.Subprogram
	c.subprograms[sub.Subprogram] = sub
	if spec.Generics != nil && actuals == nil {
		sub.template = &template{place: c.frozen(), decl: sub.Subprogram}
	}
	sub.Load = func() *tree.Body {
		if sub.load == nil {
			loadBodies(sub.Subprogram)
		}
		if sub.load == nil {
			return nil
		}
		return sub.load()
	}
	inner := c.enter(sub.symbol, nil)
	inner.generic = c.generic || sub.template != nil
	inner.certain, sub.inner = false, inner
	if !c.rules08 {
		defer c.hide(name)()
	}
	if constants := inner.generics(spec.Generics, actuals); actuals != nil {
		actuals.define(constants, sub.symbol, c.owner, c.decls)
	}
	inner.sub = sub
	sub.Params = inner.interfaceList(spec.Params, tree.Parameter)
	inner.sub = c.sub
	if spec.Function {
		sub.Result = inner.complete(spec.Return, inner.typeMark(spec.Return))
		c.checkFunction(sub)
	}
	c.checkOperatorSymbol(name, len(sub.Params), spec.Function)
	return sub
}

func (c *checker) checkFunction(sub *subprogram) {
	if k := sub.Result.Kind; k == tree.File || k == tree.Protected {
		c.errorf(sub.syntax.Return, "a function cannot return %s", sub.Result.Name).Cite("4.2.1")
	}
	for _, p := range sub.Params {
		switch {
		case p.Type.Kind == tree.Protected:
			c.tolerate(p, "a function cannot have a parameter of a protected type").Cite("4.2.2.1")
		case p.Mode != syntax.In && p.Mode != syntax.NoMode:
			c.errorf(p, "the parameters of a function must be of mode in").Cite("4.2.2.1")
		case p.Class == syntax.Variable:
			c.errorf(p, "a function cannot have a variable parameter").Cite("4.2.2.1")
		}
	}
}

// checkOperatorSymbol checks that a subprogram whose name is an operator has that operator's operands.
func (c *checker) checkOperatorSymbol(name *syntax.Ident, operands int, function bool) {
	if !name.IsOperator() {
		return
	}
	op := tree.Op(max(0, slices.Index(designators[:], name.Name)))
	unary := op == tree.Not || op == tree.Condition || op == tree.Abs
	either := op == tree.Add || op == tree.Subtract || op <= tree.Xnor && c.rules08
	switch {
	case op == tree.NoOp:
		c.errorf(name, "%s is not an operator", name.Name).Cite("4.2.1")
	case !function:
		c.errorf(name, "an operator must be a function").Cite("4.2.1")
	case operands == 1 && !unary && !either || operands == 2 && unary || operands < 1 || operands > 2:
		c.errorf(name, "operator %s cannot have %s", name.Name, count(operands, "operand", "operands")).Cite("4.5.2")
	}
}

func (c *checker) subprogramBody(body *syntax.SubprogramBody) {
	sub := c.declaredEarlier(body.Spec)
	if sub == nil {
		sub = c.subprogramSpec(body.Spec)
		if earlier := c.sameProfileEarlier(sub); earlier != nil {
			c.checkConformance(sub, earlier)
			sub = earlier
		} else {
			c.declare(sub.symbol)
		}
	}
	sub.hasBody = true
	if sub.template != nil {
		sub.template.body, sub.template.bodyPlace = body, c.frozen()
	} else {
		c.list(sub.Subprogram)
	}
	if c.unit.builtin {
		place := c.frozen()
		sub.load = lazily(func() *tree.Body { return place.body(sub, body) })
		return
	}
	checked := c.body(sub, body)
	sub.load = func() *tree.Body { return checked }
}

// lazily returns a function that calls load until that gives a result, and gives nil to a call from within load.
func lazily[T any](load func() *T) func() *T {
	var result *T
	loading := false
	return func() *T {
		if result == nil && !loading {
			loading = true
			result = load()
			loading = false
		}
		return result
	}
}

// awaitingBody returns the subprograms of a name that this region declares and that have no body yet.
func (c *checker) awaitingBody(name string, types []*tree.Type) []*subprogram {
	var list []*subprogram
	for _, s := range c.scope.parts() {
		for _, sym := range s.near(name, types) {
			if sym.kind == subprogramKind && !sym.implicit && sym.original == nil {
				if sub := c.subprograms[sym.spec]; sub != nil && !sub.hasBody {
					list = append(list, sub)
				}
			}
		}
	}
	return list
}

// declaredEarlier returns the subprogram whose declaration is written like spec, or nil.
// Going by the text tells apart even those that the actuals of an instance make homographs.
func (c *checker) declaredEarlier(spec *syntax.SubprogramSpec) *subprogram {
	if spec.Generics == nil && c.copyFor == nil && !c.unit.builtin {
		return nil
	}
	for _, sub := range c.awaitingBody(spec.Name.Name, nil) {
		if specsConform(spec, sub.syntax) {
			return sub
		}
	}
	return nil
}

func (c *checker) sameProfileEarlier(sub *subprogram) *subprogram {
	for _, earlier := range c.awaitingBody(sub.Name, []*tree.Type{sub.symbol.firstType()}) {
		if sameProfile(earlier.symbol, sub.symbol) && !c.areTwins(earlier.symbol, sub.symbol) {
			return earlier
		}
	}
	return nil
}

// checkConformance compares the heading of a body with its declaration (IEEE 1076-2008, 4.10).
func (c *checker) checkConformance(body, declared *subprogram) {
	for i, p := range body.Params {
		if q := declared.Params[i]; p.Name != q.Name || p.Class != q.Class || p.Mode != q.Mode {
			c.errorf(p, "this parameter differs from that in the declaration of %s", quote(body.Name)).
				Notef(q.Span(), "it is declared as %s %s : %s", q.Class, q.Name, q.Mode).Cite("4.10")
			// Let the body use its own name for the parameter.
			if p.Name != q.Name && len(declared.inner.scope.names[p.Name]) == 0 {
				declared.inner.scope.add(&symbol{name: p.Name})
			}
			return
		}
	}
	if !specsConform(body.syntax, declared.syntax) {
		c.tolerate(body, "the heading of a body must be written as in its declaration").
			Notef(declared.Span(), "%s is declared here", quote(body.Name)).Cite("4.10")
		declared.Impure = declared.Impure || body.Impure
	}
}

// body checks the body of a subprogram, which stands at c.
func (c *checker) body(sub *subprogram, body *syntax.SubprogramBody) *tree.Body {
	out := &tree.Body{Loc: loc(body)}
	inner := c.continuing(sub.inner.scope, sub.symbol, &out.Decls)
	inner.sub, inner.loop, inner.certain = sub, nil, false
	inner.generic = c.generic || sub.template != nil
	inner.declareLabels(body.Stmts)
	inner.localDeclarations(body.Decls)
	out.Stmts = inner.statements(body.Stmts)
	out.Waits = sub.waits != nil
	return out
}

// loadBodies checks the bodies of the packages around a declaration.
func loadBodies(decl tree.Decl) {
	if p := innermost[*tree.Package](decl); p != nil {
		loadBodies(p)
		p.Body()
	}
}
