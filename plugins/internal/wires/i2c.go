package wires

import "github.com/riser-sim/riser/bus"

// The steps of an I²C transfer, as plugin.proto and riser_plugin.h number them.
const (
	i2cStart = iota
	i2cWrite
	i2cRead
	i2cReadLast
	i2cStop
)

// StepI2C begins a master's step, and reports whether there is such a step.
func StepI2C(m *bus.I2CMaster, step, data uint64) bool {
	switch {
	case step > i2cStop || data > 0xff:
		return false
	case step == i2cStart:
		m.Start(byte(data)>>1, data&1 != 0)
	case step == i2cWrite:
		m.Write(byte(data))
	case step == i2cStop:
		m.Stop()
	default:
		m.Read(step == i2cReadLast)
	}
	return true
}

// An I2CTarget is a [bus.I2CTarget] in one function, whose result is an acknowledgement or a byte.
type I2CTarget func(step, data uint64) uint64

// Start gives the function the address byte.
func (t I2CTarget) Start(address uint8, read bool) bool {
	return t(i2cStart, uint64(address)<<1|Bit(read)) != 0
}

// Write implements [bus.I2CTarget].
func (t I2CTarget) Write(data byte) bool { return t(i2cWrite, uint64(data)) != 0 }

// Read implements [bus.I2CTarget].
func (t I2CTarget) Read() byte { return byte(t(i2cRead, 0)) }

// Stop implements [bus.I2CTarget].
func (t I2CTarget) Stop() { t(i2cStop, 0) }
