package bus

import (
	"fmt"
	"regexp"
	"slices"
)

// A Model is a kind of component. Its VHDL entity is generated from it, so its
// name and those of its generics and ports are lower-case VHDL identifiers.
type Model struct {
	Name     string
	Doc      string
	Generics []Generic
	Ports    []Port

	// New builds one instance. It makes all its timers and sets all its
	// callbacks here, in a fixed order, and leaves driving its pins to Reset.
	New func(*Socket) (Component, error)
}

// A Component is one instance of a [Model].
type Component interface {
	// Reset is called at power-on and at each reset of the machine, after the
	// component's timers have been stopped and its PCI functions reset.
	Reset()

	// State returns a pointer to all that changes in the component as it runs,
	// or nil. It is plain data with exported fields: no functions, channels or
	// interfaces. Restoring a snapshot overwrites it, with no other call. Timers,
	// pins and PCI functions are the board's to keep.
	State() any
}

// A Generic is a parameter that each instance may set.
type Generic struct {
	Name string
	Doc  string

	// Default gives the type as well: bool, int64, float64, string or Time.
	Default any
}

// A Port joins a component to a signal or a bus.
type Port struct {
	Name string
	Doc  string
	Kind Kind
	Mode Mode // ignored for a bus

	// Width is 0 for a scalar. Otherwise the port is a vector of signals,
	// (Width-1 downto 0) in VHDL.
	Width int
}

// Kind is the type of a port and of the net behind it.
type Kind uint8

// The kinds of signal and of bus.
const (
	Boolean   Kind = iota // a Pin[bool], with one driver
	Integer               // a Pin[int32], with one driver
	Real                  // a Pin[float64], with one driver
	StdLogic              // a Pin[Logic], with any number of drivers
	PortBus               // a Link that carries I/O transactions
	MemoryBus             // a Link that carries memory transactions
	PCIBus                // a Link that carries all three spaces, and INTx
)

// String returns the name of the kind's VHDL type.
func (k Kind) String() string {
	names := [...]string{"boolean", "integer", "real", "std_logic", "port_bus", "memory_bus", "pci_bus"}
	if int(k) >= len(names) {
		return "unknown"
	}
	return names[k]
}

// IsBus reports whether ports of this kind carry transactions.
func (k Kind) IsBus() bool { return k >= PortBus }

// Mode is the direction of a signal port.
type Mode uint8

// The directions, as the component sees them.
const (
	In Mode = iota
	Out
	InOut
)

var identifier = regexp.MustCompile(`^[a-z](_?[a-z0-9])*$`)

// Check reports what keeps a model from having a VHDL entity.
func (m Model) Check() error {
	var names []string
	for _, g := range m.Generics {
		names = append(names, g.Name)
	}
	for _, p := range m.Ports {
		if p.Kind > PCIBus || p.Mode > InOut || p.Width < 0 || p.Width > 0 && p.Kind.IsBus() {
			return fmt.Errorf("port %q of %s has a kind, a mode or a width that cannot be", p.Name, m.Name)
		}
		names = append(names, p.Name)
	}
	for i, name := range append(names, m.Name) {
		switch {
		case !identifier.MatchString(name):
			return fmt.Errorf("%q, in model %q, is not a lower-case VHDL identifier", name, m.Name)
		case i < len(names) && slices.Contains(names[:i], name):
			return fmt.Errorf("%s has two ports or generics called %q", m.Name, name)
		}
	}
	return nil
}
