package lower

import (
	"fmt"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
)

// coder builds one IR function, or a part of one.
type coder struct {
	p *Program
	b *ir.Builder
	context

	home    *Scope   // which messages name
	process *process // nil outside any
	frame   *frame   // nil where code cannot wait
	active  *activation
	loops   []*loopLabels
	regions []*region

	elaborating bool // the code runs once, and what it declares is for good
	cold        bool // small code is better than fast code
	budget      int  // what may still be inlined or unrolled, in tree nodes
}

// context is what gives the text being lowered its meaning.
type context struct {
	scope *Scope

	// blame is present within a built-in library: the site of the user's call.
	blame ir.Value
}

func (s *Scope) coder(b *ir.Builder, process *process) *coder {
	return &coder{p: s.program, b: b, context: context{scope: s}, home: s.static(), process: process, budget: growthBudget}
}

// within builds body with another scope.
func (c *coder) within(scope *Scope, body func()) {
	outer := c.scope
	c.scope = scope
	body()
	c.scope = outer
}

// rarely builds code that seldom runs.
func (c *coder) rarely(body func()) {
	was := c.cold
	c.cold = true
	body()
	c.cold = was
}

// failf refuses something that cannot be lowered.
func (c *coder) failf(span source.Span, format string, args ...any) {
	panic(abort{&Error{Span: span, Scope: c.home, Message: fmt.Sprintf(format, args...)}})
}

func (c *coder) site(span source.Span, m message) ir.Site {
	if at, ok := c.blame.Const(); ok {
		span = c.p.sites[at].span
	}
	return c.p.Site(span, c.home, m)
}

// text is a message that needs no values.
func text(s string) message { return func([3]int64) string { return s } }

// check ends the run with a message unless ok holds.
func (c *coder) check(ok ir.Value, span source.Span, m message, args ...ir.Value) {
	if !ok.Is(1) {
		c.b.TrapIf(c.b.Not(ok), c.site(span, m), args...)
	}
}

// hostFunc is the Go side of a host call.
type hostFunc func(p *Program, args, results []int64) error

// host calls f, which is the same wherever the name is.
func (c *coder) host(name string, results int, f hostFunc, args ...ir.Value) []ir.Value {
	p := c.p
	h := p.hosts[name]
	if h == nil {
		h = p.Module.Host(name, len(args), results, func(args, results []int64) error { return f(p, args, results) })
		p.hosts[name] = h
	}
	return c.b.CallHost(h, args...)
}

// hostAt is host for a function that can fail.
func (c *coder) hostAt(span source.Span, name string, results int, f hostFunc, args ...ir.Value) []ir.Value {
	defer c.b.At(c.b.At(c.site(span, nil)))
	return c.host(name, results, f, args...)
}

// helper calls a function that all code shares, building it on first use. Its
// checks have no place, and so take that of the call.
func (c *coder) helper(span source.Span, name string, results int, build func(h *coder), args ...ir.Value) []ir.Value {
	f := c.p.helpers[name]
	if f == nil {
		f = c.p.Module.Define(name, len(args), results, func(b *ir.Builder) { build(c.p.root.coder(b, nil)) })
		c.p.helpers[name] = f
	}
	return c.callAt(span, f, args...)
}

func (c *coder) callAt(span source.Span, f *ir.Func, args ...ir.Value) []ir.Value {
	defer c.b.At(c.b.At(c.site(span, nil)))
	return c.b.Call(f, args...)
}

// nowhere is the place of what has none in the source.
var nowhere source.Span
