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

	*workspace
	fn      *Func
	entry   *Block
	current *Block // nil where control cannot reach
	blocks  int
	cold    bool // whether new blocks are
	site    Site

	frame     Value // where the locals start, once the scratch stack is used
	frameSize int64
}

// workspace is the memory that a builder hands on to the next when it finishes.
type workspace struct {
	code   []Instr // of the current block
	regs   []register
	lists  []Ref
	consts Constants

	blockSlab slab[Block]
	instrSlab slab[Instr]
	succSlab  slab[*Block]
}

// slab makes many small slices out of one allocation.
type slab[T any] []T

func (s *slab[T]) clone(from ...T) []T {
	const size = 256
	if len(from) > size/8 {
		return slices.Clone(from)
	}
	if len(*s) < len(from) {
		*s = make([]T, size)
	}
	n := copy(*s, from)
	made := (*s)[:n:n]
	*s = (*s)[n:]
	return made
}

// register is what the builder remembers of a register.
type register struct {
	op    Op // for a temporary, its definition
	isVar bool
	a, b  Ref   // for a variable, a is its value
	block int32 // one more than the index of the block in which that is so
}

// Build starts the body of f.
func (m *Module) Build(f *Func) *Builder {
	b := &Builder{Module: m, fn: f}
	if last := len(m.workspaces) - 1; last >= 0 {
		b.workspace, m.workspaces = m.workspaces[last], m.workspaces[:last]
	} else {
		b.workspace = new(workspace)
	}
	b.code, b.lists, b.regs = b.code[:0], b.lists[:0], append(b.regs[:0], make([]register, 1+f.Params)...)
	b.consts.Reset(b.consts.Values[:0])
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
	b.regs[v.ref].isVar = true
	for _, x := range initial {
		b.Set(v, x)
	}
	return v
}

// Set assigns to a variable.
func (b *Builder) Set(v Var, x Value) {
	b.emit(Instr{Op: OpMove, Dst: v.ref, A: b.ref(x)})
	b.remember(v, x)
}

func (b *Builder) remember(v Var, x Value) {
	if b.current != nil {
		b.regs[v.ref] = register{isVar: true, a: b.ref(x), block: int32(b.current.Index + 1)}
	}
}

// Get returns what a variable holds now.
func (b *Builder) Get(v Var) Value {
	if r := b.regs[v.ref]; b.current != nil && int(r.block) == b.current.Index+1 {
		return b.valueOf(r.a)
	}
	x := b.value(Instr{Op: OpMove, A: v.ref})
	b.remember(v, x)
	return x
}

func (b *Builder) newRegister() Value {
	b.regs = append(b.regs, register{})
	return Value{ref: Ref(len(b.regs) - 1)}
}

func (b *Builder) ref(v Value) Ref {
	if v.ref > 0 {
		return v.ref
	}
	if v.ref == 0 {
		panic("ir: use of the zero Value in " + b.fn.Name)
	}
	return b.consts.Ref(v.n)
}

// valueOf is the inverse of ref.
func (b *Builder) valueOf(r Ref) Value {
	if r < 0 {
		return Int(b.consts.Values[^r])
	}
	return Value{ref: r}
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

// definition is the arithmetic that made a value.
type definition struct {
	op   Op // OpNop if something else did
	a, b Value
}

func (b *Builder) definition(v Value) definition {
	r := b.regs[max(v.ref, 0)]
	return definition{r.op, b.valueOf(r.a), b.valueOf(r.b)}
}

// Finish completes the function, and ends the use of the builder. If control
// reaches this point it returns, with zeros for any results.
func (b *Builder) Finish() *Func {
	if b.current != nil {
		b.Return(slices.Repeat([]Value{Int(0)}, b.fn.Results)...)
	}
	f := b.fn
	f.Blocks = b.Module.graph.Order(nil, b.entry, b.blocks)
	b.addFrame()
	f.Consts, f.Lists, f.IsVar = slices.Clone(b.consts.Values), slices.Clone(b.lists), make([]bool, len(b.regs))
	for r := range b.regs {
		f.IsVar[r] = b.regs[r].isVar
	}
	b.Module.workspaces, b.workspace = append(b.Module.workspaces, b.workspace), nil
	return f
}
