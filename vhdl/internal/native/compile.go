package native

import (
	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// compiler turns one function at a time into code, and keeps its memory for the next.
type compiler struct {
	amd64.Assembler
	engine *Engine
	modern bool // AVX2, BMI and the bit counts may be used

	f      *ir.Func
	regs   []register
	uses   []int32
	graph  ir.Graph
	blocks []blockInfo
	calls  []callInfo
	order  []ir.Ref // the registers that need a home

	countsDepth bool  // the function calls others of the module
	frame       int32 // in words
	entry       uintptr
	later       []outOfLine
	tables      []jumpTable
	cut         []piece
}

// register is what the compiler knows of an IR register.
type register struct {
	def    *ir.Instr // of a temporary, unless a call defines it
	folded bool      // computed as part of each instruction that uses it

	// For folding.
	block, epoch int32
	readsMemory  bool
	offsetUses   int32

	interval
	shares ir.Ref // the variable in whose home it lives
	hint   ir.Ref // a register whose home would save a move
	prefer home
	home   home
	zeroed bool // a variable that may be read before it is set
}

type blockInfo struct {
	label      amd64.Label
	start, end int32 // positions of the label and the terminator
	cold       bool
	frequency  int64
	loop       int32 // the head of the innermost loop that it lies in, or -1
	outer      int32 // for a head, that of the next loop out
	loopEnd    int32 // for a head, the last position in its loop; otherwise 0
	nextCall   int32 // index in calls
}

func (c *compiler) compile(f *ir.Func) []byte {
	c.f, c.countsDepth = f, false
	c.regs, c.blocks = ir.Zeroed(c.regs, len(f.IsVar)), ir.Zeroed(c.blocks, len(f.Blocks))
	for _, block := range f.Blocks {
		for i := range block.Instrs {
			in := &block.Instrs[i]
			c.countsDepth = c.countsDepth || in.Op == ir.OpCall || in.Op == ir.OpCallIndirect
			if in.Op.IsBulk() {
				c.callLibrary(in)
			}
		}
	}
	c.fold()
	c.findIntervals()
	c.allocate()
	c.emitFunction()
	return c.Finish()
}

// number returns the value of a constant.
func (c *compiler) number(r ir.Ref) (int64, bool) {
	if r >= 0 {
		return 0, false
	}
	return c.f.Consts[^r], true
}

// immediate returns the value of a constant that an instruction can hold.
func (c *compiler) immediate(r ir.Ref) (int64, bool) {
	n, ok := c.number(r)
	return n, ok && amd64.FitsInt32(n)
}
