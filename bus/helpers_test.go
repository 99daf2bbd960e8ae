package bus_test

import (
	"fmt"
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/stretchr/testify/require"
)

type inert struct{}

func (inert) Reset()     {}
func (inert) State() any { return nil }

// plug adds a component whose constructor is build. Its one port, if any, is "p".
func plug(t *testing.T, b *bus.Board, name string, port *bus.Port, net *bus.Net, build func(*bus.Socket)) *bus.Socket {
	t.Helper()
	model := bus.Model{Name: name, New: func(s *bus.Socket) (bus.Component, error) {
		if build != nil {
			build(s)
		}
		return inert{}, nil
	}}
	nets := map[string][]*bus.Net{}
	if port != nil {
		port.Name = "p"
		model.Ports, nets["p"] = []bus.Port{*port}, []*bus.Net{net}
	}
	s, err := b.Add(name, model, nil, nets)
	require.NoError(t, err)
	return s
}

func pin[T bus.Value](t *testing.T, b *bus.Board, name string, kind bus.Kind, mode bus.Mode, net *bus.Net) *bus.Pin[T] {
	return bus.PinOf[T](plug(t, b, name, &bus.Port{Kind: kind, Mode: mode}, net, nil), "p")
}

func link(t *testing.T, b *bus.Board, name string, net *bus.Net) *bus.Link {
	return plug(t, b, name, &bus.Port{Kind: bus.PCIBus}, net, nil).Link("p")
}

type diary []string

func (d *diary) Transaction(r bus.Record) {
	*d = append(*d, fmt.Sprintf("%s>%s %#x+%d", r.Initiator, r.Responder, r.Addr, len(r.Data)))
}

func (d *diary) Note(_ bus.Time, component, what string, value uint64) {
	*d = append(*d, fmt.Sprintf("%s %s %d", component, what, value))
}

func (d *diary) Log(at bus.Time, component, message string) {
	*d = append(*d, fmt.Sprintf("%v %s: %s", at, component, message))
}
