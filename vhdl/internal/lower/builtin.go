package lower

import (
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// intrinsic builds a call of a subprogram of a built-in package. If it returns
// false, it must have built nothing that has an effect, and the VHDL body is used.
type intrinsic func(c *coder, k *call) (value, bool)

// builtinFor returns the intrinsic of a subprogram of a built-in package, or nil.
func (p *Program) builtinFor(unit *tree.Package, sub *tree.Subprogram) intrinsic {
	if edge := edgeFunction(sub); edge != AnyEdge {
		return func(c *coder, k *call) (value, bool) {
			return c.boolean(c.signals(k.span).Edge(c.b, c.place(k.objects[0]), edge == Rising)), true
		}
	}
	if unit.Library == "std" {
		if f := hostSubprogram(unit.Name+"."+sub.Name, sub); f != nil {
			return func(c *coder, k *call) (value, bool) { return f(c, k), true }
		}
	}
	if p.Plain {
		return nil
	}
	return intrinsicFor(unit, sub)
}

// hostSubprogram returns the meaning of a subprogram of library STD that has no body, or nil.
func hostSubprogram(name string, sub *tree.Subprogram) func(c *coder, k *call) value {
	params := sub.Params
	switch {
	case name == "standard.now":
		return func(c *coder, _ *call) value { return c.scalarValue(sub.Result, c.p.Kernel.Now(c.b)) }
	case name == "env.resolution_limit":
		return func(c *coder, _ *call) value { return c.scalarValue(sub.Result, ir.Int(max(c.p.Resolution, 1))) }
	case (name == "env.stop" || name == "env.finish") && len(params) == 1:
		return func(c *coder, k *call) value {
			c.host("stop", 0, (*Program).stop, k.args[0].x, ir.Bool(name == "env.finish"))
			return value{}
		}
	case (name == "standard.to_string" || name == "host.real_image") && len(params) == 2 && params[0].Type.Kind == tree.Floating:
		return (*coder).formatReal
	}
	return nil
}

func (p *Program) stop(args, _ []int64) error { return p.Kernel.Stop(args[0], args[1] != 0) }
