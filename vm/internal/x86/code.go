package x86

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
	"github.com/riser-sim/riser/vm/internal/x86/jit"
	"github.com/riser-sim/riser/vm/internal/x86/tlb"
)

const (
	maxBlockInsts = 48
	recentBlocks  = 1 << 15

	// maxCodeCost bounds the cache, in decoded instructions; a view counts as
	// viewCost of them. A full cache is emptied.
	maxCodeCost = 2 << 20
	viewCost    = 32
)

// codeCache holds decoded instructions.
type codeCache struct {
	pages   []*codePage          // nil once dropped
	views   []*view              // by id; nil once dropped
	recent  [recentBlocks]*block // by a hash of the address
	cost    int
	decoded [maxBlockInsts]decode.Inst
}

// codePage is a physical page from which instructions were decoded.
type codePage struct {
	frame *frame
	used  [arch.PageSize / 64]uint64 // a bit for each byte of them
	end   uint64                     // offset past the last such byte
	views []*view

	blocks   []*block // of all views
	isTail   bool     // an instruction of the page before ends in it
	rewrites int      // stores to its code since any was decoded
	retired  int      // its traces that such stores have ended
}

// view is a code page as seen at one linear address. It is current while the
// TLB holds its id for that address.
type view struct {
	id     uint32
	linear uint64
	phys   uint64
	page   *codePage
	blocks map[blockKey]*block
}

type blockKey uint32

func keyOf(pc uint64, mode decode.Mode) blockKey {
	return blockKey(pc&arch.PageMask | uint64(mode)<<arch.PageShift)
}

// block is a run of instructions in one page that ends at the first branch.
// An instruction that straddles two pages is a block by itself.
type block struct {
	pc    uint64
	mode  decode.Mode // 0 once it is dropped
	size  uint16      // in its page
	id    uint32      // of its view
	tail  uint32      // of the view that holds the end of a straddling instruction
	insts []decode.Inst

	runs           uint32      // by the interpreter
	taken, untaken uint32      // how those ended
	units          []*jit.Unit // the traces that start here
	within         []*jit.Unit // and all that pass through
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
	slot := &c.code.recent[(pc^pc>>15)%recentBlocks]
	b := *slot
	if b != nil && b.pc == pc && b.mode == c.codeMode && b.id == c.tlb.Code[tlb.Index(pc)] &&
		(b.tail == 0 || b.tail == c.tlb.Code[tlb.Index(pc+arch.PageSize)]) {
		return b
	}
	if c.code.cost > maxCodeCost {
		c.flushCode()
	}
	*slot = c.loadBlock(pc)
	return *slot
}

func (c *CPU) loadBlock(pc uint64) *block {
	if !c.in64BitMode() && c.s.RIP >= c.codeEnd {
		c.throwGP(0)
	}
	v := c.viewAt(pc)
	if v == nil {
		return nil
	}
	key := keyOf(pc, c.codeMode)
	b := v.blocks[key]
	if b == nil {
		if b = c.decodeBlock(v, pc); b != nil {
			v.blocks[key], v.page.blocks = b, append(v.page.blocks, b)
		}
	} else if b.tail != 0 {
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
	v := &view{id: uint32(len(c.code.views)), linear: linear, phys: phys, page: page, blocks: map[blockKey]*block{}}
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
	c.markCode(v, start, end)
	c.code.cost += n + 3
	return &block{pc: pc, mode: c.codeMode, size: uint16(end - start), id: v.id, insts: append([]decode.Inst(nil), insts[:n]...)}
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
	insts := make([]decode.Inst, 1)
	if !decode.Decode(&insts[0], code[:], c.codeMode) || uint64(insts[0].Len) <= head {
		return nil
	}
	c.markCode(v, start, arch.PageSize)
	c.markCode(next, 0, uint64(insts[0].Len)-head)
	next.page.isTail = true
	c.code.cost += 3
	return &block{pc: pc, mode: c.codeMode, size: uint16(head), id: v.id, tail: next.id, insts: insts}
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
