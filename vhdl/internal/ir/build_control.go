package ir

import (
	"cmp"
	"fmt"
	"slices"
)

// NewBlock returns an empty block, to be filled after [Builder.Start].
func (b *Builder) NewBlock() *Block {
	b.blocks++
	return &b.blockSlab.clone(Block{Index: b.blocks - 1, Cold: b.cold})[0]
}

// Reachable reports whether control can reach the point being built.
func (b *Builder) Reachable() bool { return b.current != nil }

// Block returns the block being built, or nil.
func (b *Builder) Block() *Block { return b.current }

// Empty reports whether nothing has been built.
func (b *Builder) Empty() bool { return b.current == b.entry && len(b.code) == 0 }

// Entered reports whether a jump to the block has been built.
func (block *Block) Entered() bool { return block.entered }

// Start builds into block from here on. If the block before is unfinished, it
// falls through.
func (b *Builder) Start(block *Block) {
	if block.Instrs != nil || block == b.current {
		panic("ir: block started twice in " + b.fn.Name)
	}
	b.Jump(block)
	b.current = block
}

// Join is Start for a block to which every jump has been built. If there is
// none, what follows is unreachable.
func (b *Builder) Join(block *Block) {
	b.Jump(block)
	if block.entered {
		b.Start(block)
	}
}

func (b *Builder) terminate(in Instr, succs ...*Block) {
	if b.current == nil {
		return
	}
	for _, s := range succs {
		s.entered = true
	}
	b.code = append(b.code, in)
	b.current.Instrs, b.current.Succs = b.instrSlab.clone(b.code...), b.succSlab.clone(succs...)
	b.current, b.code = nil, b.code[:0]
}

// Jump ends the block with a jump.
func (b *Builder) Jump(to *Block) { b.terminate(Instr{Op: OpJump}, to) }

// Branch ends the block with a jump to yes if cond is not 0, and otherwise to no.
func (b *Builder) Branch(cond Value, yes, no *Block) {
	switch {
	case cond.Is(0):
		b.Jump(no)
	case cond.IsConst() || yes == no:
		b.Jump(yes)
	default:
		b.terminate(Instr{Op: OpBranch, A: b.ref(cond)}, yes, no)
	}
}

// JumpIf jumps if cond is not 0, and otherwise goes on.
func (b *Builder) JumpIf(cond Value, to *Block) {
	if cond.Is(0) {
		return
	}
	next := b.NewBlock()
	b.Branch(b.Not(cond), next, to)
	b.Join(next)
}

// Case sends the values from Lo to Hi to a block.
type Case struct {
	Lo, Hi int64
	To     *Block
}

// Switch ends the block with a jump to the case that holds x. Cases must not
// overlap; they may be empty, in any order, and share blocks.
func (b *Builder) Switch(x Value, cases []Case, otherwise *Block) {
	cases = slices.DeleteFunc(slices.Clone(cases), func(c Case) bool { return c.Lo > c.Hi })
	slices.SortFunc(cases, func(p, q Case) int { return cmp.Compare(p.Lo, q.Lo) })
	var table Block
	for _, c := range cases {
		table.Cases = append(table.Cases, Span{c.Lo, c.Hi})
		table.Succs = append(table.Succs, c.To)
	}
	table.Succs = append(table.Succs, otherwise)
	if x.IsConst() || len(cases) == 0 {
		b.Jump(table.Succs[table.Target(x.n)])
	} else if b.current != nil {
		b.current.Cases = table.Cases
		b.terminate(Instr{Op: OpSwitch, A: b.ref(x)}, table.Succs...)
	}
}

// Return ends the block by returning.
func (b *Builder) Return(results ...Value) {
	b.checkCount("results of", b.fn.Name, len(results), b.fn.Results)
	b.terminate(b.list(Instr{Op: OpReturn}, results))
}

// Trap ends the block with a trap that carries up to three values.
func (b *Builder) Trap(site Site, args ...Value) {
	b.terminate(b.trap(Instr{Op: OpTrap, Site: site}, args))
}

// If builds then under a condition. Like IfElse and Unlikely it does not call a
// function whose branch is known not to be taken.
func (b *Builder) If(cond Value, then func()) { b.choose(cond, then, nil, false, false) }

