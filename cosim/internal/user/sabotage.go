package user

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/riser-sim/riser/bus"
)

const (
	// spuriousTime is long enough for a guest to take the interrupt, and too short for Linux to disable the line.
	spuriousTime = Span(2 * bus.Microsecond)

	// messageWindow is bits 63 to 20 of the address of every MSI (Intel SDM, volume 3, 11.11.1).
	messageWindow = 0xfee
)

// A Converter is the bridge to the VHDL cards, as faults need it.
type Converter interface {
	// InvertParity spoils the next PAR that it drives for an address phase, or else for a data phase.
	InvertParity(address bool)

	// AbortDMA refuses the next transaction that a card starts: as a target, or else by not claiming it.
	AbortDMA(target bool)
}

// A trap waits on the abstract bus for a transaction to abort.
type trap struct {
	Response   bus.Response
	Initiator  string // of DMA; empty for an access to a card
	HasAddress bool
	Address    uint64
}

// A loss waits for a card's next interrupt. INTx stays lost until the card releases it.
type loss struct {
	Card    string
	Slot    int
	Pin     int
	Holding bool
}

// cardOf returns the card that a fault names, by default the first.
func (u *User) cardOf(f *Fault) (name string, slot int, err error) {
	if len(u.Cards) == 0 {
		return "", 0, errors.New("this fault needs a card that is given with --card")
	}
	if slot, err = u.slotOf(&Access{Config: new(uint8), Card: f.Card}); err != nil {
		return "", 0, err
	}
	return u.Cards[slices.IndexFunc(u.Cards, func(c string) bool { return strings.EqualFold(c, cmp.Or(f.Card, c)) })], slot, nil
}

func (u *User) lacksOnBus(f *Fault) (err error) {
	switch {
	case strings.HasSuffix(f.PCI, "parity") && u.Converter == nil:
		err = errors.New("only a VHDL card has a parity line")
	case f.DMA || f.Interrupt != "":
		_, _, err = u.cardOf(f)
	}
	return err
}

func (u *User) injectOnBus(f *Fault) error {
	card, slot, _ := u.cardOf(f) // those faults that need one have been checked
	response := map[string]bus.Response{"master-abort": bus.Unclaimed, "target-abort": bus.Aborted}[f.PCI]
	switch {
	case f.Interrupt == "spurious":
		return u.interrupt(f, slot)
	case f.Interrupt == "lost":
		u.state.Losses = append(u.state.Losses, loss{Card: card, Slot: slot})
	case strings.HasSuffix(f.PCI, "parity"):
		u.Converter.InvertParity(f.PCI == "address-parity")
	case !f.DMA:
		u.state.Traps = append(u.state.Traps, trap{Response: response, HasAddress: f.Address != nil, Address: *cmp.Or(f.Address, new(uint64))})
	case u.IsCard(card):
		u.state.Traps = append(u.state.Traps, trap{Response: response, Initiator: card})
	default:
		u.Converter.AbortDMA(response == bus.Aborted)
	}
	return nil
}

// interrupt does what the card would: it sends its message if MSI is on, and else asserts its pin (PCI 2.3, 6.8.1).
func (u *User) interrupt(f *Fault, slot int) error {
	const regStatus, regCapabilities, regPin, hasCapabilities, capabilityMSI, maxCapabilities = 6, 0x34, 0x3d, 1 << 4, 5, 48
	read := func(register uint64, size int) uint64 {
		value, _ := u.pci.Read(bus.Config, bus.ConfigAddress(slot, 0, int(register&0xff)), size)
		return value
	}
	var at uint64
	if read(regStatus, 2)&hasCapabilities != 0 {
		at = read(regCapabilities, 1) &^ 3
	}
	for i := 0; i < maxCapabilities && at != 0; i++ {
		head := read(at, 4)
		if enabled, wide := head>>16&1 != 0, head>>23&1; head&0xff == capabilityMSI && enabled {
			u.pci.Write(bus.Memory, read(at+4, 4+4*int(wide)), 4, read(at+8+4*wide, 2))
			return nil
		}
		at = head >> 8 & 0xfc
	}
	pin := int(read(regPin, 1))
	if pin < 1 || pin > 4 {
		return fmt.Errorf("the card in slot %d has no interrupt pin", slot)
	}
	u.pci.SetINTx(slot, pin-1, true)
	u.enqueue(u.after(*cmp.Or(f.For, new(spuriousTime))), f, true)
	return nil
}

func (u *User) endSpurious(f *Fault) {
	_, slot, _ := u.cardOf(f)
	for pin := range 4 {
		u.pci.SetINTx(slot, pin, false)
	}
}

// saboteur is the user as a [bus.Saboteur].
type saboteur struct{ *User }

func (s saboteur) Intercept(t *bus.Transaction, name string, arrived bool) (bus.Response, bool) {
	state := &s.state
	if len(state.Losses) > 0 && !arrived && t.Space == bus.Memory && t.Write && t.Addr>>20 == messageWindow {
		if i := slices.IndexFunc(state.Losses, func(l loss) bool { return l.Card == name }); i >= 0 {
			state.Losses = slices.Delete(state.Losses, i, i+1)
			return bus.Done, true
		}
	}
	for i, trap := range state.Traps {
		hits := !arrived && trap.Initiator == name
		if trap.Initiator == "" {
			hits = arrived && t.Space != bus.Config && s.IsCard(name) && (!trap.HasAddress || trap.Address-t.Addr < uint64(len(t.Data)))
		}
		if hits {
			state.Traps = slices.Delete(state.Traps, i, i+1)
			return trap.Response, true
		}
	}
	return bus.Done, false
}

func (s saboteur) Level(slot, pin int, asserted bool) bool {
	i := slices.IndexFunc(s.state.Losses, func(l loss) bool { return l.Slot == slot })
	if i < 0 {
		return asserted
	}
	l := &s.state.Losses[i]
	if asserted && !s.pci.INTx(slot, pin) {
		l.Holding, l.Pin = true, pin
		return false
	}
	if !asserted && l.Holding && l.Pin == pin {
		s.state.Losses = slices.Delete(s.state.Losses, i, i+1)
	}
	return asserted
}
