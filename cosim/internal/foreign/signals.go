package foreign

import (
	"fmt"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vhdl"
)

// Value returns a net's value at the board's time.
func (j *Joint) Value(n vhdl.Net) uint64 {
	if native := j.nets[n]; native != nil && !j.sim.Used(n) {
		return native.board.Value()
	}
	j.Sync()
	return j.sim.Value(n)
}

// Force holds a net at a value from the board's time on.
func (j *Joint) Force(n vhdl.Net, value uint64) error {
	return j.disturb(n, func() error { return j.sim.Force(n, value) })
}

// Deposit gives a net a value until a source next does.
func (j *Joint) Deposit(n vhdl.Net, value uint64) error {
	return j.disturb(n, func() error { return j.sim.Deposit(n, value) })
}

// Release ends a force.
func (j *Joint) Release(n vhdl.Net) error {
	return j.disturb(n, func() error { return j.sim.Release(n) })
}

func (j *Joint) disturb(n vhdl.Net, change func() error) error {
	if j.nets[n] != nil && !j.sim.Used(n) {
		return fmt.Errorf("%s joins native components only, and cannot be changed from outside", j.sim.NetName(n))
	}
	j.Sync()
	j.quiet = 0
	return change()
}

// Bus returns the net on a component's bus port, or nil.
func (j *Joint) Bus(socket *bus.Socket, port string) *bus.Net {
	if element, ok := j.ports[terminal{socket, port}]; ok {
		return j.nets[element].board
	}
	return nil
}
