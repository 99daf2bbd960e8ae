package campaign

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/machine"
	"github.com/riser-sim/riser/cosim/internal/user"
	"github.com/riser-sim/riser/internal/pathglob"
	"github.com/riser-sim/riser/internal/suggest"
	"github.com/riser-sim/riser/vhdl"
)

const (
	defaultMemoryStart, defaultMemorySize = 1 << 20, 1 << 20

	// maxDraws bounds the search for a scalar that has bits, in a signal that mostly has reals.
	maxDraws = 1000
)

var defaultRegisters = []string{"eax", "ecx", "edx", "ebx", "esp", "ebp", "esi", "edi"}

// targets are what the faults of a campaign can hit.
type targets struct {
	kinds                  []string
	signals                []vhdl.Signal
	registers              []string
	widths                 []int
	memoryStart, memoryEnd uint64
	cards                  []string
	hasParity              bool
	sectors                int64
	cdrom                  bool
}

func (t *targets) wants(prefix string) bool {
	return slices.ContainsFunc(t.kinds, func(kind string) bool { return strings.HasPrefix(kind, prefix) })
}

func (t *targets) choose(p Plan, m *machine.Machine) error {
	if t.kinds = slices.Compact(slices.Sorted(slices.Values(p.Kinds))); len(t.kinds) == 0 {
		t.kinds = []string{"signal-flip", "signal-stuck"}
	}
	parts := m.UserMachine()
	t.cards, t.hasParity = parts.Cards, parts.Converter != nil
	if parts.Drives != nil {
		t.cdrom = parts.Drives.Sectors(false) == 0
		t.sectors = parts.Drives.Sectors(t.cdrom)
	}
	t.memoryStart = *cmp.Or(p.MemoryStart, new(uint64(defaultMemoryStart)))
	t.memoryEnd = cmp.Or(p.MemoryEnd, t.memoryStart+defaultMemorySize)
	if t.registers = p.Registers; len(t.registers) == 0 {
		t.registers = defaultRegisters
	}
	for _, name := range t.registers {
		width, err := parts.Processor.RegisterBits(name)
		if err != nil {
			return err
		}
		t.widths = append(t.widths, width)
	}
	switch {
	case t.memoryEnd <= t.memoryStart:
		return errors.New("--memory-end must be above --memory-start")
	case t.wants("sector") && t.sectors == 0:
		return errors.New("bad sectors need --disk or --cdrom")
	case (t.wants("pci") || t.wants("interrupt")) && len(t.cards) == 0:
		return errors.New("faults of the bus and of interrupts need a card that is given with --card")
	case t.wants("signal"):
		return t.chooseSignals(p.Signals, m.Signals())
	}
	return nil
}

func (t *targets) chooseSignals(patterns []string, all []vhdl.Signal) error {
	all = slices.DeleteFunc(all, func(s vhdl.Signal) bool {
		return s.Len() == 0 || s.Scalar(0).Kind == vhdl.Real || s.Scalar(0).Kind == vhdl.Other
	})
	chosen, given := make([]bool, len(all)), len(patterns) > 0
	if !given {
		patterns = t.cards
	}
	for _, pattern := range patterns {
		matcher, found := pathglob.Compile(pattern), false
		for i, signal := range all {
			if matcher.MatchString(signal.Path) {
				chosen[i], found = true, true
			}
		}
		if !found && given {
			return fmt.Errorf("no signal matches %q%s", pattern, hint(pattern, all))
		}
	}
	for i, signal := range all {
		if chosen[i] {
			t.signals = append(t.signals, signal)
		}
	}
	if len(t.signals) == 0 {
		return errors.New("there is no VHDL card whose signals could be hit: name some with --signal, or choose another --kind")
	}
	return nil
}

func hint(pattern string, signals []vhdl.Signal) string {
	paths := make([]string, len(signals))
	for i, signal := range signals {
		paths[i] = signal.Path
	}
	return strings.TrimSuffix("; "+suggest.Hint(pattern, paths), "; ")
}

// dice draw numbers in a way that is ours to keep, since users store seeds.
type dice struct{ *rand.PCG }

// below returns a number from 0 to n-1. An n of 0 stands for 2^64.
func (d dice) below(n uint64) uint64 {
	if n == 0 {
		return d.Uint64()
	}
	return d.Uint64() % n
}

func pick[T any](d dice, choices ...T) T { return choices[d.below(uint64(len(choices)))] }

// fault returns the fault of a number.
func (c *campaign) fault(index int) user.Fault {
	d, t := dice{rand.NewPCG(c.Seed, uint64(index))}, &c.targets
	first := c.Start/bus.Nanosecond + 1
	at := (first + bus.Time(d.below(uint64(max(c.End/bus.Nanosecond-first, 1))))) * bus.Nanosecond
	target, how, _ := strings.Cut(pick(d, t.kinds...), "-")
	f := user.Fault{At: new(user.Span(at)), Flip: how == "flip"}
	if how == "stuck" {
		f.Stuck = pick(d, "0", "1")
	}
	switch target {
	case "signal":
		t.drawSignal(d, &f)
	case "register":
		i := d.below(uint64(len(t.registers)))
		f.Register, f.Bit = t.registers[i], new(uint8(d.below(uint64(t.widths[i]))))
	case "memory":
		f.Memory, f.Bit = new(t.memoryStart+d.below(t.memoryEnd-t.memoryStart)), new(uint8(d.below(8)))
	case "interrupt":
		f.Interrupt, f.Card = pick(d, "lost", "spurious"), pick(d, t.cards...)
	case "sector":
		f.Sector, f.CDROM = new(int64(d.below(uint64(t.sectors)))), t.cdrom
	case "pci":
		if t.hasParity && pick(d, false, true) {
			f.PCI = pick(d, "data-parity", "address-parity")
		} else if f.PCI, f.DMA = pick(d, "master-abort", "target-abort"), pick(d, false, true); f.DMA {
			f.Card = pick(d, t.cards...)
		}
	}
	return f
}

// drawSignal gives each signal the same chance, so that a memory does not take nearly all faults.
func (t *targets) drawSignal(d dice, f *user.Fault) {
	signal := pick(d, t.signals...)
	scalar := signal.Scalar(0)
	for range maxDraws {
		if s := signal.Scalar(int64(d.below(uint64(signal.Len())))); s.Kind != vhdl.Real {
			scalar = s
			break
		}
	}
	switch f.Signal = scalar.Path; {
	case scalar.Kind == vhdl.Logic || scalar.Kind == vhdl.Bit || scalar.Kind == vhdl.Boolean:
	case f.Flip:
		f.Bit = new(uint8(d.below(uint64(user.Width(scalar.Low, scalar.High)))))
	default:
		f.Stuck = strconv.FormatInt(scalar.Low+int64(d.below(uint64(scalar.High-scalar.Low)+1)), 10)
	}
}
