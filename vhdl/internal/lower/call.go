package lower

import (
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// The limits of inlining, in nodes of the tree. A trivial subprogram is no larger
// than a call of it. Others draw on the budget of the function that they go into,
// which bounds how much that can grow.
const (
	trivialCost  = 16
	inlineCost   = 200
	growthBudget = 4000
	maxInlining  = 12 // levels
)

// call is a call of a subprogram that is not predefined.
type call struct {
	sub  *tree.Subprogram
	span source.Span

	// args holds the value of each constant and each scalar variable, already
	// checked. For any other parameter its shape is nil, and objects has the actual.
	args    []value
	objects []object

	routine *routine
	scope   *Scope // in which the subprogram is declared
	waits   bool

	outputs  []output
	cleanups []func()
}

func (c *coder) newCall(sub *tree.Subprogram, span source.Span) *call {
	k := &call{sub: sub, span: span, routine: c.p.routine(sub), args: make([]value, len(sub.Params))}
	_, k.scope = c.scope.find(sub)
	k.waits = k.routine.waits && k.routine.isProcedure && c.frame != nil
	return k
}

func (c *coder) call(e *tree.Call) value {
	if e.Sub.Op != tree.NoOp {
		return c.predefined(e)
	}
	k := c.newCall(e.Sub, e.Span())
	if e.Receiver != nil {
		k.scope, k.waits = c.members(c.name(e.Receiver)), false
	}
	for i, actual := range e.Args {
		c.argument(k, i, actual)
	}
	return c.perform(k)
}

// members returns the scope of the methods of a protected variable.
func (c *coder) members(o object) *Scope {
	if !o.members.dynamic {
		return o.members
	}
	members := *o.members
	_, members.parent = c.scope.find(o.shape.Type.Base)
	return &members
}

// apply calls a function with values, which it checks.
func (c *coder) apply(sub *tree.Subprogram, span source.Span, args ...value) value {
	if sub.Op != tree.NoOp {
		return c.operate(sub, span, args)
	}
	k := c.newCall(sub, span)
	c.within(k.scope, func() {
		for i, param := range sub.Params {
			if shape := c.shapeOf(param.Type); i < len(args) {
				k.args[i] = c.fit(args[i], shape, span)
			} else {
				k.args[i] = c.checked(param.Init, shape)
			}
		}
	})
	return c.perform(k)
}

func (c *coder) perform(k *call) value {
	if k.routine.intrinsic != nil {
		if result, ok := k.routine.intrinsic(c, k); ok {
			return result
		}
	}
	return c.callBody(k)
}

// callBody builds a call that runs the VHDL of the subprogram.
func (c *coder) callBody(k *call) value {
	if k.sub.Load == nil {
		if k.sub.Foreign != "" {
			c.failf(k.span, "the foreign subprogram %q is not implemented", k.sub.Name)
		}
		c.failf(k.span, "%q is called, but has no body", k.sub.Name)
	}
	params := make([]object, len(k.args))
	for i, arg := range k.args {
		switch {
		case arg.shape == nil:
			params[i] = k.objects[i]
		case k.waits:
			params[i] = c.held(c.lastingValue(arg, k))
		default:
			params[i] = c.held(arg)
		}
	}
	var result value
	var outputs []ir.Value
	if c.inlines(k) {
		result, outputs = c.inline(k, params)
	} else {
		result, outputs = c.callCopy(k, params)
	}
	c.copyBack(k, outputs)
	for _, cleanup := range k.cleanups {
		cleanup()
	}
	return result
}

// lastingValue returns a copy of an argument that neither waits nor signals change.
func (c *coder) lastingValue(v value, k *call) value {
	if _, frozen := c.constantBytes(v); frozen || v.isScalar() {
		return v
	}
	addr := c.lastingMemory(c.size(v.shape), k.span, &k.cleanups)
	c.store(addr, v)
	return value{shape: v.shape, x: addr}
}

func (c *coder) inlines(k *call) bool {
	r := k.routine
	if c.cold && !k.waits || c.elaborating || r.building > 0 || c.depth() >= maxInlining {
		return false
	}
	r.measure(k.sub)
	switch {
	case r.cost <= trivialCost && len(r.calls) == 0:
		return true
	case k.waits:
		return c.spend(r.cost / 2)
	}
	return r.cost <= inlineCost && c.spend(r.cost)
}

func (c *coder) depth() int {
	if c.active == nil {
		return 0
	}
	return c.active.depth
}

func (c *coder) spend(cost int) bool {
	if cost > c.budget {
		return false
	}
	c.budget -= cost
	return true
}

// blameFor returns the site to which the reports of a callee belong, if it is built in.
func (c *coder) blameFor(k *call) ir.Value {
	switch {
	case k.routine.unit == nil:
		return ir.Value{}
	case c.blame.Valid():
		return c.blame
	}
	return ir.Int(c.site(k.span, nil))
}

func (c *coder) inline(k *call, params []object) (value, []ir.Value) {
	outer, frame := c.context, c.frame
	c.context = context{scope: k.scope, blame: c.blameFor(k)}
	if !k.waits {
		c.frame = nil
	}
	result, outputs := c.body(k.sub, params)
	c.context, c.frame = outer, frame
	if k.sub.Impure && result.variable {
		result = c.snapshot(result)
	}
	return result, outputs
}

// activation is a subprogram whose body is being built.
type activation struct {
	depth   int
	lasting bool // it waits, so its objects are in the frame
	shared  bool // other functions may use its variables

	exit     *ir.Block
	cleanups []func()

	shape   *Shape    // of the result, as declared
	last    tree.Stmt // of the body
	result  value     // if the only return is the last statement
	returns join
}

// isOutput reports whether a parameter is copied back as a result of the call.
func isOutput(param *tree.Object) bool {
	return isCopied(param) && param.Mode != syntax.In
}

// isCopied reports whether a parameter is a variable that is passed by copy.
func isCopied(param *tree.Object) bool {
	return param.Class == syntax.Variable && (param.Type.IsScalar() || param.Type.Kind == tree.Access)
}

// body builds a subprogram within the current scope, and returns its result and
// the last values of its output parameters.
func (c *coder) body(sub *tree.Subprogram, params []object) (result value, outputs []ir.Value) {
	r, body := c.p.routine(sub), sub.Body()
	if body == nil {
		c.failf(sub.Span(), "%q is called, but has no body", sub.Name)
	}
	r.measure(sub)
	a := &activation{depth: c.depth() + 1, lasting: c.frame != nil, shared: r.nests, exit: c.b.NewBlock()}
	if n := len(body.Stmts); n > 0 {
		a.last = body.Stmts[n-1]
	}
	outer, scope := c.active, c.scope
	c.active, c.scope = a, scope.dynamicChild(a.lasting)
	r.building++
	defer func() {
		r.building--
		c.active, c.scope = outer, scope
	}()
	for i, param := range sub.Params {
		if isOutput(param) {
			params[i] = c.variable(c.read(params[i], nowhere), param.Span())
		}
		c.bind(param, params[i])
	}
	if sub.Result != nil {
		a.shape = c.shapeOf(sub.Result)
	}
	c.declare(body.Decls)
	c.statements(body.Stmts)
	result = c.leave(sub)
	for _, param := range sub.Params {
		if isOutput(param) {
			outputs = append(outputs, c.read(c.lookup(param, nowhere), nowhere).x)
		}
	}
	for _, cleanup := range a.cleanups {
		cleanup()
	}
	return result, outputs
}

// leave builds the point where the returns of a subprogram meet.
func (c *coder) leave(sub *tree.Subprogram) value {
	a := c.active
	if a.result.shape != nil {
		return a.result
	}
	if a.shape != nil && c.b.Reachable() {
		c.b.Trap(c.site(sub.Span(), text("function "+sub.Name+" ended without a return statement")))
	}
	if c.rejoin(a.exit); a.shape == nil {
		return value{}
	}
	next := a.returns.reader(c.b)
	v := value{x: next(), shape: a.shape.supplied(next)}
	if v.isScalar() {
		return c.inSubtype(v)
	}
	v.variable = true
	return v
}

func (c *coder) returnStatement(s *tree.Return) {
	a := c.active
	if s.Value != nil {
		v := c.checked(s.Value, a.shape)
		if s == a.last && !a.exit.Entered() {
			a.result = v
			return
		}
		v = c.inMemory(v)
		a.returns.add(c.b, a.shape.missing([]ir.Value{v.x}, v.shape)...)
	}
	c.b.Jump(a.exit)
}
