package x86

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/arena"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
	"github.com/riser-sim/riser/vm/internal/x86/jit"
	"github.com/riser-sim/riser/vm/internal/x86/tlb"
)

const (
	maxBlockInsts = 48

	// lineBytes is how much of a page shares one list of the blocks that start there.
	lineBytes = 16

	// The cache's size is counted in decoded instructions, and a block and a
	// view count as several. A full cache is emptied.
	blockCost = 3
	viewCost  = 60
)

// codeCache holds decoded instructions.
type codeCache struct {
	pages []*codePage // nil once dropped
	views []*view     // by id; nil once dropped
	cost  int

	blocks  arena.Arena[block]
	insts   arena.Arena[decode.Inst]
	decoded [maxBlockInsts]decode.Inst
}

// codePage is a physical page from which instructions were decoded.
type codePage struct {
	frame *frame
	used  [arch.PageSize / 64]uint64 // a bit for each byte of them
	end   uint64                     // offset past the last such byte
	views []*view

	blocks   int  // in all views
	isTail   bool // an instruction of the page before ends in it
	rewrites int  // stores to its code since any was decoded
	retired  int  // its traces that such stores have ended
}

// view is a code page as seen at one linear address. It is current while the
// TLB holds its id for that address.
type view struct {
	id     uint32
	linear uint64
	phys   uint64
	page   *codePage
	lines  [arch.PageSize / lineBytes]*block
}

func (v *view) line(pc uint64) **block { return &v.lines[pc&arch.PageMask/lineBytes] }

func (v *view) find(pc uint64, mode decode.Mode) *block {
	b := *v.line(pc)
	for b != nil && (b.pc != pc || b.mode != mode) {
		b = b.sibling
	}
	return b
}

// block is a run of instructions in one page that ends at the first branch.
// An instruction that straddles two pages is a block by itself.
type block struct {
	pc      uint64
	sibling *block // in its line
	insts   []decode.Inst
	mode    decode.Mode
	size    uint16 // in its page
	id      uint32 // of its view
	tail    uint32 // of the view that holds the end of a straddling instruction

	runs           uint32 // by the interpreter
	taken, untaken uint32 // how those ended
	traces         *passage
}

// passage is an element of a list of the traces that pass through a block.
type passage struct {
	unit   *jit.Unit
	next   *passage
	starts bool
}

func (cc *codeCache) clear() {
	*cc = codeCache{pages: []*codePage{nil}, views: []*view{nil}}
}

// flushCode forgets all decoded and translated code.
func (c *CPU) flushCode() {
	for _, page := range c.code.pages {
		if page != nil {
			page.frame.code = 0
		}
	}
	c.code.clear()
	c.native.flush()
	c.mmu.flush()
}

// findBlock returns the block at RIP, or nil if the code there is not in RAM.
func (c *CPU) findBlock() *block {
	pc := c.PC()
	if v := c.code.views[c.tlb.Code[tlb.Index(pc)]]; v != nil {
		if b := v.find(pc, c.codeMode); b != nil && (b.tail == 0 || b.tail == c.tlb.Code[tlb.Index(pc+arch.PageSize)]) {
			return b
		}
	}
	if c.code.cost > c.maxCodeCost {
		c.flushCode()
	}
	return c.loadBlock(pc)
}

func (c *CPU) loadBlock(pc uint64) *block {
	if !c.in64BitMode() && c.s.RIP >= c.codeEnd {
		c.throwGP(0)
	}
	v := c.viewAt(pc)
	if v == nil {
		return nil
	}
	b := v.find(pc, c.codeMode)
	if b == nil {
		return c.decodeBlock(v, pc)
	}
	if b.tail != 0 {
		if next := c.nextView(v, pc); next == nil || next.id != b.tail {
			c.dropCode(v.phys)
			return nil
		}
	}
	return b
}

// viewAt returns the current view of a linear address, or nil if it is not in RAM.
func (c *CPU) viewAt(linear uint64) *view {
	linear &^= arch.PageMask
	if v := c.code.views[c.tlb.Code[tlb.Index(linear)]]; v != nil && v.linear == linear {
		return v
	}
	phys := c.physical(linear, fetch, c.user())
	if c.ram.Route(phys)&WriteOnly != 0 {
		return nil
	}
	v := c.viewOf(linear, phys)
	c.mmu.fillCode(linear, c.user(), v.id)
	return v
}

