package user

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/config"
)

// busRetry is how long an access waits while the bus is in another transaction.
const busRetry = 30 * bus.Nanosecond

// An Access is a read or a write. It has one of Config, IO, Memory and BAR.
type Access struct {
	Config *uint8  `key:"config" json:"config,omitempty"`
	IO     *uint16 `key:"io" json:"io,omitempty"`
	Memory *uint64 `key:"memory" json:"memory,omitempty"`
	BAR    *uint8  `key:"bar" json:"bar,omitempty"`
	Offset uint64  `key:"offset" json:"offset,omitempty"`

	// The function that Config and BAR are of. The default is the first card's first.
	Card     string `key:"card" json:"card,omitempty"`
	Slot     *uint8 `key:"slot" json:"slot,omitempty"`
	Function uint8  `key:"function" json:"function,omitempty"`

	Size  int     `key:"size" json:"size,omitempty"`
	Value *uint64 `key:"value" json:"value,omitempty"`
	Mask  *uint64 `key:"mask" json:"mask,omitempty"`
}

func (a *Access) size() int { return cmp.Or(a.Size, 4) }

func (a *Access) fault(needsValue bool) error {
	given := slices.DeleteFunc([]bool{a.Config != nil, a.IO != nil, a.Memory != nil, a.BAR != nil}, func(is bool) bool { return !is })
	switch {
	case len(given) != 1:
		return errors.New(`give one of "config", "io", "memory" and "bar"`)
	case a.size() < 1 || a.size() > 8:
		return fmt.Errorf("the size is 1 to 8 bytes, not %d", a.Size)
	case a.BAR != nil && *a.BAR > 5, a.Slot != nil && *a.Slot > 31, a.Function > 7:
		return errors.New("PCI has BARs 0 to 5, slots 0 to 31 and functions 0 to 7")
	case a.Value == nil && (needsValue || a.Mask != nil):
		return errors.New(`give the "value"`)
	case a.Value != nil && a.size() < 8 && *a.Value>>(8*a.size()) != 0:
		return fmt.Errorf("%#x does not fit in %d bytes; give the \"size\"", *a.Value, a.size())
	}
	return nil
}

func (u *User) slotOf(a *Access) (int, error) {
	switch {
	case a.Slot != nil:
		return int(*a.Slot), nil
	case a.Config == nil && a.BAR == nil:
		return 0, nil
	case len(u.Cards) == 0:
		return 0, errors.New(`give the "slot": no card is known by its name`)
	}
	slot, ok := u.Slots[strings.ToLower(cmp.Or(a.Card, u.Cards[0]))]
	if !ok {
		return 0, fmt.Errorf("there is no card %q; %s", a.Card, config.Alternatives(a.Card, u.Cards))
	}
	return slot, nil
}

// A target is where an access goes.
type target struct {
	link    *bus.Link
	space   bus.Space
	address uint64
}

func (u *User) locate(a *Access) (target, error) {
	slot, err := u.slotOf(a)
	register := func(number int) uint64 { return bus.ConfigAddress(slot, int(a.Function), number) }
	switch {
	case a.Config != nil:
		return target{u.pci, bus.Config, register(int(*a.Config)) + a.Offset}, err
	case a.IO != nil:
		return target{u.io, bus.IO, uint64(*a.IO) + a.Offset}, nil
	case a.Memory != nil:
		return target{u.memory, bus.Memory, *a.Memory + a.Offset}, nil
	}
	// The layout of a BAR is in PCI 2.3, 6.2.5.1.
	at := register(0x10 + 4*int(*a.BAR))
	base, response := u.pci.Read(bus.Config, at, 4)
	t := target{u.memory, bus.Memory, base &^ 15}
	if base&1 != 0 {
		t = target{u.io, bus.IO, base &^ 3}
	} else if base&6 == 4 {
		high, _ := u.pci.Read(bus.Config, at+4, 4)
		t.address |= high << 32
	}
	if response != bus.Done || t.address == 0 {
		return t, fmt.Errorf("slot %d, function %d has no address in BAR %d", slot, a.Function, *a.BAR)
	}
	t.address += a.Offset
	return t, err
}

// read returns whether the value is as expected. All ones may be expected of an address that nobody claims.
func (u *User) read(a *Access) (bool, error) {
	t, err := u.locate(a)
	if err != nil {
		return false, err
	}
	var response bus.Response
	u.state.Value, response = t.link.Read(t.space, t.address, a.size())
	mask := *cmp.Or(a.Mask, new(^uint64(0)))
	if a.Value != nil && (u.state.Value^*a.Value)&mask == 0 && (response == bus.Done || a.Mask == nil) {
		return true, nil
	}
	return a.Value == nil, t.explain(response)
}

func (t target) explain(response bus.Response) error {
	switch response {
	case bus.Unclaimed:
		return fmt.Errorf("nobody claims %v address %#x", t.space, t.address)
	case bus.Aborted:
		return fmt.Errorf("the access to %v address %#x ended in a target abort", t.space, t.address)
	}
	return nil
}

func (u *User) expectRead(a *Access) error {
	holds, err := u.read(a)
	switch {
	case err != nil:
		return err
	case !holds:
		return fmt.Errorf("it read 0x%0*x, not 0x%0[1]*[3]x", 2*a.size(), u.state.Value, *a.Value)
	case a.Value == nil && u.script == nil:
		u.socket.Log("step %d read 0x%0*x", u.state.Next+1, 2*a.size(), u.state.Value)
	}
	return nil
}

func (u *User) write(a *Access) error {
	t, err := u.locate(a)
	value := *a.Value
	if err == nil && a.Mask != nil {
		old, _ := t.link.Read(t.space, t.address, a.size())
		value = old&^*a.Mask | value&*a.Mask
	}
	if err != nil {
		return err
	}
	return t.explain(t.link.Write(t.space, t.address, a.size(), value))
}
