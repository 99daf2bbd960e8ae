package i2c

import "github.com/riser-sim/riser/bus"

// The registers, of a byte each.
const (
	regData = iota
	regCommand
	regStatus
)

// Commands.
const (
	start = iota + 1
	write
	read
	readLast
	stop
)

// Bits of the status.
const (
	busy         = 1 << 0
	acknowledged = 1 << 1
)

type controller struct {
	master    *bus.I2CMaster
	registers [4]byte
}

func controllerModel() bus.Model {
	return bus.Model{
		Name:     "i2c_controller_native",
		Doc:      "The twin of i2c_controller: an I²C master on PCI.",
		Generics: []bus.Generic{{Name: "slot", Default: int64(2)}, {Name: "period", Doc: "Of SCL.", Default: 10080 * bus.Nanosecond}},
		Ports:    append([]bus.Port{{Name: "pci", Kind: bus.PCIBus}}, lines...),
		New: func(s *bus.Socket) (bus.Component, error) {
			c := new(controller)
			c.master = bus.NewI2CMaster(s, "scl", "sda", bus.GenericOf[bus.Time](s, "period"), c.done)
			_, err := bus.NewPCIFunction(s.Link("pci"), bus.PCIHeader{
				Slot: int(bus.GenericOf[int64](s, "slot")), Vendor: 0x1234, Device: 0x012c, Class: 0x0c8000,
				BARs: []bus.BAR{{Size: 4, IO: true, Access: c.access}},
			})
			return c, err
		},
	}
}

func (c *controller) Reset() { c.registers = [4]byte{} }

func (c *controller) State() any { return &c.registers }

func (c *controller) access(offset uint64, t *bus.Transaction) bus.Response {
	if !t.Write {
		copy(t.Data, c.registers[offset:])
		return bus.Done
	}
	for i, value := range t.Data {
		switch register := int(offset) + i; {
		case c.registers[regStatus]&busy != 0:
		case register == regData:
			c.registers[regData] = value
		case register == regCommand && value >= start && value <= stop:
			c.begin(value, c.registers[regData])
		}
	}
	return bus.Done
}

func (c *controller) begin(command, data byte) {
	switch c.registers[regStatus] = busy; command {
	case start:
		c.master.Start(data>>1, data&1 != 0)
	case write:
		c.master.Write(data)
	case read, readLast:
		c.master.Read(command == readLast)
	default:
		c.master.Stop()
	}
}

func (c *controller) done(data byte, isAcknowledged bool) {
	if c.registers[regData], c.registers[regStatus] = data, 0; isAcknowledged {
		c.registers[regStatus] = acknowledged
	}
}
