package x86

import "github.com/riser-sim/riser/vm/internal/x86/arch"

// taskSwitch is the cause of a task switch.
type taskSwitch uint8

const (
	taskJump taskSwitch = iota
	taskCall            // or an interrupt
	taskReturn
)

// Fields that only a 32-bit TSS has (SDM 3, figure 8-2).
const (
	taskCR3  = 0x1c
	taskTrap = 0x64
)

// taskLayout places the saved registers in a TSS: EIP, EFLAGS, the general
// registers, the segment selectors and the LDT's, one word each.
type taskLayout struct {
	start    uint64
	word     uint8
	segments int
	minLimit uint32
}

const (
	wordIP = iota
	wordFlags
	wordRegisters
	wordSegments = wordRegisters + 8
)

func layoutOf(tss *arch.Segment) taskLayout {
	if isTSS32(tss) {
		return taskLayout{start: 0x20, word: 4, segments: 6, minLimit: 0x67}
	}
	return taskLayout{start: 0x0e, word: 2, segments: 4, minLimit: 0x2b}
}

func (l taskLayout) offset(word int) uint64 { return l.start + uint64(word)*uint64(l.word) }

func isTSS32(tss *arch.Segment) bool { return tss.Type()&^arch.TypeBusy == arch.TypeTSS32 }

func taskWordSize(tss *arch.Segment) uint8 { return layoutOf(tss).word }

// taskField reads a field of the current TSS.
func (c *CPU) taskField(offset uint64, size uint8) uint64 {
	if offset+uint64(size)-1 > uint64(c.s.TR.Limit) {
		c.throwSelector(vectorTS, c.s.TR.Selector)
	}
	return c.loadSystem(c.s.TR.Base+offset, size)
}

func (c *CPU) taskDescriptor(selector uint16, busy bool, vector uint8) descriptor {
	d := c.systemDescriptor(selector, vector)
	kind := d.Type() ^ uint16(bit(busy)*arch.TypeBusy)
	if kind != arch.TypeTSS32 && (kind != arch.TypeTSS16 || c.longMode()) {
		c.throwSelector(vector, selector)
	}
	c.requirePresent(&d, vectorNP)
	return d
}

// switchTask follows SDM 3, 8.3.
func (c *CPU) switchTask(selector uint16, how taskSwitch) {
	vector := uint8(vectorGP)
	if how == taskReturn {
		vector = vectorTS
	}
	tss := c.taskDescriptor(selector, how == taskReturn, vector)
	layout := layoutOf(&tss.Segment)
	if tss.Limit < layout.minLimit {
		c.throwSelector(vectorTS, selector)
	}
	c.probeLinear(tss.Base, uint64(layout.minLimit)+1, read, false)
	c.saveTask(how)
	if how == taskCall {
		c.storeSystem(tss.Base, 2, uint64(c.s.TR.Selector))
	}
	c.setTypeBits(&tss, arch.TypeBusy)
	c.s.TR = tss.Segment
	c.loadTask(layout, how)
}

func (c *CPU) saveTask(how taskSwitch) {
	s := c.s
	layout, flags := layoutOf(&s.TR), s.RFLAGS
	if how == taskReturn {
		flags &^= arch.NT
	}
	end := layout.offset(wordSegments + layout.segments)
	if end-1 > uint64(s.TR.Limit) {
		c.throwSelector(vectorTS, s.TR.Selector)
	}
	c.probeLinear(c.wrap(s.TR.Base+layout.start), end-layout.start, write, false)
	c.storeSystem(s.TR.Base+layout.offset(wordIP), layout.word, c.next)
	c.storeSystem(s.TR.Base+layout.offset(wordFlags), layout.word, flags)
	for i, v := range s.GPR[:arch.R8] {
		c.storeSystem(s.TR.Base+layout.offset(wordRegisters+i), layout.word, v)
	}
	for i := range layout.segments {
		c.storeSystem(s.TR.Base+layout.offset(wordSegments+i), 2, c.selector(i))
	}
	if how != taskCall {
		at := s.GDTR.Base + uint64(s.TR.Selector&^7) + 5
		c.storeSystem(at, 1, c.loadSystem(at, 1)&^arch.TypeBusy)
	}
}

// loadTask loads the task in TR. A fault from its segments belongs to the new task.
func (c *CPU) loadTask(layout taskLayout, how taskSwitch) {
	s := c.s
	var words [wordSegments + 7]uint64
	for i := range wordSegments + layout.segments + 1 {
		words[i] = c.taskField(layout.offset(i), layout.word)
	}
	ldt := uint16(words[wordSegments+layout.segments])
	clear(words[wordSegments+layout.segments:])
	if layout.word == 4 {
		s.DebugTraps |= c.taskField(taskTrap, 1) & 1 * arch.DR6BT
		if c.paging() {
			c.setCR3(c.taskField(taskCR3, 4))
		}
	}

	s.RIP, c.next = words[wordIP], words[wordIP]
	s.RFLAGS = words[wordFlags]&arch.FlagsDefined | arch.FlagsFixed | bit(how == taskCall)*arch.NT
	for i := range s.GPR[:arch.R8] {
		s.GPR[i] = words[wordRegisters+i] | 0xffffffff&^arch.Mask(layout.word)
	}
	for i := range s.Seg {
		s.Seg[i] = arch.Segment{Selector: uint16(words[wordSegments+i])}
	}
	s.LDTR = arch.Segment{Selector: ldt}
	s.CR0 |= arch.CR0TS
	s.DR[7] &^= localBreakpointEnables
	defer c.refresh()
	c.loadTaskSegments()
}

func (c *CPU) loadTaskSegments() {
	s := c.s
	if s.CPL = rpl(s.Seg[arch.CS].Selector); c.flag(arch.VM) {
		s.CPL = 3
	}
	s.LDTR = c.localTable(s.LDTR.Selector, vectorTS, vectorTS)
	if c.flag(arch.VM) {
		for i := range s.Seg {
			s.Seg[i] = v86Segment(s.Seg[i].Selector)
		}
		return
	}
	s.Seg[arch.SS] = c.stackSegment(s.Seg[arch.SS].Selector, s.CPL, false, vectorTS)
	cs := c.descriptor(s.Seg[arch.CS].Selector, vectorTS)
	c.checkCode(&cs, s.CPL, vectorTS)
	c.setTypeBits(&cs, arch.SegAccessed)
	s.Seg[arch.CS] = cs.Segment
	for _, index := range [...]int{arch.ES, arch.DS, arch.FS, arch.GS} {
		s.Seg[index] = c.dataSegment(s.Seg[index].Selector, vectorTS)
	}
}
