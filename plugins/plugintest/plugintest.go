// Package plugintest drives one component in a Go test, with no machine, no
// guest and no process of its own.
package plugintest

import (
	"io"
	"math/bits"
	"slices"
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/plain"
)

// MemorySize is the size of [Bench.Memory].
const MemorySize = 16 << 20

// Where the bench puts things, as a PC would.
const (
	firstPort     = 0xc000
	firstAddress  = 0xe000_0000
	firstWide     = 1 << 32
	messageWindow = 0xfee0_0000
)

// A Bench holds a component, and is the other end of all its ports. If the
// component is a PCI device, its BARs have been assigned and its decoding and
// bus mastering enabled. Whatever would end a run ends the test.
type Bench struct {
	// Memory is what the component's DMA reaches, from address 0.
	Memory []byte

	// Messages counts the MSIs that have come since [Bench.EnableMSI].
	Messages int

	// Socket has a port for each of the component's, of the same name and the
	// opposite mode: use it with [bus.PinOf] and [bus.Socket.Link].
	Socket *bus.Socket

	t         testing.TB
	board     *bus.Board
	component bus.Component
	pci       *bus.Link
	slot      int
	bars      [6]window
}

type window struct {
	space bus.Space
	base  uint64
}

// New builds a component, powers it on, and closes it when the test ends.
// Generics that are left out take their defaults.
func New(t testing.TB, model bus.Model, generics map[string]any) *Bench {
	t.Helper()
	b := &Bench{Memory: make([]byte, MemorySize), t: t, board: bus.NewBoard(logger{t})}
	b.check(model.Check())
	nets, mirror := map[string][]*bus.Net{}, bus.Model{Name: "bench", New: b.attach(model)}
	for _, p := range model.Ports {
		for range max(p.Width, 1) {
			nets[p.Name] = append(nets[p.Name], b.board.NewNet(p.Name, p.Kind))
		}
		p.Mode = [...]bus.Mode{bus.In: bus.Out, bus.Out: bus.In, bus.InOut: bus.InOut}[p.Mode]
		if p.Mode == bus.InOut && p.Kind != bus.StdLogic {
			p.Mode = bus.In
		}
		mirror.Ports = append(mirror.Ports, p)
	}
	construct := model.New
	model.New = func(s *bus.Socket) (_ bus.Component, err error) {
		b.component, err = construct(s)
		return b.component, err
	}
	_, err := b.board.Add(model.Name, model, generics, nets)
	b.check(err)
	if closer, ok := b.component.(io.Closer); ok {
		t.Cleanup(func() { b.check(closer.Close()) })
	}
	b.Socket, err = b.board.Add(mirror.Name, mirror, nil, nets)
	b.check(err)
	b.Wait(0)
	b.configure()
	return b
}

func (b *Bench) check(err error) {
	if b.t.Helper(); err != nil {
		b.t.Fatal(err)
	}
}

type idle struct{}

func (idle) Reset() {}

func (idle) State() any { return nil }

type logger struct{ t testing.TB }

func (logger) Transaction(bus.Record) {}

func (logger) Note(bus.Time, string, string, uint64) {}

func (l logger) Log(at bus.Time, component, message string) {
	l.t.Logf("at %v, %s: %s", at, component, message)
}

func (b *Bench) attach(model bus.Model) func(*bus.Socket) (bus.Component, error) {
	return func(s *bus.Socket) (bus.Component, error) {
		if i := slices.IndexFunc(model.Ports, func(p bus.Port) bool { return p.Kind == bus.PCIBus }); i >= 0 {
			b.pci = s.Link(model.Ports[i].Name)
			b.pci.Respond(b.respond)
		}
		return idle{}, nil
	}
}

func (b *Bench) respond(t *bus.Transaction) bus.Response {
	switch {
	case t.Space != bus.Memory || t.Addr >= uint64(len(b.Memory)) && t.Addr != messageWindow:
		return bus.Unclaimed
	case t.Addr == messageWindow:
		b.Messages++
	case t.Write:
		t.Data = t.Data[:copy(b.Memory[t.Addr:], t.Data)]
	default:
		t.Data = t.Data[:copy(t.Data, b.Memory[t.Addr:])]
	}
	return bus.Done
}

