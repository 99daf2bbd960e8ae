package chipset

import (
	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
)

const exitPort = 0xf4

// ExitPort returns the port through which a guest ends the run.
func ExitPort() bus.Model {
	return bus.Model{
		Name:  "exit_port",
		Doc:   "A write to port 0xf4 ends the run, as passed if the value is 0.",
		Ports: []bus.Port{device.IO},
		New: func(s *bus.Socket) (bus.Component, error) {
			s.Link("io").Respond(func(t *bus.Transaction) bus.Response {
				switch result := t.Value(); {
				case t.Addr != exitPort || !t.Write:
					return bus.Unclaimed
				case result == 0:
					s.Finish()
				default:
					s.Fail("the guest failed: it wrote result %d (%#x) to port %#x", result, result, exitPort)
				}
				return bus.Done
			})
			return device.Stateless{}, nil
		},
	}
}
