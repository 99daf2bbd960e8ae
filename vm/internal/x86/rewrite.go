package x86

import (
	"iter"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/decode"
)

// A store to code drops the blocks that it touches. The whole page goes once it
// seems to be put to another use, or has left many dead traces to jump through.
const (
	maxRewritesInARow = 4
	maxRetiredUnits   = 64
)

// markCode makes stores to a range of a page come to codeWritten.
func (c *CPU) markCode(v *view, start, end uint64) {
	v.page.mark(start, end, true)
	if v.page.rewrites = 0; end > v.page.end {
		v.page.end = end
		c.mmu.dropWriters(v.phys)
	}
}

// byteMask returns the bits that a range has in a word of codePage.used.
func byteMask(word, start, end uint64) uint64 {
	return (1<<(end-64*word) - 1) &^ (1<<(start-min(start, 64*word)) - 1)
}

func (p *codePage) mark(start, end uint64, used bool) {
	for word := start / 64; 64*word < end; word++ {
		mask := byteMask(word, start, end)
		p.used[word] = p.used[word]&^mask | mask*bit(used)
	}
}

func (p *codePage) uses(start, end uint64) bool {
	for word := start / 64; 64*word < end; word++ {
		if p.used[word]&byteMask(word, start, end) != 0 {
			return true
		}
	}
	return false
}

// extent returns the offsets in its page that a block starts and ends at.
func (b *block) extent() (start, end uint64) {
	start = b.pc & arch.PageMask
	return start, start + uint64(b.size)
}

// overlapping yields the link to each block that has bytes in a range. The block may be unlinked.
func (p *codePage) overlapping(start, end uint64) iter.Seq[**block] {
	return func(yield func(**block) bool) {
		for _, v := range p.views {
			for at := (start - min(start, maxBlockInsts*decode.MaxLen)) &^ (lineBytes - 1); at < end; at += lineBytes {
				for link := v.line(at); *link != nil; {
					b := *link
					if from, to := b.extent(); from < end && start < to && !yield(link) {
						return
					}
					if *link == b {
						link = &b.sibling
					}
				}
			}
		}
	}
}

// codeWritten is told of a store to a code page.
func (c *CPU) codeWritten(phys, size uint64) {
	page, start := c.codePage(phys), phys&arch.PageMask
	end := start + size
	if !page.uses(start, end) {
		return
	}
	mayStraddle := start < decode.MaxLen && page.isTail || end > arch.PageSize-decode.MaxLen
	if page.rewrites++; mayStraddle || page.rewrites > maxRewritesInARow || !c.dropBlocks(page, start, end) {
		c.dropCode(phys)
	}
}

// dropBlocks forgets the code in a range of a page, and reports whether the rest is worth keeping.
func (c *CPU) dropBlocks(page *codePage, start, end uint64) bool {
	n, low, high := &c.native, start, end
	c.recheck, n.resume = true, 0
	n.drops++
	for link := range page.overlapping(start, end) {
		b := *link
		for p := b.traces; p != nil; p = p.next {
			if page.retired++; page.retired > maxRetiredUnits || n.Full() {
				return false
			}
			n.Retire(p.unit)
		}
		from, to := b.extent()
		low, high, *link = min(low, from), max(high, to), b.sibling
		page.blocks--
	}
	if !page.isTail || low >= decode.MaxLen {
		page.mark(low, high, false)
	}
	for link := range page.overlapping(low, high) {
		from, to := (*link).extent()
		page.mark(from, to, true)
	}
	return page.blocks > 0
}

// dropCode forgets the code of one page. Whatever still leads into it checks
// the view's id first, so nothing has to be unlinked.
func (c *CPU) dropCode(phys uint64) {
	page := c.codePage(phys)
	for _, v := range page.views {
		c.code.views[v.id] = nil
		c.mmu.dropCode(v.linear)
	}
	c.code.pages[page.frame.code] = nil
	page.frame.code = 0
	c.recheck = true
}

func (c *CPU) ramWritten(phys, size uint64) {
	frame := &c.mmu.frames[phys>>arch.PageShift]
	if frame.code != 0 {
		c.codeWritten(phys, size)
	}
	if frame.tableShift != 0 {
		c.mmu.tableWritten(phys, size)
	}
}

func (c *CPU) ramRerouted() { c.mmu.flush() }
