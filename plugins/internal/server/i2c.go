package server

import (
	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/plugins/internal/protocol"
)

// An i2cEnd is a target, or a master's callback. The methods that add one are the
// interface "i2cRemote" of bus/i2c.go.
type i2cEnd struct {
	target bus.I2CTarget
	done   func(byte, bool)
}

func (in *instance) addI2C(end i2cEnd, described *protocol.I2CEnd) {
	in.i2c = append(in.i2c, end)
	in.post(&protocol.Action{What: &protocol.Action_NewI2C{NewI2C: described}})
}

func (in *instance) ServeI2C(scl, sda int, target bus.I2CTarget) {
	in.addI2C(i2cEnd{target: target}, &protocol.I2CEnd{Scl: uint32(scl), Sda: uint32(sda)})
}

func (in *instance) NewI2CMaster(scl, sda int, period bus.Time, done func(byte, bool)) func(step, data uint8) {
	number := uint32(len(in.i2c))
	in.addI2C(i2cEnd{done: done}, &protocol.I2CEnd{Scl: uint32(scl), Sda: uint32(sda), Master: true, Period: int64(period)})
	return func(step, data uint8) {
		in.post(&protocol.Action{What: &protocol.Action_I2C{I2C: &protocol.I2C{End: number, Step: protocol.I2C_Step(step), Data: uint32(data)}}})
	}
}

func (in *instance) serveI2C(step *protocol.I2C) uint64 {
	var acknowledged bool
	switch target, data := in.i2c[step.End].target, byte(step.Data); step.Step {
	case protocol.I2C_START:
		acknowledged = target.Start(data>>1, data&1 != 0)
	case protocol.I2C_WRITE:
		acknowledged = target.Write(data)
	case protocol.I2C_STOP:
		target.Stop()
	default:
		return uint64(target.Read())
	}
	if acknowledged {
		return 1
	}
	return 0
}
