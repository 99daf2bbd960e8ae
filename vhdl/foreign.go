package vhdl

// A Net is one scalar of a signal, together with the ports that are joined to it
// with no conversion. Nets are equal if they are the same net. Its value is 64
// bits: the position of an enumeration literal, an integer, or the IEEE 754 bits
// of a real.
type Net struct{ id int64 }

// Instance is an instance of a foreign entity.
type Instance struct {
	Path      string // such as "pc.card.native"
	Entity    Entity // with the bounds of this instance
	Attribute string // the value of FOREIGN
	Position  string // of the instantiation

	// Generics is parallel to Entity.Generics. Each is a bool, an int64 (also for
	// physical types and other enumerations), a float64, a string, or an []any.
	Generics []any

	// Ports is parallel to Entity.Ports. Each has its scalars from left to right.
	Ports [][]Net
}

// Foreign returns the foreign instances in the order of elaboration. They drive
// nothing but through [Simulation.Drive].
func (s *Simulation) Foreign() []Instance { return nil }

// NetName returns the path of a net's outermost signal, such as "pc.irq(3)".
func (s *Simulation) NetName(n Net) string { return "" }

// Used reports whether VHDL code reads or drives a net.
func (s *Simulation) Used(n Net) bool { return false }

// Value returns a net's value. Before the run, that is its declared initial value.
func (s *Simulation) Value(n Net) uint64 { return 0 }

// A Driver is a source of a net, set from outside the design.
type Driver struct{}

// Drive adds a driver to a net, before the run. The name is for messages. It
// fails if the net is unresolved and has a source already.
func (s *Simulation) Drive(n Net, name string, initial uint64) (*Driver, error) {
	return nil, errUnbuilt
}

// Set gives the driver a value in the next delta cycle of the present time. It
// is called between runs or from the watch.
func (d *Driver) Set(value uint64) {}

// Change is a new value of a watched net.
type Change struct {
	Index int // in the list given to Watch
	Value uint64
}

// Watch has changed called in each simulation cycle in which some of the nets
// change, after signals are updated and before processes resume. It is also
// called with every net once the initial values are known. There is one watch,
// set before the run. The slice is valid during the call.
func (s *Simulation) Watch(nets []Net, changed func([]Change)) {}

// Pause, called from the watch, makes [Simulation.RunUntil] return once the
// present time has no more delta cycles.
func (s *Simulation) Pause() {}

// Contribution is what one source gives a net.
type Contribution struct {
	Path  string // of the process, or the name of the Driver
	Value uint64
}

// Contributions returns the present values of a net's drivers.
func (s *Simulation) Contributions(n Net) []Contribution { return nil }
