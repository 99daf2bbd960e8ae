package native

import (
	"github.com/riser-sim/riser/internal/amd64"
	"github.com/riser-sim/riser/vhdl/internal/ir"
)

// A function longer than this burns fuel even if it has no loop and calls nothing.
const unmetered = 512

// outOfLine is a failed check, or else a poll, at the end of the function.
type outOfLine struct {
	label, resume amd64.Label
	site          ir.Site
	args          [3]ir.Ref
}

func (c *compiler) emitFunction() {
	c.Reset(c.engine.code.Next())
	c.later, c.tables = c.later[:0], c.tables[:0]
	layout := make([]*ir.Block, 0, len(c.blocks)+1)
	for _, cold := range [...]bool{false, true} {
		for i, block := range c.f.Blocks {
			if c.blocks[i].cold == cold {
				c.blocks[i].label, layout = c.NewLabel(), append(layout, block)
			}
		}
	}
	c.Align(16)
	c.entry = c.PC()
	c.prologue()
	for i, block := range layout {
		var next amd64.Label
		if i+1 < len(layout) {
			next = c.label(layout[i+1])
		}
		c.emitBlock(block, next)
	}
	for _, piece := range c.later {
		c.Bind(piece.label)
		if piece.resume == 0 {
			c.trap(piece.site, piece.args)
			continue
		}
		c.callOut(c.engine.stubs.poll, exit{})
		c.Jmp(piece.resume)
	}
	c.emitTables()
}

func (c *compiler) label(block *ir.Block) amd64.Label { return c.blocks[block.Index].label }

func (c *compiler) emitBlock(block *ir.Block, next amd64.Label) {
	info := &c.blocks[block.Index]
	c.Bind(info.label)
	if info.loopEnd != 0 {
		c.burnFuel(info.loopEnd - info.start)
	}
	calls := c.calls[info.nextCall:]
	for i := range block.Instrs {
		switch in := &block.Instrs[i]; {
		case c.regs[in.Dst].folded:
		case in.Op == ir.OpCall || in.Op == ir.OpCallIndirect:
			c.call(in, calls[0].saved)
			calls = calls[1:]
		case in.Op.IsTerminator():
			c.terminate(block, next)
		default:
			c.instr(in)
		}
	}
}

func (c *compiler) burnFuel(amount int32) {
	poll := outOfLine{label: c.NewLabel()}
	c.ALUImm(amd64.Sub, 8, fuel, int64(amount))
	c.Jcc(amd64.Less, poll.label)
	poll.resume = c.Here()
	c.later = append(c.later, poll)
}

// failure returns a label that traps with the given values.
func (c *compiler) failure(site ir.Site, x, y, z ir.Ref) amd64.Label {
	c.later = append(c.later, outOfLine{label: c.NewLabel(), site: site, args: [3]ir.Ref{x, y, z}})
	return c.later[len(c.later)-1].label
}

func (c *compiler) trap(site ir.Site, args [3]ir.Ref) {
	check, exits := exit{site: site}, &c.engine.exits
	for i, r := range args {
		if n, ok := c.number(r); ok {
			check.args[i], exits.consts = ^home(len(exits.consts)), append(exits.consts, n)
		} else if r != 0 {
			check.args[i] = c.regs[r].home
		}
	}
	c.callOut(c.engine.stubs.trap, check)
}

func (c *compiler) callOut(target uintptr, x exit) {
	c.CallTo(target)
	c.recordExit(x)
}

// recordExit describes the call that was just written.
func (c *compiler) recordExit(x exit) {
	exits := &c.engine.exits
	x.after, x.frame = uint32(c.PC()-exits.origin), c.frame
	exits.list = append(exits.list, x)
}

func (c *compiler) instr(in *ir.Instr) {
	switch size := amd64.Size(in.Size); {
	case in.Op == ir.OpMove:
		c.move(in.Dst, in.A)
	case setsFlags(in.Op):
		c.setTruth(in.Dst, c.compare(in))
	case in.Op.IsArithmetic():
		c.arithmetic(in)
	case in.Op == ir.OpSelect:
		c.choose(in)
	case in.Op.IsChecked():
		c.checked(in)
	case in.Op == ir.OpTrapIf:
		c.jumpIf(in.A, true, c.failure(in.Site, in.B, in.C, in.D))
	case in.Op == ir.OpCheckRange:
		c.checkRange(in)
	case in.Op == ir.OpLoad:
		c.Movzx(size, c.target(in.Dst), c.accessed(in))
		c.commit(in.Dst, c.target(in.Dst))
	case in.Op == ir.OpLoadSigned:
		c.Movsx(8, size, c.target(in.Dst), c.accessed(in))
		c.commit(in.Dst, c.target(in.Dst))
	case in.Op == ir.OpStore && isALU(c.foldedDef(in.B).Op):
		c.update(in, c.foldedDef(in.B))
	case in.Op == ir.OpStore:
		c.store(size, c.accessed(in), in.B)
	case in.Op.IsBulk():
		c.bulk(in)
	case in.Op == ir.OpCallHost:
		c.callHost(in)
	}
}

func (c *compiler) move(dst, src ir.Ref) {
	switch h := c.regs[dst].home; {
	case h == nowhere || src > 0 && c.regs[src].home == h:
	case h.isRegister():
		c.load(amd64.Reg(h), src)
	default:
		c.store(8, slot(h), src)
	}
}
