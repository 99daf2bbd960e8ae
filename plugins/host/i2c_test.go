package host_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/plugins/host"
	"github.com/riser-sim/riser/plugins/plugintest"
)

// A parrot's master writes a byte to its own target, and reads back the inverse.
// testdata/parrot.c is the same.
type parrot struct {
	master      *bus.I2CMaster
	heard, stop *bus.Pin[int32]
	state       struct{ Step, Kept byte }
}

func parrotModel() bus.Model {
	return bus.Model{
		Name: "parrot",
		Ports: []bus.Port{
			{Name: "scl", Kind: bus.StdLogic, Mode: bus.InOut}, {Name: "sda", Kind: bus.StdLogic, Mode: bus.InOut},
			{Name: "heard", Kind: bus.Integer, Mode: bus.Out}, {Name: "stop", Kind: bus.Integer, Mode: bus.Out},
		},
		New: func(s *bus.Socket) (bus.Component, error) {
			p := &parrot{heard: bus.PinOf[int32](s, "heard"), stop: bus.PinOf[int32](s, "stop")}
			bus.ServeI2C(s, "scl", "sda", p)
			p.master = bus.NewI2CMaster(s, "scl", "sda", 4*bus.Microsecond, p.done)
			return p, nil
		},
	}
}

func (p *parrot) Reset() { p.master.Start(0x21, false) }

func (p *parrot) State() any { return &p.state }

func (p *parrot) done(data byte, acknowledged bool) {
	switch p.state.Step++; {
	case p.state.Step == 4:
		p.heard.Drive(int32(data))
		p.master.Stop()
	case !acknowledged:
	case p.state.Step == 1:
		p.master.Write(0x35)
	case p.state.Step == 2:
		p.master.Start(0x21, true)
	default:
		p.master.Read(true)
	}
}

func (p *parrot) Start(address uint8, _ bool) bool { return address == 0x21 }

func (p *parrot) Write(data byte) bool {
	p.state.Kept = data
	return true
}

func (p *parrot) Read() byte { return ^p.state.Kept }

func (p *parrot) Stop() { p.stop.Drive(1) }

func talksI2C(t *testing.T, model bus.Model) {
	b := plugintest.New(t, model, nil)
	stop := bus.PinOf[int32](b.Socket, "stop")
	b.Wait((2*6+4*36+3)*bus.Microsecond - 1)
	assert.EqualValues(t, 0xca, bus.PinOf[int32](b.Socket, "heard").Get())
	assert.Zero(t, stop.Get())
	b.Wait(1)
	assert.EqualValues(t, 1, stop.Get())
}

func TestAPluginIsAnI2CMasterAndTarget(t *testing.T) {
	talksI2C(t, parrotModel())
	eachChannel(t, func(t *testing.T, options host.Options) { talksI2C(t, start(t, self(t, "parrot"), options)) })
}
