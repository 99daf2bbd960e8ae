package host

import (
	"errors"
	"fmt"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/plugins/internal/protocol"
	"github.com/riser-sim/riser/plugins/internal/wires"
)

// maxI2CEnds bounds the I²C masters and targets of one instance.
const maxI2CEnds = 256

// An i2cEnd is a master or a target in a plugin.
type i2cEnd struct {
	instance *instance
	number   uint32
	master   *bus.I2CMaster // nil for a target
}

func (in *instance) newI2C(described *protocol.I2CEnd) error {
	var names [2]string
	for i, port := range []uint32{described.GetScl(), described.GetSda()} {
		err := in.pin(&protocol.Pin{Port: port}, func(p *pin) error {
			names[i] = p.port.Name
			return nil
		})
		if err != nil {
			return err
		}
	}
	if len(in.i2c) == maxI2CEnds {
		return fmt.Errorf("made more than %d I2C masters and targets", maxI2CEnds)
	}
	e := &i2cEnd{instance: in, number: uint32(len(in.i2c))}
	if in.i2c = append(in.i2c, e); described.GetMaster() {
		e.master = bus.NewI2CMaster(in.socket, names[0], names[1], bus.Time(described.Period), e.done)
	} else {
		bus.ServeI2C(in.socket, names[0], names[1], wires.I2CTarget(e.serve))
	}
	return nil
}

func (in *instance) stepI2C(step *protocol.I2C) error {
	return with(in.i2c, step.GetEnd(), "I2C end", func(e *i2cEnd) error {
		if e.master == nil || !wires.StepI2C(e.master, uint64(step.GetStep()), uint64(step.GetData())) {
			return errors.New("gave a malformed reply: an I2C step is unknown, has more than a byte, or is not a master's")
		}
		return nil
	})
}

func (e *i2cEnd) done(data byte, acknowledged bool) {
	e.instance.tell(&protocol.Event{What: &protocol.Event_I2CDone{I2CDone: &protocol.I2C{End: e.number, Data: uint32(data), Acknowledged: acknowledged}}})
}

func (e *i2cEnd) serve(step, data uint64) uint64 {
	message := &protocol.I2C{End: e.number, Step: protocol.I2C_Step(step), Data: uint32(data)}
	return e.instance.tell(&protocol.Event{What: &protocol.Event_I2C{I2C: message}}).GetValue()
}