// IfElse builds a two-way choice.
func (b *Builder) IfElse(cond Value, then, otherwise func()) {
	b.choose(cond, then, otherwise, false, false)
}

// Unlikely is If with the branch out of line.
func (b *Builder) Unlikely(cond Value, then func()) { b.choose(cond, then, nil, true, false) }

// Likely is IfElse with the second branch out of line.
func (b *Builder) Likely(cond Value, then, otherwise func()) {
	b.choose(cond, then, otherwise, false, true)
}

func (b *Builder) choose(cond Value, then, otherwise func(), thenCold, otherwiseCold bool) {
	if cond.IsConst() {
		if cond.n != 0 {
			then()
		} else if otherwise != nil {
			otherwise()
		}
		return
	}
	yes, join := b.NewBlock(), b.NewBlock()
	no := join
	if otherwise != nil {
		no = b.NewBlock()
	}
	b.Branch(cond, yes, no)
	b.arm(yes, join, thenCold, then)
	if otherwise != nil {
		b.arm(no, join, otherwiseCold, otherwise)
	}
	b.Join(join)
}

func (b *Builder) arm(block, join *Block, cold bool, body func()) {
	was := b.cold
	b.cold = was || cold
	block.Cold = b.cold
	b.Join(block)
	body()
	b.cold = was
	b.Jump(join)
}

// Cond returns the value of then or of otherwise, running only the one chosen.
func (b *Builder) Cond(cond Value, then, otherwise func() Value) Value {
	result := b.Var()
	b.IfElse(cond, func() { b.Set(result, then()) }, func() { b.Set(result, otherwise()) })
	return b.Get(result)
}

// Loop repeats body until it jumps to exit.
func (b *Builder) Loop(body func(exit *Block)) {
	head, exit := b.NewBlock(), b.NewBlock()
	b.Join(head)
	body(exit)
	b.Jump(head)
	b.Join(exit)
}

// While repeats body as long as cond is not 0.
func (b *Builder) While(cond func() Value, body func()) {
	b.Loop(func(exit *Block) {
		b.JumpIf(b.Not(cond()), exit)
		body()
	})
}

// For runs body for each i with from ≤ i < to.
func (b *Builder) For(from, to Value, body func(i Value)) {
	b.If(b.Lt(from, to), func() {
		counter := b.Var(from)
		b.Loop(func(exit *Block) {
			i := b.Get(counter)
			body(i)
			next := b.Offset(i, 1)
			b.Set(counter, next)
			b.JumpIf(b.Ge(next, to), exit)
		})
	})
}

// Call calls a function, which need not have a body yet, and returns its results.
func (b *Builder) Call(f *Func, args ...Value) []Value {
	b.checkCount("arguments of", f.Name, len(args), f.Params)
	return b.call(Instr{Op: OpCall, Aux: int32(f.ID)}, args, f.Results)
}

// CallIndirect calls the function with the given ID.
func (b *Builder) CallIndirect(id Value, results int, args ...Value) []Value {
	if f, err := b.Module.Callee(id.n, len(args), results); id.IsConst() && err == nil {
		return b.Call(f, args...)
	}
	return b.call(Instr{Op: OpCallIndirect, A: b.ref(id)}, args, results)
}

// CallHost calls a Go function.
func (b *Builder) CallHost(h *Host, args ...Value) []Value {
	b.checkCount("arguments of", h.Name, len(args), h.Params)
	return b.call(Instr{Op: OpCallHost, Aux: h.id}, args, h.Results)
}

func (b *Builder) call(in Instr, args []Value, count int) []Value {
	in = b.list(in, args)
	in.D, in.Site = Ref(count), b.site
	results := make([]Value, count)
	for i := range results {
		results[i] = b.newRegister()
		b.lists = append(b.lists, results[i].ref)
	}
	b.emit(in)
	return results
}

func (b *Builder) list(in Instr, values []Value) Instr {
	in.B, in.C = Ref(len(b.lists)), Ref(len(values))
	for _, v := range values {
		b.lists = append(b.lists, b.ref(v))
	}
	return in
}

func (b *Builder) checkCount(what, name string, got, want int) {
	if got != want || got > MaxValues {
		panic(fmt.Sprintf("ir: in %s, %d %s %s where %d are declared, of at most %d", b.fn.Name, got, what, name, want, MaxValues))
	}
}
