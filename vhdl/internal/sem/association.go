package sem

import (
	"iter"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// argument is an element of an association list whose formal is not yet known.
type argument struct {
	formal   syntax.Expr // nil if positional
	actual   *operand
	inertial bool
}

func (a argument) isBad() bool { return a.actual.form == badForm }

func (c *checker) arguments(list []*syntax.Association) []argument {
	args := make([]argument, len(list))
	for i, a := range list {
		args[i] = argument{a.Formal, c.analyze(a.Actual), a.Inertial}
	}
	return args
}

// rootName returns the simple name with which a name starts, or nil.
func rootName(e syntax.Expr) *syntax.Ident {
	for {
		switch name := e.(type) {
		case *syntax.Ident:
			return name
		case *syntax.Selected:
			e = name.Prefix
		case *syntax.Apply:
			e = name.Prefix
		default:
			return nil
		}
	}
}

// findFormal returns the index of the formal of a, or -1, and the name of it or
// of its part, without any conversion. A named formal is sought from guess on.
func (a argument) findFormal(formals []*tree.Object, guess int) (int, syntax.Expr) {
	if a.formal == nil {
		if guess < len(formals) {
			return guess, nil
		}
		return -1, nil
	}
	find := func(e syntax.Expr) int {
		if root := rootName(e); root != nil {
			for n := range formals {
				if i := (guess + n) % len(formals); formals[i].Name == root.Name {
					return i
				}
			}
		}
		return -1
	}
	if i := find(a.formal); i >= 0 {
		return i, a.formal
	}
	if conversion, ok := a.formal.(*syntax.Apply); ok && len(conversion.Args) == 1 && conversion.Args[0].Formal == nil {
		return find(conversion.Args[0].Actual), conversion.Args[0].Actual
	}
	return -1, nil
}

// callSite is what has an association list.
type callSite struct {
	at   spanner
	noun string // such as "entity"
	name string
	role tree.Role
}

func (s callSite) String() string { return s.noun + " " + quote(s.name) }

func (s callSite) formalNoun() string { return objectNoun(&tree.Object{Role: s.role}) }

// associate checks an association list (IEEE 1076-2008, 6.5.7).
func (c *checker) associate(formals []*tree.Object, args []argument, site callSite) []*tree.Association {
	list, ok := c.associateSome(formals, args, site)
	if ok {
		c.checkOpen(list, site)
	}
	return list
}

// associateSome is like associate, but lets any formal be open. It reports whether every formal was found.
func (c *checker) associateSome(formals []*tree.Object, args []argument, site callSite) (list []*tree.Association, ok bool) {
	groups := make([][]*tree.Association, len(formals))
	previous, ok := -1, true
	for position, arg := range args {
		guess := position
		if arg.formal != nil {
			guess = max(previous, 0)
		}
		i, part := arg.findFormal(formals, guess)
		if i < 0 {
			c.noSuchFormal(arg, formals, site)
			if ok = false; arg.formal == nil {
				break
			}
			continue
		}
		a := c.associateOne(formals[i], arg, part)
		switch earlier := groups[i]; {
		case len(earlier) == 0:
		case a.Part == nil || earlier[0].Part == nil:
			c.errorf(a, "%s is associated twice", describeObject(a.Formal)).Notef(earlier[0].Span(), "first here").Cite("6.5.7.1")
			continue
		case previous != i:
			c.tolerate(a, "the parts of %s must be associated one after another", describeObject(a.Formal)).Cite("6.5.7.1")
		}
		groups[i], previous = append(groups[i], a), i
	}
	for i, group := range groups {
		if group == nil {
			group = []*tree.Association{{Loc: loc(site.at), Formal: formals[i]}}
		} else if group[0].Part != nil {
			c.checkParts(group)
		}
		list = append(list, group...)
	}
	return list, ok
}

func (c *checker) noSuchFormal(arg argument, formals []*tree.Object, site callSite) {
	noun, root := site.formalNoun(), rootName(arg.formal)
	switch {
	case arg.formal == nil:
		c.errorf(arg.actual, "%s has %s, so this is one too many", site, count(len(formals), noun, noun+"s")).Cite("6.5.7.1")
	case root == nil:
		c.errorf(arg.formal, "expected the name of %s of %s", article(noun), site).Cite("6.5.7.1")
	default:
		names := make([]string, len(formals))
		for i, formal := range formals {
			names[i] = formal.Name
		}
		report := c.errorf(root, "%s has no %s %s", site, noun, quote(root.Name))
		if len(names) > 0 {
			report.Hintf("it has %s", enumerate(names, "and")).Suggest(root.Name, names)
		}
	}
}

// byFormal yields the associations of each formal in turn.
func byFormal(list []*tree.Association) iter.Seq[[]*tree.Association] {
	return func(yield func([]*tree.Association) bool) {
		for len(list) > 0 {
			n := 1
			for n < len(list) && list[n].Formal == list[0].Formal {
				n++
			}
			if !yield(list[:n:n]) {
				return
			}
			list = list[n:]
		}
	}
}

// checkOpen reports the formals that need an actual and have none.
func (c *checker) checkOpen(list []*tree.Association, site callSite) {
	for _, a := range list {
		formal := a.Formal
		switch {
		case a.Actual != nil || a.Part != nil || formal.Type == invalid:
		case formal.Init == nil && (formal.Role != tree.Port || formal.Mode == syntax.In):
			c.errorf(a, "%s of %s needs an actual, as it has no default", describeObject(formal), site).Cite("6.5.7.1")
		case formal.Role == tree.Port && !formal.Type.IsConstrained() && (formal.Init == nil || formal.Mode != syntax.In):
			c.errorf(a, "%s of %s needs an actual, as it has no bounds of its own", describeObject(formal), site).Cite("6.5.6.3")
		}
	}
}

// associateOne checks one association. part is the name of the formal or of a part of it; nil if positional.
func (c *checker) associateOne(formal *tree.Object, arg argument, part syntax.Expr) *tree.Association {
	a := &tree.Association{Loc: loc(arg.actual), Formal: formal}
	t := formal.Type
	if arg.formal != nil {
		a.Loc = tree.Loc(arg.formal.Span().To(arg.actual.Span()))
		if _, whole := part.(*syntax.Ident); !whole {
			a.Part = c.formalPart(formal, part)
			t = a.Part.Type()
		}
	}
	converted := part != arg.formal
	switch {
	case arg.actual.form == openForm && converted:
		c.errorf(arg.formal, "a formal that is open cannot be converted").Cite("6.5.7.1")
	case arg.actual.form == openForm && a.Part != nil && formal.Role == tree.Port:
		c.tolerate(arg.actual, "a part of a formal cannot be open").Cite("6.5.7.1")
	case arg.actual.form == openForm && a.Part != nil:
		c.errorf(arg.actual, "a part of a formal cannot be open").Cite("6.5.7.1")
	case arg.actual.form == openForm:
	case converted && formal.Mode == syntax.In:
		c.errorf(arg.formal, "%s is of mode in, so it cannot be converted", describeObject(formal)).Hintf("convert the actual instead").Cite("6.5.7.1")
		a.Actual = bad(a)
	case formal.Class == syntax.Constant:
		arg.actual.bounded = a.Part != nil
		a.Actual = c.assigned(arg.actual, t)
		if formal.Role == tree.Generic && c.sub == nil && c.process == nil && c.level(a.Actual) == dynamic {
			c.tolerate(a.Actual, "the actual of a generic must be static").Cite("6.5.6.2")
		}
	default:
		c.objectActual(a, arg, part, t)
	}
	if arg.inertial && (formal.Role != tree.Port || formal.Mode != syntax.In) {
		c.errorf(arg.actual, `only the actual of an input port can be "inertial"`).Cite("6.5.6.3")
	}
	return a
}

// asFormal returns a checker for which the name at the root of part is a formal.
func (c *checker) asFormal(formal *tree.Object, part syntax.Expr) *checker {
	inner := *c
	inner.formal, inner.formalObject = rootName(part), formal
	return &inner
}

func (c *checker) formalPart(formal *tree.Object, part syntax.Expr) tree.Expr {
	inner := c.asFormal(formal, part)
	x := inner.alone(inner.analyze(part), "", nil)
	switch {
	case isBad(x):
	case rootObject(x) != formal || c.nameLevel(x) == dynamic:
		c.errorf(part, "a part of a formal must have a static name").Cite("6.5.7.1")
		return bad(part)
	case c.nameLevel(x) != local:
		c.tolerate(part, "a part of a formal must have a locally static name").Cite("6.5.7.1")
	}
	return x
}

// asConversion takes apart x, written as e, if it converts the name of an object of a class.
func asConversion(e syntax.Expr, x tree.Expr, class tree.Class) (*tree.Conversion, tree.Expr) {
	apply, ok := e.(*syntax.Apply)
	if !ok || len(apply.Args) != 1 || apply.Args[0].Formal != nil {
		return nil, nil
	}
	switch x := x.(type) {
	case *tree.Convert:
		if tree.ClassOf(x.X) == class {
			return &tree.Conversion{Type: x.T}, x.X
		}
	case *tree.Call:
		if len(x.Args) == 1 && x.Receiver == nil && x.Sub.Params[0].Class == syntax.Constant && tree.ClassOf(x.Args[0]) == class {
			return &tree.Conversion{Func: x.Sub, Type: x.T}, x.Args[0]
		}
	}
	return nil, nil
}

// objectActual checks the actual of a signal, variable or file, whose formal part has subtype t.
func (c *checker) objectActual(a *tree.Association, arg argument, part syntax.Expr, t *tree.Type) {
	formal, op := a.Formal, arg.actual
	op.bounded = a.Part != nil
	var x tree.Expr
	converted := part != arg.formal
	if _, isApply := op.syntax.(*syntax.Apply); converted && (!isApply || len(op.meanings) == 1) {
		x = c.alone(op, "", nil)
	} else {
		x = c.resolve(op, t)
	}
	if a.Actual = x; isBad(x) {
		return
	}
	if conversion, name := asConversion(op.syntax, x, formal.Class); conversion != nil && !op.parenthesized && !arg.inertial {
		a.In, a.Actual = conversion, name
	}
	if tree.ClassOf(a.Actual) != formal.Class || op.parenthesized || arg.inertial {
		c.expressionActual(a, t)
		return
	}
	if formal.Mode != syntax.Out && formal.Mode != syntax.Linkage && !sameType(x.Type(), t) || a.In != nil && !sameType(x.Type(), t) {
		c.mismatch(op, t)
	}
	if converted {
		inner := c.asFormal(formal, part)
		y := inner.resolve(inner.analyze(arg.formal), a.Actual.Type().Base)
		if a.Out, _ = asConversion(arg.formal, y, formal.Class); a.Out == nil && !isBad(y) {
			c.errorf(arg.formal, "expected a type conversion, or a function of one parameter").Cite("6.5.7.1")
		}
	} else if a.In != nil && formal.Mode == syntax.Inout && !sameType(a.Actual.Type(), t) {
		c.errorf(a, "%s is of mode inout, so the formal needs a conversion too", describeObject(formal)).Cite("6.5.7.1")
	}
	a.IsSignal = formal.Class == syntax.Signal
	c.checkObjectActual(a, t)
}

func (c *checker) checkObjectActual(a *tree.Association, t *tree.Type) {
	formal := a.Formal
	switch {
	case a.In != nil && (formal.Mode == syntax.Out || formal.Mode == syntax.Buffer):
		c.errorf(a, "%s is of mode %s, so its actual cannot be converted", describeObject(formal), formal.Mode).
			Hintf("convert the formal instead, as in to_type(%s) => ...", formal.Name).Cite("6.5.7.1")
		return
	case (a.In != nil || a.Out != nil) && formal.Role == tree.Parameter && formal.Class != syntax.Variable:
		c.errorf(a, "a %s parameter cannot be converted", formal.Class).Cite("4.2.2.3")
		return
	case a.In == nil && a.Out == nil:
		c.checkBelongs(a.Actual, t)
	}
	if a.IsSignal && c.nameLevel(a.Actual) == dynamic {
		if formal.Role == tree.Port && formal.Mode == syntax.In && a.In == nil {
			c.expressionActual(a, t)
		} else if formal.Role == tree.Port || formal.Mode != syntax.In {
			c.errorf(a.Actual, "the actual of signal %s must be a static name", quote(formal.Name)).Cite("6.5.7.1")
		} else {
			c.tolerate(a.Actual, "the actual of signal %s must be a static name", quote(formal.Name)).Cite("4.2.2.3")
		}
	}
	if formal.Role == tree.Port {
		c.checkPortModes(formal, a.Actual)
		return
	}
	if formal.Mode == syntax.In || formal.Mode == syntax.Inout {
		c.checkReadable(a.Actual)
	}
	if formal.Mode == syntax.Out || formal.Mode == syntax.Inout {
		c.checkWritable(a.Actual)
		if a.IsSignal {
			c.checkDriver(a.Actual)
		}
	}
}

// expressionActual checks an actual that is not the name of an object of the formal's class.
func (c *checker) expressionActual(a *tree.Association, t *tree.Type) {
	formal := a.Formal
	if formal.Role != tree.Port || formal.Mode != syntax.In {
		c.errorf(a.Actual, "%s needs the name of %s, not %s", describeObject(formal), article(formal.Class.String()), describeValue(a.Actual)).Cite("6.5.7.1")
		a.Actual = bad(a.Actual)
		return
	}
	a.IsSignal, a.Actual = false, c.read(a.Actual)
	c.checkBelongs(a.Actual, t)
	if c.level(a.Actual) != dynamic {
		return
	}
	a.Sensitivity = c.signalsIn(a.Actual)
	if !c.rules08 {
		c.tolerate(a.Actual, "in VHDL-93 the actual of a port must be a signal or a static expression")
	}
}

// checkPortModes checks that a port may be the actual of another (IEEE 1076-2008, 6.5.6.3).
func (c *checker) checkPortModes(formal *tree.Object, actual tree.Expr) {
	o := trueObject(actual)
	switch {
	case o == nil || formal.Mode == syntax.Linkage:
		return
	case o.Implicit != nil && formal.Mode != syntax.In:
		c.checkWritable(actual)
		return
	case o.Role != tree.Port || o.Mode == formal.Mode:
		return
	}
	report := c.errorf
	switch {
	case o.Mode == syntax.Linkage || o.Mode == syntax.In:
	case c.rules08:
		return
	case o.Mode == syntax.Inout && formal.Mode != syntax.Buffer || o.Mode == syntax.Buffer && formal.Mode == syntax.In:
		return
	case o.Mode == syntax.Buffer || formal.Mode == syntax.Buffer:
		report = c.tolerate
	}
	report(actual, "%s of mode %s cannot be the actual of %s of mode %s", describeObject(o), o.Mode, describeObject(formal), formal.Mode).Cite("6.5.6.3")
}
