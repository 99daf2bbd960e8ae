package live

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/devs"
)

const (
	maxDeviceLine = 1024
	maxBaud       = 100_000_000

	// While a request is open the bridge is not idle, so that the run does not end before its answer.
	awaitPeriod = 3600 * bus.Second
)

// A bridge is an atomic model whose behaviour is a device's. Each message is a line
//
//	PORT VALUE
//
// in both directions. The device answers each line with one, which may be empty.
type bridge struct {
	context *devs.Context
	device  *device
	state   struct {
		Line    []byte // as far as it has come
		Outputs []bus.Message
		Open    int // requests that have no answer yet
	}
}

// BridgeClass returns the class SerialBridge, whose paths are relative to a folder.
// With no session it refuses to be built.
func BridgeClass(s *Session, folder string) devs.Class {
	return devs.Class{AnyPorts: true, AtomicModel: bus.AtomicModel{
		Name: "serialbridge", Doc: "passes messages to a device on a serial port, and back",
		Generics: []bus.Generic{{Name: "device", Default: ""}, {Name: "baud", Default: int64(115200)}, {Name: "timeout", Default: bus.Second}},
		New: func(g map[string]any) (bus.Atomic, error) {
			path, baud := g["device"].(string), g["baud"].(int64)
			switch {
			case s == nil:
				return nil, errors.New("a real device makes the run depend on the host's time: add --interactive, or --replay with a recording")
			case path == "":
				return nil, errors.New(`its section needs a line such as "device : /dev/ttyUSB0"`)
			case baud < 1 || baud > maxBaud:
				return nil, fmt.Errorf("baud is %d: it must be from 1 to %d", baud, maxBaud)
			case !filepath.IsAbs(path):
				path = filepath.Join(folder, path)
			}
			device, err := s.openDevice(path, int(baud), g["timeout"].(bus.Time))
			return &bridge{device: device}, err
		},
	}}
}

// Join gives the bridge its name, by which recordings know it.
func (b *bridge) Join(c *devs.Context) {
	b.context = c
	b.device.start(c.Name, b.take, func() int { return b.state.Open })
}

// Reset keeps the state, since the device is not reset with the machine.
func (b *bridge) Reset() {}

func (b *bridge) State() any { return &b.state }

func (b *bridge) TimeAdvance() bus.Time {
	switch {
	case len(b.state.Outputs) > 0:
		return 0
	case b.state.Open > 0:
		return awaitPeriod
	}
	return bus.Never
}

func (b *bridge) Output() []bus.Message { return b.state.Outputs }

func (b *bridge) Internal() { b.state.Outputs = nil }

func (b *bridge) External(_ bus.Time, inputs []bus.Message) {
	for _, m := range inputs {
		if b.device.timeout > 0 {
			b.state.Open++
		}
		b.device.send(m.Port + " " + strconv.FormatFloat(m.Value, 'f', -1, 64) + "\n")
	}
}

func (b *bridge) take(data []byte) {
	for piece := range bytes.Lines(data) {
		b.state.Line = append(b.state.Line, piece...)
		if len(b.state.Line) <= maxDeviceLine && piece[len(piece)-1] != '\n' {
			break
		}
		line := string(b.state.Line)
		if b.state.Line = nil; !b.takeLine(line) {
			b.context.Fail(&bus.Failure{Reason: fmt.Sprintf("the device of %s sent %.80q, which is not a line PORT VALUE\n"+
				"  check that its rate is %d baud", b.context.Name, line, b.device.baud)})
			return
		}
	}
	b.context.Wake()
}

func (b *bridge) takeLine(line string) (valid bool) {
	switch words := strings.Fields(line); {
	case len(line) > maxDeviceLine:
		return false
	case strings.HasPrefix(line, "#"):
		return true
	case len(words) == 2:
		value, err := strconv.ParseFloat(words[1], 64)
		if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
			return false
		}
		b.state.Outputs = append(b.state.Outputs, bus.Message{Port: strings.ToLower(words[0]), Value: value})
	case len(words) != 0:
		return false
	}
	b.state.Open = max(b.state.Open-1, 0)
	b.device.answered()
	return true
}
