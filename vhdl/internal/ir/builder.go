package ir

import (
	"fmt"
	"math"
	"slices"
)

// Value is a constant or a temporary. It never changes, and may be used wherever
// its definition dominates; a [Var] carries a value out of a branch or round a
// loop. The zero Value is absent. Values can be compared with ==.
type Value struct {
	n   int64
	ref Ref // -1 for the constant n
}

// Int returns a constant.
func Int[T ~int | ~int64 | ~int32 | ~uint64 | ~uint32 | ~uint8](n T) Value {
	return Value{n: int64(n), ref: -1}
}

// Float returns the constant that holds the bits of f.
func Float(f float64) Value { return Int(math.Float64bits(f)) }

// Bool returns the constant 1 or 0.
func Bool(b bool) Value { return Int(Truth(b)) }

// Const returns the value, if it is known.
func (v Value) Const() (int64, bool) { return v.n, v.ref < 0 }

// IsConst reports whether the value is known.
func (v Value) IsConst() bool { return v.ref < 0 }

// Is reports whether the value is known to be n.
func (v Value) Is(n int64) bool { return v == Int(n) }

// Valid reports whether v is not the zero Value.
func (v Value) Valid() bool { return v.ref != 0 }

// Var is a mutable register. It holds 0 when the function is entered.
type Var struct{ ref Ref }

// Builder writes the body of one function, folding what it can as it goes. Any
// number may be in use at once. What is built where control cannot reach, as
// after a return, is dropped.
type Builder struct {
	Module *Module

	fn      *Func
	entry   *Block
	current *Block // nil where control cannot reach
	blocks  int
	code    []Instr // of the current block
	cold    bool    // whether new blocks are
	site    Site
	consts  map[int64]Ref
	regs    []register

	hasHoles  bool
	frame     Value // where the locals start, once the scratch stack is used
	frameSize int64
}

// register is what the builder remembers of a register.
type register struct {
	op    Op    // for a temporary, its definition
	a, b  Value // for a variable, a is its value
	block *Block
}

// Build starts the body of f.
func (m *Module) Build(f *Func) *Builder {
	b := &Builder{Module: m, fn: f, consts: map[int64]Ref{}, regs: make([]register, 1+f.Params)}
	f.IsVar = make([]bool, 1+f.Params)
	b.entry = b.NewBlock()
	b.Start(b.entry)
	return b
}

// Func returns the function being built.
func (b *Builder) Func() *Func { return b.fn }

// Param returns parameter i, counted from 0.
func (b *Builder) Param(i int) Value {
	if i >= b.fn.Params {
		panic(fmt.Sprintf("ir: %s has no parameter %d", b.fn.Name, i))
	}
	return Value{ref: Ref(1 + i)}
}

// At sets the site that later calls carry, and returns the one before.
func (b *Builder) At(site Site) Site {
	site, b.site = b.site, site
	return site
}

// Var returns a new variable, and sets it here if a value is given.
func (b *Builder) Var(initial ...Value) Var {
	v := Var{b.newRegister().ref}
	b.fn.IsVar[v.ref] = true
	for _, x := range initial {
		b.Set(v, x)
	}
	return v
}

// Set assigns to a variable.
func (b *Builder) Set(v Var, x Value) {
	b.emit(Instr{Op: OpMove, Dst: v.ref, A: b.ref(x)})
	b.regs[v.ref] = register{a: x, block: b.current}
}

// Get returns what a variable holds now.
func (b *Builder) Get(v Var) Value {
	if r := b.regs[v.ref]; r.block == b.current && r.block != nil {
		return r.a
	}
	x := b.value(Instr{Op: OpMove, A: v.ref})
	b.regs[v.ref] = register{a: x, block: b.current}
	return x
}

func (b *Builder) newRegister() Value {
	b.regs = append(b.regs, register{})
	b.fn.IsVar = append(b.fn.IsVar, false)
	return Value{ref: Ref(len(b.regs) - 1)}
}

func (b *Builder) ref(v Value) Ref {
	if v.ref > 0 {
		return v.ref
	}
	if v.ref == 0 {
		panic("ir: use of the zero Value in " + b.fn.Name)
	}
	r, ok := b.consts[v.n]
	if !ok {
		r = ^Ref(len(b.fn.Consts))
		b.fn.Consts = append(b.fn.Consts, v.n)
		b.consts[v.n] = r
	}
	return r
}

func (b *Builder) emit(in Instr) {
	if b.current != nil {
		b.code = append(b.code, in)
	}
}

// value emits an instruction that has a result.
func (b *Builder) value(in Instr) Value {
	v := b.newRegister()
	in.Dst = v.ref
	b.emit(in)
	return v
}

// definition returns the operation that made v, or OpNop.
func (b *Builder) definition(v Value) register {
	if v.ref <= 0 {
		return register{}
	}
	return b.regs[v.ref]
}

// Finish completes the function. If control reaches this point it returns, with
// zeros for any results.
func (b *Builder) Finish() *Func {
	if b.current != nil {
		b.Return(slices.Repeat([]Value{Int(0)}, b.fn.Results)...)
	}
	b.fn.Blocks = Order(b.entry, b.blocks)
	if b.hasHoles {
		b.fn.open = b
	} else {
		b.addFrame()
	}
	return b.fn
}

// Hole is a place in a function for code that is decided later.
type Hole struct {
	builder     *Builder
	block, next *Block
}

// Hole leaves a place to be filled at any time before the function is first needed.
func (b *Builder) Hole() Hole {
	h := Hole{b, b.NewBlock(), b.NewBlock()}
	b.hasHoles = true
	b.Join(h.block)
	b.Join(h.next)
	return h
}

// Block returns the block that stands for the hole until it is filled.
func (h Hole) Block() *Block { return h.block }

// Fill builds the code of a hole, once, after Finish. It may use the values
// that were valid at the hole. Func.Blocks is stale until Func.Need is called.
func (h Hole) Fill(body func(b *Builder)) {
	b := h.builder
	if b.fn.open == nil {
		panic("ir: " + b.fn.Name + " is unfinished or in use, so its holes cannot be filled")
	}
	if !h.block.entered {
		return
	}
	b.current, b.cold = h.block, h.block.Cold
	body(b)
	b.Jump(h.next)
}

// seal ends the time in which holes can be filled.
func (b *Builder) seal() {
	b.fn.open = nil
	b.fn.Blocks = Order(b.entry, b.blocks)
	b.addFrame()
}

// Order returns the blocks that entry reaches in reverse postorder, and
// renumbers them. Their indexes must be distinct and less than count.
func Order(entry *Block, count int) []*Block {
	type visit struct {
		block *Block
		left  int
	}
	seen := make([]bool, count)
	seen[entry.Index] = true
	order := make([]*Block, 0, count)
	// Taking the last successor first puts the first one next in the result.
	for stack := []visit{{entry, len(entry.Succs)}}; len(stack) > 0; {
		top := &stack[len(stack)-1]
		if top.left == 0 {
			order = append(order, top.block)
			stack = stack[:len(stack)-1]
			continue
		}
		top.left--
		if next := top.block.Succs[top.left]; !seen[next.Index] {
			seen[next.Index] = true
			stack = append(stack, visit{next, len(next.Succs)})
		}
	}
	slices.Reverse(order)
	for i, block := range order {
		block.Index = i
	}
	return order
}
