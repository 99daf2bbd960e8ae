package x86

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/riser-sim/riser/vm/internal/x86/arch"
)

// Bits are some bits of a register or of a byte of RAM.
type Bits struct {
	At          uint64 // a number from RegisterBit, or a physical address
	Mask, Value uint64
}

// Holding returns the bits with all of them at a value.
func (b Bits) Holding(value bool) Bits { return Bits{b.At, b.Mask, b.Mask * bit(value)} }

func (b Bits) apply(v uint64) uint64 { return v&^b.Mask | b.Value&b.Mask }

// Stuck lists the bits that keep their value whatever is written to them.
type Stuck struct{ Registers, Memory []Bits }

// stick adds to a list that is ordered by At.
func stick(list []Bits, b Bits) []Bits {
	i, found := findBits(list, b.At)
	if !found {
		return slices.Insert(list, i, b)
	}
	list[i].Mask, list[i].Value = list[i].Mask|b.Mask, b.apply(list[i].Value)
	return list
}

func findBits(list []Bits, at uint64) (int, bool) {
	return slices.BinarySearchFunc(list, at, func(b Bits, at uint64) int { return cmp.Compare(b.At, at) })
}

// The 64-bit words of the registers, as snapshots number them. The general registers come first.
const (
	wordRIP = 16 + iota
	wordRFLAGS
	wordCR0
	wordCR2
	wordCR3
	wordCR4
	wordEFER
	wordMXCSR
	wordXMM
	wordCount = wordXMM + 32
)

var wordNames = [wordXMM]string{
	"rax", "rcx", "rdx", "rbx", "rsp", "rbp", "rsi", "rdi", "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15",
	"rip", "rflags", "cr0", "cr2", "cr3", "cr4", "efer", "mxcsr",
}

func findRegister(name string) (word, bits int, err error) {
	lower := strings.ToLower(name)
	for word, full := range wordNames {
		hasLowHalf := word < arch.R8 || word == wordRIP || word == wordRFLAGS
		switch {
		case lower == full && word == wordMXCSR, hasLowHalf && lower == "e"+full[1:]:
			return word, 32, nil
		case lower == full:
			return word, 64, nil
		}
	}
	for n := range 16 {
		if lower == fmt.Sprint("xmm", n) {
			return wordXMM + 2*n, 128, nil
		}
	}
	return 0, 0, fmt.Errorf("the processor has no register %q: it has rax to r15, rip, rflags, eax to edi, eip, eflags, "+
		"cr0, cr2, cr3, cr4, efer, xmm0 to xmm15 and mxcsr", name)
}

// RegisterBits returns the width of a named register.
func RegisterBits(name string) (int, error) {
	_, bits, err := findRegister(name)
	return bits, err
}

// RegisterBit finds a bit of a named register.
func RegisterBit(name string, n int) (Bits, error) {
	word, bits, err := findRegister(name)
	if err != nil {
		return Bits{}, err
	}
	if n < 0 || n >= bits {
		return Bits{}, fmt.Errorf("%s has no bit %d: count from 0 to %d", name, n, bits-1)
	}
	return Bits{At: uint64(word + n/64), Mask: 1 << (n % 64)}, nil
}

// changeWord edits a word of the registers. The reserved bits of RFLAGS are not stored, and so cannot change.
func (c *CPU) changeWord(word uint64, edit func(uint64) uint64) {
	s := c.s
	switch {
	case word < wordRIP:
		s.GPR[word] = edit(s.GPR[word])
		return
	case word >= wordXMM:
		half := &s.XMM[(word-wordXMM)/2][(word-wordXMM)%2]
		*half = edit(*half)
		return
	case word == wordMXCSR:
		s.MXCSR = uint32(edit(uint64(s.MXCSR)))
	default:
		register := [...]*uint64{&s.RIP, &s.RFLAGS, &s.CR0, &s.CR2, &s.CR3, &s.CR4, &s.EFER}[word-wordRIP]
		old := *register
		if *register = edit(old); *register != old && word >= wordCR0 {
			c.mmu.flush()
		}
	}
	s.RFLAGS = s.RFLAGS&arch.FlagsDefined | arch.FlagsFixed
	c.refresh()
}

// FlipRegister inverts bits.
func (c *CPU) FlipRegister(b Bits) { c.changeWord(b.At, func(v uint64) uint64 { return v ^ b.Mask }) }

// StickRegister holds bits from now on, which takes interpreting each instruction by itself.
func (c *CPU) StickRegister(b Bits) {
	c.stuck = stick(c.stuck, b)
	c.holdRegisters()
	c.refresh()
}

func (c *CPU) holdRegisters() {
	for _, b := range c.stuck {
		c.changeWord(b.At, b.apply)
	}
}

// Flip inverts bits of a byte of RAM.
func (r *RAM) Flip(b Bits) { r.Write(b.At, []byte{r.data[b.At] ^ byte(b.Mask)}) }

// StickMemory holds bits of a byte of RAM from now on. Its page gets no write entry in the TLB.
func (c *CPU) StickMemory(b Bits) {
	c.ram.stuck = stick(c.ram.stuck, b)
	c.ram.Flip(Bits{At: b.At})
	c.mmu.dropWriters(b.At &^ arch.PageMask)
}

// stuckIn returns the stuck bits of some bytes.
func (r *RAM) stuckIn(addr, size uint64) []Bits {
	if r.stuck == nil {
		return nil
	}
	from, _ := findBits(r.stuck, addr)
	to, _ := findBits(r.stuck, addr+size)
	return r.stuck[from:to]
}

// hold follows a change of some bytes.
func (r *RAM) hold(addr, size uint64) {
	for _, b := range r.stuckIn(addr, size) {
		r.data[b.At] = byte(b.apply(uint64(r.data[b.At])))
	}
}

// Stuck returns a copy of the stuck bits.
func (c *CPU) Stuck() Stuck { return Stuck{slices.Clone(c.stuck), slices.Clone(c.ram.stuck)} }

// SetStuck replaces the stuck bits. It ignores any that do not exist.
func (c *CPU) SetStuck(stuck Stuck) {
	c.stuck, c.ram.stuck = nil, nil
	for _, b := range stuck.Registers {
		if b.At < wordCount {
			c.StickRegister(b)
		}
	}
	for _, b := range stuck.Memory {
		if b.At < c.ram.Size() {
			c.StickMemory(b)
		}
	}
	c.refresh()
}
