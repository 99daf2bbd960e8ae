package lower

import (
	"encoding/binary"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

const (
	// maxCopies is how many copies of a subprogram are specialised on bounds and
	// values. Further calls share one that takes those as arguments.
	maxCopies = 16

	// maxRecursion is how deep a recursion stays specialised on parts of signals.
	maxRecursion = 3

	// maxArguments is how many arguments are passed as such, rather than in memory.
	maxArguments = 64

	// maxNesting is how many subprograms can be in the middle of being built.
	maxNesting = 2000
)

// specialised is a copy of a subprogram. Its arguments are whatever is not
// constant in its parameters and in the subprograms around it. Its results are a
// scalar, or an address and the bounds that the declared subtype lacks, or the
// output parameters. A composite result may lie beyond the end of the scratch
// stack, so the caller copies it at once.
type specialised struct {
	f     *ir.Func
	shape *Shape // of the result, if that is found to be fixed
}

// template is a call with its constants: all that a copy depends on.
type template struct {
	p    *Program
	key  []byte
	args []ir.Value

	scope  *Scope
	params []object
}

// dynamic stands in a template for a value that is passed.
var dynamic ir.Value

func (t *template) note(numbers ...int64) {
	for _, n := range numbers {
		t.key = binary.AppendVarint(t.key, n)
	}
}

// pass makes x an argument.
func (t *template) pass(x ir.Value) ir.Value {
	t.key, t.args = append(t.key, 0), append(t.args, x)
	return dynamic
}

// fix builds x into the copy if it is a constant, and otherwise passes it.
func (t *template) fix(x ir.Value) ir.Value {
	n, ok := x.Const()
	if !ok {
		return t.pass(x)
	}
	t.note(1, n)
	return x
}

// describe notes what an entry holds beside values.
func (t *template) describe(e entry) {
	o, ok := e.(object)
	if !ok {
		return
	}
	t.note(int64(o.home), ir.Truth(o.variable), o.limits.low, o.limits.high, t.p.number(o.signal), t.p.number(o.shape.Type))
	if o.shape.fixed {
		o.shape.rebuilt(func(r bounds) bounds { return r.mapped(t.fix).(bounds) })
	}
	switch {
	case o.members == nil:
	case o.members.dynamic:
		for _, member := range o.members.entries {
			t.describe(member)
		}
	default:
		t.note(t.p.number(o.members))
	}
}

// template returns the template of a call. Unless exact, it leaves out the bounds and values of the arguments.
func (c *coder) template(k *call, params []object, exact bool) *template {
	p := c.p
	t := &template{p: p}
	t.note(p.number(k.sub), p.number(k.scope.static()), ir.Truth(k.waits))
	if k.routine.signals {
		t.note(p.number(c.process))
	}
	t.scope = k.scope.closure(func(key any, e entry) entry {
		e = c.restore(e)
		if o, ok := e.(object); ok && o.home == inRegister {
			return marker{} // only a subprogram with none within it has these
		}
		t.note(p.number(key))
		t.describe(e)
		return e.mapped(t.fix)
	})
	for i, o := range params {
		t.params = append(t.params, c.templateParam(t, k, k.sub.Params[i], o, exact))
	}
	return t
}

func (c *coder) templateParam(t *template, k *call, param *tree.Object, o object, exact bool) object {
	value := t.pass
	if o.home == inSignal {
		exact = k.routine.building < maxRecursion
	} else {
		o.limits, o.variable = limits{}, true
		exact = exact && !isText(param.Type)
	}
	// A number among the arguments of a function often gives the size of its result.
	isSize := param.Type.Kind == tree.Integer && param.Class == syntax.Constant && k.returnsVector()
	if o.home == inScope || exact && (o.home == inSignal || isSize) {
		value = t.fix
	}
	if o.home == inScope {
		t.describe(o)
		return o.mapped(value).(object)
	}
	o.x = value(o.x)
	bound := t.fix
	if !exact && !param.Type.IsConstrained() {
		bound = t.pass
	}
	o.shape = o.shape.rebuilt(func(r bounds) bounds { return r.mapped(bound).(bounds) })
	t.note(o.limits.low, o.limits.high, t.p.number(o.signal))
	return o
}

// isText reports whether t is a string, whose length is seldom worth a copy.
func isText(t *tree.Type) bool { return t.Kind == tree.Array && len(t.Elem.Base.Literals) == 256 }

// returnsVector reports whether the caller gains by knowing the bounds of the result.
func (k *call) returnsVector() bool {
	t := k.sub.Result
	return t != nil && !t.IsConstrained() && !isText(t)
}

// copyFor returns the copy that serves a call, and its arguments.
func (c *coder) copyFor(k *call, params []object, result *Shape) (*specialised, []ir.Value) {
	r, home := k.routine, k.scope.static()
	exact := !c.cold
	t := c.template(k, params, exact)
	if s := c.p.copies[string(t.key)]; s != nil {
		return s, t.args
	}
	if exact && r.copies[home] >= maxCopies {
		exact = false
		if t = c.template(k, params, exact); c.p.copies[string(t.key)] != nil {
			return c.p.copies[string(t.key)], t.args
		}
	}
	if exact && !r.signals || r.building > 0 {
		if r.copies == nil {
			r.copies = map[*Scope]int{}
		}
		r.copies[home]++
	}
	s := &specialised{f: c.declareCopy(k, len(t.args), result)}
	c.p.copies[string(t.key)] = s
	var owner *process
	if r.signals {
		owner = c.process
	}
	s.f.Lazy = func() error { return t.build(s, k.sub, k.waits, owner) }
	if r.signals || exact && k.returnsVector() && r.building == 0 {
		if c.p.nesting >= maxNesting {
			c.failf(k.span, "subprograms call each other more than %d deep", maxNesting)
		}
		s.f.Lazy = nil
		if err := t.build(s, k.sub, k.waits, owner); err != nil {
			s.f.Lazy = func() error { return err }
			if r.signals {
				panic(abort{err})
			}
		}
	}
	return s, t.args
}

func (c *coder) declareCopy(k *call, args int, result *Shape) *ir.Func {
	if args > maxArguments {
		args = 1
	}
	results := 0
	if result != nil {
		results = 1 + result.lacks()
	}
	for _, param := range k.sub.Params {
		results += int(ir.Truth(isOutput(param)))
	}
	if k.waits {
		args, results = args+1, results+1
	}
	if k.routine.unit != nil {
		args++
	}
	if results > ir.MaxValues {
		c.failf(k.span, "%q has more than %d scalar outputs or open bounds, which is the limit", k.sub.Name, ir.MaxValues)
	}
	return c.p.Module.Declare(k.sub.Name, args, results)
}

func (c *coder) callCopy(k *call, params []object) (value, []ir.Value) {
	var declared *Shape
	if k.sub.Result != nil {
		c.within(k.scope, func() { declared = c.shapeOf(k.sub.Result) })
	}
	s, args := c.copyFor(k, params, declared)
	if len(args) > maxArguments {
		block := c.temporary(ir.Int(8 * len(args)))
		for i, x := range args {
			c.b.Store(8, c.b.Offset(block, int64(8*i)), x)
		}
		args = []ir.Value{block}
	}
	if blame := c.blameFor(k); blame.Valid() {
		args = append(args, blame)
	}
	if k.waits {
		return value{}, c.callResumable(k.span, s.f, args)
	}
	results := c.callAt(k.span, s.f, args...)
	if declared == nil {
		return value{}, results
	}
	v := value{shape: s.shape, x: results[0]}
	if v.shape == nil {
		v.shape = declared.supplied(inTurn(results[1:]))
	}
	return c.inSubtype(c.snapshot(v)), nil
}

// build makes the body of a copy.
func (t *template) build(s *specialised, sub *tree.Subprogram, waits bool, owner *process) (err error) {
	p := t.p
	defer t.scope.static().catch(&err, sub.Span())
	p.nesting++
	defer func() { p.nesting-- }()
	b := p.Module.Build(s.f)
	c := t.scope.coder(b, owner)
	if p.routine(sub).unit != nil {
		c.blame = b.Param(s.f.Params - 1)
	}
	if waits {
		c.resumable(true, sub.Span(), func() {
			_, outputs := c.body(sub, t.receive(c, 1))
			c.free(b.Get(c.frame.base), nowhere)
			b.Return(append(zeros(1), outputs...)...)
		})
	} else if result, outputs := c.body(sub, t.receive(c, 0)); sub.Result == nil {
		b.Return(outputs...)
	} else {
		if result = c.inMemory(result); result.shape.fixed && b.Reachable() {
			s.shape = result.shape
		}
		b.Return(c.shapeOf(sub.Result).missing([]ir.Value{result.x}, result.shape)...)
	}
	b.Finish()
	return nil
}

// receive fills in the template from the arguments, which start at parameter
// first. It enters the scope of the subprogram, and returns its parameters.
func (t *template) receive(c *coder, first int) []object {
	b, count := c.b, 0
	fill := func(x ir.Value) ir.Value {
		if x != dynamic {
			return x
		}
		if count++; len(t.args) > maxArguments {
			return b.Load(8, b.Offset(b.Param(first), int64(8*(count-1))))
		}
		return b.Param(first + count - 1)
	}
	c.scope = t.scope.closure(func(_ any, e entry) entry {
		if e = e.mapped(fill); c.frame != nil {
			return c.save(e)
		}
		return e
	})
	params := make([]object, len(t.params))
	for i, o := range t.params {
		params[i] = o.mapped(fill).(object)
	}
	return params
}
