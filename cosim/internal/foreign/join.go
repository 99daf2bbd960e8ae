package foreign

import (
	"fmt"
	"slices"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vhdl"
)

// A Joint is a simulation joined to a board, whose [bus.Follower] it is.
type Joint struct {
	sim   *vhdl.Simulation
	board *bus.Board

	nets  map[vhdl.Net]*net
	mixed []*net // as the watch numbers them
	ports map[terminal]vhdl.Net

	quiet   bus.Time // nothing reaches the board before this
	running bool
	stopped bool
	changes []bus.Change
}

type net struct {
	vhdl   vhdl.Net
	board  *bus.Net
	driver *vhdl.Driver
}

type terminal struct {
	socket *bus.Socket
	port   string
}

// NewJoint returns a joint with no components.
func NewJoint(sim *vhdl.Simulation, board *bus.Board) *Joint {
	return &Joint{sim: sim, board: board, nets: map[vhdl.Net]*net{}, ports: map[terminal]vhdl.Net{}}
}

// Join plugs in a component for each foreign instance, under the name that
// nameOf gives to its path, and makes the simulation follow the board.
func (j *Joint) Join(models []bus.Model, nameOf func(path string, model bus.Model) string) error {
	for _, instance := range j.sim.Foreign() {
		i := slices.IndexFunc(models, func(m bus.Model) bool { return attributePrefix+m.Name == instance.Attribute })
		if i < 0 || instance.Entity.Library != Library {
			return positioned(instance, fmt.Errorf("entity %s is foreign (%q), but is no native component of riser or of a plugin",
				instance.Entity.Name, instance.Attribute))
		}
		if err := j.add(instance, models[i], nameOf(instance.Path, models[i])); err != nil {
			return positioned(instance, err)
		}
	}
	watched := make([]vhdl.Net, len(j.mixed))
	for i, n := range j.mixed {
		watched[i] = n.vhdl
	}
	j.sim.Watch(watched, j.changed)
	j.board.Follow(j)
	return nil
}

func positioned(instance vhdl.Instance, err error) error {
	if strings.HasPrefix(instance.Position, Library+":") {
		return err // the user has no such file
	}
	return fmt.Errorf("%s: error: %w", instance.Position, err)
}

func (j *Joint) add(instance vhdl.Instance, model bus.Model, name string) error {
	generics := map[string]any{}
	for i, g := range model.Generics {
		generics[g.Name] = instance.Generics[i]
		if _, isTime := g.Default.(bus.Time); isTime {
			generics[g.Name] = bus.Time(instance.Generics[i].(int64))
		}
	}
	ports := map[string][]*bus.Net{}
	for i, p := range model.Ports {
		for _, element := range slices.Backward(instance.Ports[i]) {
			n, err := j.netOf(element, p, instance.Path)
			if err != nil {
				return err
			}
			ports[p.Name] = append(ports[p.Name], n.board)
		}
	}
	socket, err := j.board.Add(name, model, generics, ports)
	for i, p := range model.Ports {
		j.ports[terminal{socket, p.Name}] = instance.Ports[i][0]
	}
	return err
}

func (j *Joint) netOf(element vhdl.Net, p bus.Port, path string) (*net, error) {
	n, mixed := j.nets[element], !p.Kind.IsBus() && j.sim.Used(element)
	if n == nil {
		n = &net{vhdl: element, board: j.board.NewNet(j.sim.NetName(element), p.Kind)}
		j.nets[element] = n
		if mixed {
			j.mixed = append(j.mixed, n)
		}
		if !p.Kind.IsBus() {
			j.board.Settle(0, []bus.Change{{Net: n.board, Value: j.sim.Value(element)}})
		}
	}
	if p.Kind.IsBus() || p.Mode == bus.In || n.driver != nil {
		return n, nil
	}
	var initial uint64
	if p.Kind == bus.StdLogic {
		initial = uint64(bus.LogicZ)
	}
	if !mixed {
		j.board.Settle(0, []bus.Change{{Net: n.board, Value: initial}})
		return n, nil
	}
	var err error
	n.driver, err = j.sim.Drive(element, path, initial)
	n.board.Delegate(func(value uint64) { j.drive(n.driver, value) })
	return n, err
}
