package chipset

import (
	"math"

	"github.com/riser-sim/riser/vm/internal/device"
)

// Bits of a counter's control word and status.
const (
	countBCD   = 1 << 0
	accessLow  = 1 << 4
	accessHigh = 1 << 5
	accessWord = accessLow | accessHigh

	statusNullCount = 1 << 6
	statusOut       = 1 << 7
)

// The modes of the 8254's data sheet.
const (
	terminalCount = iota
	oneShot
	rateGenerator
	squareWave
	softwareStrobe
	hardwareStrobe
)

// A pitCounter is one counter of an 8254. Its value and output are worked out
// from the ticks since it was loaded, so nothing happens between their changes.
type pitCounter struct {
	Control uint8
	Gate    bool
	Now     int64 // the tick to which the rest is up to date

	Written   int64 // the count register, from 1; 0 before it is written
	NullCount bool  // it has not reached the counting element
	Count     int64 // what the counting element started from; 0 while it stands still
	Elapsed   int64 // ticks since then; -1 in the tick before the load

	LowByte                uint8
	WritingHigh, ReadHigh  bool
	Latch                  uint16
	Status                 uint8
	Latched, StatusLatched bool
}

func (c *pitCounter) mode() int {
	mode := int(c.Control >> 1 & 7)
	if mode > hardwareStrobe {
		return mode - 4
	}
	return mode
}

func (c *pitCounter) periodic() bool  { return c.mode() == rateGenerator || c.mode() == squareWave }
func (c *pitCounter) triggered() bool { return c.mode() == oneShot || c.mode() == hardwareStrobe }
func (c *pitCounter) counting() bool  { return c.Count != 0 && (c.Gate || c.triggered()) }

func (c *pitCounter) modulus() int64 {
	if c.Control&countBCD != 0 {
		return 10_000
	}
	return 1 << 16
}

// highTicks returns for how much of a period the output is high.
func (c *pitCounter) highTicks() int64 {
	if c.mode() == squareWave {
		return (c.Count + 1) / 2
	}
	return c.Count - 1
}

func (c *pitCounter) advance(now int64) {
	ticks := now - c.Now
	c.Now = now
	if ticks == 0 || c.Count == 0 {
		return
	}
	if c.Elapsed < 0 {
		c.Elapsed, c.NullCount = 0, false
		ticks--
	}
	if !c.counting() {
		return
	}
	// A new count is taken at the end of the period, or of the half period in mode 3.
	reload, half := c.Count, c.mode() == squareWave && c.Elapsed < c.highTicks()
	if half {
		reload = c.highTicks()
	}
	c.Elapsed += ticks
	if !c.periodic() {
		return
	}
	if c.NullCount && c.Elapsed >= reload {
		c.Count, c.Elapsed, c.NullCount = c.Written, c.Elapsed-reload, false
		if half {
			c.Elapsed += c.highTicks()
		}
	}
	c.Elapsed %= c.Count
}

func (c *pitCounter) out() bool {
	switch {
	case c.Count == 0:
		return c.mode() != terminalCount
	case c.periodic():
		return !c.Gate || c.Elapsed < c.highTicks()
	case c.mode() <= oneShot:
		return c.Elapsed >= c.Count
	}
	return c.Elapsed != c.Count
}

// nextChange returns the first tick at which the output may change.
func (c *pitCounter) nextChange() int64 {
	at := c.Count
	switch {
	case !c.counting():
		return math.MaxInt64
	case c.periodic() && c.Elapsed < c.highTicks():
		at = c.highTicks()
	case c.mode() >= softwareStrobe && c.Elapsed == c.Count:
		at++
	case c.Elapsed >= c.Count:
		return math.MaxInt64
	}
	return c.Now + at - c.Elapsed
}

func (c *pitCounter) value() uint16 {
	elapsed := max(c.Elapsed, 0)
	value := c.Count - elapsed
	if c.mode() == squareWave && c.Count != 0 {
		value = c.Count&^1 - 2*(elapsed%c.highTicks())
	}
	value = (value%c.modulus() + c.modulus()) % c.modulus()
	if c.Control&countBCD != 0 {
		return uint16(toBCD(int(value/100)))<<8 | uint16(toBCD(int(value%100)))
	}
	return uint16(value)
}

func (c *pitCounter) load() { c.Count, c.Elapsed = c.Written, -1 }

func (c *pitCounter) program(control uint8) {
	*c = pitCounter{Control: control & 0x3f, Gate: c.Gate, Now: c.Now, NullCount: true}
}

func (c *pitCounter) setGate(level bool) {
	if level && !c.Gate && (c.periodic() || c.triggered()) {
		c.load()
	}
	c.Gate = level
}

func (c *pitCounter) write(value uint8) {
	low, high := value, uint8(0)
	switch c.Control & accessWord {
	case accessHigh:
		low, high = 0, value
	case accessWord:
		if c.WritingHigh = !c.WritingHigh; c.WritingHigh {
			if c.LowByte = value; c.mode() == terminalCount {
				c.Count = 0
			}
			return
		}
		low, high = c.LowByte, value
	}
	c.Written, c.NullCount = int64(high)<<8|int64(low), true
	if c.Control&countBCD != 0 {
		c.Written = int64(100*fromBCD(high) + fromBCD(low))
	}
	if c.Written == 0 {
		c.Written = c.modulus()
	}
	if !c.triggered() && (!c.periodic() || c.Count == 0 || c.Elapsed < 0) {
		c.load()
	}
}

func (c *pitCounter) latch(count, status bool) {
	if count && !c.Latched {
		c.Latch, c.Latched = c.value(), true
	}
	if status && !c.StatusLatched {
		c.Status = c.Control | device.Flag[uint8](c.NullCount, statusNullCount) | device.Flag[uint8](c.out(), statusOut)
		c.StatusLatched = true
	}
}

func (c *pitCounter) read() uint8 {
	if c.StatusLatched {
		c.StatusLatched = false
		return c.Status
	}
	value := c.Latch
	if !c.Latched {
		value = c.value()
	}
	if c.Control&accessWord == accessHigh || c.ReadHigh {
		value >>= 8
	}
	c.ReadHigh = c.Control&accessWord == accessWord && !c.ReadHigh
	c.Latched = c.Latched && c.ReadHigh
	return uint8(value)
}

func toBCD(n int) uint8   { return uint8(n/10<<4 | n%10) }
func fromBCD(b uint8) int { return int(b>>4)*10 + int(b&15) }
