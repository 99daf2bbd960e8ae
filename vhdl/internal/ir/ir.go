// Package ir is the one intermediate form of the VHDL tool chain. Processes,
// subprograms and the simulation kernel itself are all written in it, through a
// [Builder], and run by an [Engine].
//
// A [Module] holds functions, host functions, lookup tables and the [Arena],
// which is the only memory that code can reach. Functions may be added at any
// time, even from a host function while others are running.
//
// A function is a graph of basic blocks over 64-bit registers. Registers have
// no type: a real is its IEEE 754 bits, a truth value is 0 or 1, and an address
// is an offset in the arena, taken modulo 2³². A register is either a temporary,
// assigned once at a point that dominates its uses, or a variable, which only
// [OpMove] reads and writes.
//
// Every operation is defined for all operands, so the engines agree on any
// program that stays within the memory it was given. Checks that VHDL demands
// are explicit, and carry a [Site] whose meaning is the client's.
package ir

import "fmt"

// Site names a place in the source. The client chooses the numbers; 0 is nowhere.
type Site int32

// Ref is an operand inside a function: a register if positive, the constant
// Func.Consts[^r] if negative, and absent if zero.
type Ref int32

// Instr is one operation. The comments on the [Op] constants say which fields
// each uses. It holds no pointers, so the garbage collector skips code.
type Instr struct {
	Op         Op
	Size       uint8
	Dst        Ref
	A, B, C, D Ref
	Aux        int32
	Site       Site
}

// Block is a run of instructions, of which the last, alone, is a terminator.
type Block struct {
	Index  int // position in Func.Blocks
	Cold   bool
	Instrs []Instr
	Succs  []*Block
	Cases  []Span // for OpSwitch: sorted, disjoint, and parallel to Succs

	entered bool // some edge leads here
}

// Last returns the terminator.
func (b *Block) Last() *Instr { return &b.Instrs[len(b.Instrs)-1] }

// Span is the integers from Lo to Hi inclusive.
type Span struct{ Lo, Hi int64 }

// MaxValues is the most parameters, and the most results, of a function.
const MaxValues = 256

// Func is a function. Its parameters are registers 1 to Params.
type Func struct {
	Name            string
	ID              int64 // what CallIndirect takes; never 0
	Params, Results int

	// Lazy, if set, is called when the function is first needed and has no
	// body. It must build one.
	Lazy func() error

	// Blocks is in reverse postorder, with the entry first. Every loop has an
	// edge to a block whose index is not greater than its source's.
	Blocks []*Block
	Consts []int64
	Lists  []Ref  // operands of calls and returns
	IsVar  []bool // by register, so its length bounds their numbers
}

// Need makes sure that f has a body.
func (f *Func) Need() error {
	if f.Blocks == nil && f.Lazy != nil {
		build := f.Lazy
		f.Lazy = nil
		if err := build(); err != nil {
			f.Lazy = func() error { return err }
			return err
		}
	}
	if f.Blocks == nil {
		return fmt.Errorf("ir: function %s has no body", f.Name)
	}
	return nil
}

// Size returns the number of instructions.
func (f *Func) Size() (n int) {
	for _, block := range f.Blocks {
		n += len(block.Instrs)
	}
	return n
}

// CountUses returns how often each register is read, in the memory of buffer.
func (f *Func) CountUses(buffer []int32) []int32 {
	uses := append(buffer[:0], make([]int32, len(f.IsVar))...)
	for _, block := range f.Blocks {
		for i := range block.Instrs {
			f.Uses(&block.Instrs[i], func(r *Ref) { uses[max(*r, 0)]++ })
		}
	}
	return uses
}

// Args returns the arguments of a call, or the values of a return.
func (f *Func) Args(in *Instr) []Ref { return f.Lists[in.B : in.B+in.C] }

// Rets returns the registers that receive the results of a call.
func (f *Func) Rets(in *Instr) []Ref { return f.Lists[in.B+in.C : in.B+in.C+in.D] }