// nextView returns the view of the page after v, for the instruction at pc.
func (c *CPU) nextView(v *view, pc uint64) *view {
	next := v.linear + arch.PageSize
	if !c.in64BitMode() && (next>>32 != 0 || c.s.RIP+next-pc >= c.codeEnd) {
		return nil
	}
	tail := c.viewAt(next)
	if c.code.views[v.id] == nil {
		return nil // the page walk wrote to the code
	}
	return tail
}

// codePage returns what is known of the code at a physical address, or nil.
func (c *CPU) codePage(phys uint64) *codePage {
	return c.code.pages[c.mmu.frames[phys>>arch.PageShift].code]
}

func (c *CPU) viewOf(linear, phys uint64) *view {
	page := c.codePage(phys)
	if page == nil {
		page = &codePage{frame: &c.mmu.frames[phys>>arch.PageShift]}
		page.frame.code = uint32(len(c.code.pages))
		c.code.pages = append(c.code.pages, page)
	}
	for _, v := range page.views {
		if v.linear == linear {
			return v
		}
	}
	v := &view{id: uint32(len(c.code.views)), linear: linear, phys: phys, page: page}
	page.views = append(page.views, v)
	c.code.views = append(c.code.views, v)
	c.code.cost += viewCost
	return v
}

func (c *CPU) decodeBlock(v *view, pc uint64) *block {
	insts := &c.code.decoded
	code := c.ram.data[v.phys : v.phys+arch.PageSize]
	start := pc & arch.PageMask
	end, n := start, 0
	for n < len(insts) && decode.Decode(&insts[n], code[end:], c.codeMode) {
		end += uint64(insts[n].Len)
		if n++; insts[n-1].Op.EndsBlock() || c.debugger.splits(v.linear+end) {
			break
		}
	}
	if n == 0 {
		return c.decodeStraddling(v, pc)
	}
	return c.addBlock(v, pc, end-start, insts[:n])
}

func (c *CPU) addBlock(v *view, pc, size uint64, insts []decode.Inst) *block {
	cc := &c.code
	b := cc.blocks.New()
	b.pc, b.mode, b.size, b.id, b.insts = pc, c.codeMode, uint16(size), v.id, cc.insts.Take(len(insts))
	copy(b.insts, insts)
	b.sibling, *v.line(pc) = *v.line(pc), b
	c.markCode(v, pc&arch.PageMask, pc&arch.PageMask+size)
	v.page.blocks++
	cc.cost += len(insts) + blockCost
	return b
}

func (c *CPU) decodeStraddling(v *view, pc uint64) *block {
	start := pc & arch.PageMask
	head := arch.PageSize - start
	if head >= decode.MaxLen {
		return nil
	}
	next := c.nextView(v, pc)
	if next == nil {
		return nil
	}
	var code [decode.MaxLen]byte
	copy(code[:head], c.ram.data[v.phys+start:])
	copy(code[head:], c.ram.data[next.phys:])
	insts := c.code.decoded[:1]
	if !decode.Decode(&insts[0], code[:], c.codeMode) || uint64(insts[0].Len) <= head {
		return nil
	}
	c.markCode(next, 0, uint64(insts[0].Len)-head)
	next.page.isTail = true
	b := c.addBlock(v, pc, head, insts)
	b.tail = next.id
	return b
}

// fetchUncached reads the instruction at RIP, and not a byte more.
func (c *CPU) fetchUncached(in *decode.Inst) {
	var code [decode.MaxLen]byte
	for n := range uint64(len(code)) {
		linear := c.PC() + n
		if !c.in64BitMode() {
			if linear = uint64(uint32(linear)); c.s.RIP+n >= c.codeEnd {
				break
			}
		}
		code[n] = byte(c.readPhysical(c.physical(linear, fetch, c.user()), 1))
		if decode.Decode(in, code[:n+1], c.codeMode) {
			return
		}
	}
	c.throwGP(0)
}