// configure does what firmware does (PCI 2.3, 6.2.5.1).
func (b *Bench) configure() {
	const command, firstBAR, enableAll = 0x04, 0x10, 0b111
	for b.slot = 0; b.pci != nil && b.slot < 32; b.slot++ {
		if _, response := b.pci.Read(bus.Config, bus.ConfigAddress(b.slot, 0, 0), 4); response == bus.Done {
			break
		}
	}
	if b.pci == nil || b.slot == 32 {
		return
	}
	next := map[int]uint64{0: firstAddress, 1: firstPort, 4: firstWide}
	for i := 0; i < len(b.bars); i++ {
		register, size, kind, space, flags := firstBAR+4*i, 4, int(b.Config(firstBAR+4*i, 1)&5), bus.Memory, uint64(15)
		if kind&1 != 0 {
			kind, space, flags = 1, bus.IO, 3
		} else if kind == 4 {
			size = 8
		}
		b.SetConfig(register, size, ^uint64(0))
		if mask := b.Config(register, size) &^ flags; mask != 0 {
			span := uint64(1) << bits.TrailingZeros64(mask)
			b.bars[i] = window{space, (next[kind] + span - 1) &^ (span - 1)}
			next[kind] = b.bars[i].base + span
			b.SetConfig(register, size, b.bars[i].base)
		}
		i += size/4 - 1
	}
	b.SetConfig(command, 2, enableAll)
}

// Now returns the simulated time.
func (b *Bench) Now() bus.Time { return b.board.Now() }

// Wait lets simulated time pass.
func (b *Bench) Wait(span bus.Time) {
	b.t.Helper()
	_, err := b.board.Run(b.Now() + span)
	b.check(err)
}

// Reset resets the component, and configures it again.
func (b *Bench) Reset() {
	b.t.Helper()
	b.Socket.RequestReset()
	b.Wait(0)
	b.configure()
}

func (b *Bench) access(space bus.Space, write bool, addr uint64, size int, value uint64) uint64 {
	b.t.Helper()
	if b.pci == nil {
		b.t.Fatal("the component has no PCI port")
	}
	var response bus.Response
	if write {
		response = b.pci.Write(space, addr, size, value)
	} else {
		value, response = b.pci.Read(space, addr, size)
	}
	if b.Wait(0); response != bus.Done {
		b.t.Fatalf("at %v, the component did not complete an access to %v address %#x", b.Now(), space, addr)
	}
	return value
}

// Config reads 1 to 8 bytes of the configuration space of function 0.
func (b *Bench) Config(register, size int) uint64 {
	b.t.Helper()
	return b.access(bus.Config, false, bus.ConfigAddress(b.slot, 0, register), size, 0)
}

// SetConfig writes 1 to 8 bytes of the configuration space of function 0.
func (b *Bench) SetConfig(register, size int, value uint64) {
	b.t.Helper()
	b.access(bus.Config, true, bus.ConfigAddress(b.slot, 0, register), size, value)
}

// Read reads 1 to 8 bytes in a BAR, numbered by its register.
func (b *Bench) Read(bar int, offset uint64, size int) uint64 {
	b.t.Helper()
	return b.access(b.bars[bar].space, false, b.bars[bar].base+offset, size, 0)
}

// Write writes 1 to 8 bytes in a BAR, numbered by its register.
func (b *Bench) Write(bar int, offset uint64, size int, value uint64) {
	b.t.Helper()
	b.access(b.bars[bar].space, true, b.bars[bar].base+offset, size, value)
}

// Interrupt reports whether the component asserts an INTx line.
func (b *Bench) Interrupt() bool {
	return b.pci != nil && slices.ContainsFunc([]int{0, 1, 2, 3}, func(pin int) bool { return b.pci.INTx(b.slot%32, pin) })
}

// EnableMSI makes a function whose header asks for MSI use it in place of INTx.
func (b *Bench) EnableMSI() {
	b.t.Helper()
	const capabilities, control, address = 0x34, 2, 4
	msi := int(b.Config(capabilities, 1))
	if msi == 0 {
		b.t.Fatal("the component has no MSI capability")
	}
	b.SetConfig(msi+address, 8, messageWindow)
	b.SetConfig(msi+control, 2, 1)
}

// Save returns the component's own state, as a snapshot would hold it.
func (b *Bench) Save() []byte {
	b.t.Helper()
	data, err := plain.Marshal(b.component.State())
	b.check(err)
	return data
}

// Restore gives the component a saved state. Its timers, pins and configuration stay as they are.
func (b *Bench) Restore(data []byte) {
	b.t.Helper()
	b.check(plain.Unmarshal(data, b.component.State()))
}