// Uses calls visit with each operand that in reads.
func (f *Func) Uses(in *Instr, visit func(*Ref)) {
	if in.A != 0 {
		visit(&in.A)
	}
	if in.Op.HasList() {
		args := f.Args(in)
		for i := range args {
			visit(&args[i])
		}
		return
	}
	if in.B != 0 {
		visit(&in.B)
	}
	if in.C != 0 {
		visit(&in.C)
	}
	if in.D != 0 {
		visit(&in.D)
	}
}

// Defs calls visit with each register that in writes.
func (f *Func) Defs(in *Instr, visit func(Ref)) {
	if in.Dst != 0 {
		visit(in.Dst)
	} else if in.Op.IsCall() {
		for _, r := range f.Rets(in) {
			visit(r)
		}
	}
}

// Host is a Go function that code can call.
type Host struct {
	Name            string
	Params, Results int

	// Call may use the arena, add functions and call the engine again. An error
	// ends the engine's call with a Trap that wraps it.
	Call func(args, results []int64) error

	// Pure promises that Call touches nothing but its two slices.
	Pure bool

	id int32
}

// Table maps one or two bytes, each taken modulo 16, to a byte.
type Table struct {
	Rows, Columns int // the part that matters
	Entries       [16][16]byte

	id   int32
	addr int64 // of its copy in the arena, if it has one
}

// Flat returns the entries, row after row.
func (t *Table) Flat() []byte {
	flat := make([]byte, 0, 256)
	for _, row := range t.Entries {
		flat = append(flat, row[:]...)
	}
	return flat
}

// Module is a program and its memory.
type Module struct {
	Arena  *Arena
	Funcs  []*Func // by ID; entry 0 is nil
	Hosts  []*Host
	Tables []*Table

	// Poll, if set, is called every few milliseconds while code runs. An error
	// ends the engine's call with a Trap that wraps it.
	Poll func() error

	// OnEffect, if set, is called before each host function that is not pure.
	OnEffect func()

	// OnCompile, if set, is called when an engine starts to make code, and what it returns at the end.
	OnCompile func() (done func())

	workspaces []*workspace
	graph      Graph
	homes      []int32
}

// NewModule returns an empty module, which must be closed.
func NewModule() (*Module, error) {
	arena, err := newArena()
	if err != nil {
		return nil, err
	}
	return &Module{Arena: arena, Funcs: []*Func{nil}}, nil
}

// Close releases the arena.
func (m *Module) Close() error { return m.Arena.release() }

// Declare adds a function with no body. Calls to it can be built at once.
func (m *Module) Declare(name string, params, results int) *Func {
	f := &Func{Name: name, ID: int64(len(m.Funcs)), Params: params, Results: results}
	m.Funcs = append(m.Funcs, f)
	return f
}

// Define adds a function whose body is what body builds.
func (m *Module) Define(name string, params, results int, body func(b *Builder)) *Func {
	b := m.Build(m.Declare(name, params, results))
	body(b)
	return b.Finish()
}

// Host adds a host function.
func (m *Module) Host(name string, params, results int, call func(args, results []int64) error) *Host {
	h := &Host{Name: name, Params: params, Results: results, id: int32(len(m.Hosts))}
	h.Call = func(args, results []int64) error {
		if !h.Pure && m.OnEffect != nil {
			m.OnEffect()
		}
		return call(args, results)
	}
	m.Hosts = append(m.Hosts, h)
	return h
}

// Table returns the table with these rows, at most 16 of at most 16 bytes. A
// table for [Builder.Map1] has one row. Operands must lie within the rows given.
func (m *Module) Table(rows ...[]byte) *Table {
	var entries [16][16]byte
	for i, row := range rows {
		copy(entries[i][:], row)
	}
	for _, t := range m.Tables {
		if t.Rows == len(rows) && t.Columns == len(rows[0]) && t.Entries == entries {
			return t
		}
	}
	t := &Table{Rows: len(rows), Columns: len(rows[0]), Entries: entries, id: int32(len(m.Tables))}
	m.Tables = append(m.Tables, t)
	return t
}
