package sem

import (
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// analogAttributes are the attributes of VHDL-AMS, with how many parameters each takes.
var analogAttributes = map[string]struct {
	kind        tree.AnalogKind
	least, most int
}{
	"across": {kind: tree.Across}, "through": {kind: tree.Through},
	"reference": {kind: tree.Potential}, "contribution": {kind: tree.Contribution},
	"dot": {kind: tree.Dot}, "integ": {kind: tree.Integ},
	"above": {tree.Above, 1, 1}, "ramp": {tree.Ramp, 0, 2}, "slew": {tree.Slew, 0, 2},
	"ltf": {tree.Ltf, 2, 2}, "zoh": {tree.Zoh, 1, 2}, "ztf": {tree.Source, 3, 4},
}

// analogAttribute analyzes e if it is an attribute of VHDL-AMS, and otherwise returns nil.
func (c *checker) analogAttribute(e syntax.Expr) *operand {
	name, _ := e.(*syntax.Attribute)
	var args []*syntax.Association
	if apply, ok := e.(*syntax.Apply); ok {
		name, _ = apply.Prefix.(*syntax.Attribute)
		args = apply.Args
	}
	if name == nil {
		return nil
	}
	if prefix, ok := name.Prefix.(*syntax.Ident); ok && name.Name.Name == "delayed" {
		if found := c.lookup(prefix.Name, nil); len(found) == 1 && found[0].analogClass() == "quantity" {
			c.errorf(e, "'delayed of a quantity is not implemented").Hintf("'ltf can approximate a delay")
			return badOperand(e)
		}
	}
	attribute, known := analogAttributes[name.Name.Name]
	if !known || args != nil && attribute.most == 0 || c.isUserAttribute(name.Name) {
		return nil
	}
	switch {
	case attribute.kind == tree.Across || attribute.kind == tree.Through:
		return typeOperand(e, branchType(c.subnature(name.Prefix), attribute.kind))
	case attribute.kind == tree.Source:
		c.errorf(name.Name, "'%s is not implemented", name.Name.Name)
	case len(args) < attribute.least || len(args) > attribute.most:
		c.errorf(e, "'%s cannot have %s", name.Name.Name, count(len(args), "parameter", "parameters"))
	case c.signals == nil:
		c.errorf(e, "'%s can be used only in an entity or an architecture", name.Name.Name)
	default:
		return valueOperand(e, c.implicitAnalog(e, name, attribute.kind, args))
	}
	return badOperand(e)
}

// implicitAnalog declares the quantity or signal that an attribute stands for.
func (c *checker) implicitAnalog(e syntax.Expr, name *syntax.Attribute, kind tree.AnalogKind, args []*syntax.Association) tree.Expr {
	a := &tree.Analog{Kind: kind, Prefix: c.analogPrefix(c.analyze(name.Prefix), name.Name.Name, kind)}
	if isBad(a.Prefix) {
		return bad(e)
	}
	t := a.Prefix.Type()
	if (kind == tree.Above || kind == tree.Ltf) && t.IsComposite() {
		c.errorf(name.Prefix, "'%s needs a scalar quantity", name.Name.Name)
		return bad(e)
	}
	for _, arg := range args {
		a.Args = append(a.Args, c.analogParameter(arg.Actual, kind, t))
	}
	switch kind {
	case tree.Above:
		greater := c.operation(tree.Greater, e, c.Standard.Boolean, constantParameter("l", t.Base), constantParameter("r", t.Base))
		initially := &tree.Call{Typed: typed(e, c.Standard.Boolean), Sub: greater.spec, Args: []tree.Expr{a.Prefix, a.Args[0]}}
		return c.hiddenSignal(e, c.Standard.Boolean, initially, a)
	case tree.Potential:
		t = branchType(t, tree.Across)
	case tree.Contribution:
		t = branchType(t, tree.Through)
	}
	if t.IsScalar() {
		t = t.Base
	}
	t = actualSubtype(a.Prefix, t)
	return c.hiddenSignal(e, t, zeroOf(e, t), a)
}

func (c *checker) analogPrefix(op *operand, attribute string, kind tree.AnalogKind) tree.Expr {
	if kind == tree.Potential || kind == tree.Contribution {
		return c.analogName(op, "terminal")
	}
	if kind != tree.Ramp && (kind != tree.Slew || len(op.meanings) != 1 || isContinuous(op.meanings[0].tree())) {
		return c.analogName(op, "quantity")
	}
	x := c.staticSignal(op, nil)
	if !isBad(x) && !isFloating(x.Type()) {
		c.errorf(op, "'%s needs a signal of a floating-point type, not of %s", attribute, x.Type().Name)
		return bad(op)
	}
	return x
}

func (c *checker) analogParameter(e syntax.Expr, kind tree.AnalogKind, prefix *tree.Type) tree.Expr {
	want := c.Standard.Real
	switch kind {
	case tree.Above:
		x := c.expr(e, prefix.Base)
		c.checkOutlivesProcess(x)
		return x
	case tree.Ltf:
		if op := c.analyze(e); len(op.meanings) > 0 {
			return c.alone(op, "a vector of real numbers", func(t *tree.Type) bool { return t.IsVector() && t.Elem.Kind == tree.Floating })
		}
		want = c.typeMark(&syntax.Ident{Loc: syntax.Loc(e.Span()), Name: "real_vector"})
	}
	x := c.expr(e, want)
	c.needStatic(x, "the parameter of this attribute", "9.4")
	return x
}

// checkOutlivesProcess reports what the analog solver cannot read of a threshold.
func (c *checker) checkOutlivesProcess(threshold tree.Expr) {
	tree.Inspect(threshold, func(x tree.Expr) bool {
		if r, ok := x.(*tree.Ref); ok && (r.Object.Class == syntax.Variable || lifetime(r.Object) != global) {
			c.errorf(x, "the threshold of 'above cannot depend on %s", describeObject(r.Object)).
				Hintf("use a constant, a signal or a quantity")
		}
		return true
	})
}

// hiddenSignal declares a signal that has no name of its own, and returns a reference to it.
func (c *checker) hiddenSignal(at spanner, t *tree.Type, init tree.Expr, a *tree.Analog) *tree.Ref {
	o := &tree.Object{
		Named: tree.Named{Loc: loc(at), Name: c.files.Text(at.Span()), Parent: c.owner},
		Class: syntax.Signal, Type: t, Bounds: c.elaborated(t), Init: init, Analog: a,
	}
	for sub := innermost[*tree.Subprogram](o); sub != nil; sub = innermost[*tree.Subprogram](o) {
		o.Parent = sub.Parent
	}
	*c.signals = append(*c.signals, o)
	return ref(at, o)
}

// isRealNow reports whether sym is the function NOW that gives seconds.
func isRealNow(sym *symbol) bool {
	return sym != nil && sym.builtin && sym.name == "now" && sym.result().Kind == tree.Floating
}

// preferTime makes NOW a TIME wherever either kind would do, as it is in plain VHDL.
func preferTime(meanings []meaning) []meaning {
	for i := range meanings {
		if isRealNow(meanings[i].via) {
			meanings[i].conversions++
		}
	}
	return meanings
}

// inSeconds returns the timeout of a wait statement as a TIME, if it is written in seconds.
func (c *checker) inSeconds(e syntax.Expr) syntax.Expr {
	if e == nil || len(c.lookup("time_domain", nil)) == 0 {
		return e
	}
	trial := *c
	trial.signals = new([]tree.Decl)
	op := trial.analyze(e)
	if _, isTime := c.fits(op, c.Standard.Time); isTime {
		return e
	}
	at := syntax.Loc(e.Span())
	second := &syntax.Selected{Loc: at, Suffix: &syntax.Ident{Loc: at, Name: "sec"}, Prefix: &syntax.Selected{
		Loc: at, Prefix: &syntax.Ident{Loc: at, Name: "std"}, Suffix: &syntax.Ident{Loc: at, Name: "standard"},
	}}
	if _, isReal := c.fits(op, c.Standard.Real); !isReal {
		return e
	}
	return &syntax.Binary{Loc: at, Op: syntax.Ident{Loc: at, Name: `"*"`}, X: e, Y: second}
}
