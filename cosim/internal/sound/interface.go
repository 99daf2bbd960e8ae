package sound

import "github.com/riser-sim/riser/bus"

type pciInterface struct {
	outputs   [2]vector
	registers [2]uint8
}

func interfaceModel() bus.Model {
	return bus.Model{
		Name:     "sound_interface_native",
		Doc:      "The twin of sound_interface: two 8-bit registers in 4 bytes of I/O space.",
		Generics: []bus.Generic{{Name: "slot", Default: int64(2)}},
		Ports:    []bus.Port{{Name: "pci", Kind: bus.PCIBus}, vectorPort("note", bus.Out, 8), vectorPort("volume", bus.Out, 8)},
		New: func(s *bus.Socket) (bus.Component, error) {
			p := &pciInterface{outputs: [2]vector{bus.PinsOf[bus.Logic](s, "note"), bus.PinsOf[bus.Logic](s, "volume")}}
			_, err := bus.NewPCIFunction(s.Link("pci"), bus.PCIHeader{
				Slot: int(bus.GenericOf[int64](s, "slot")), Vendor: 0x1234, Device: 0x50d0, Class: 0x040100,
				BARs: []bus.BAR{{Size: 4, IO: true, Access: p.access}},
			})
			return p, err
		},
	}
}

func (p *pciInterface) Reset() {
	for register := range p.registers {
		p.write(register, 0)
	}
}

func (p *pciInterface) State() any { return &p.registers }

func (p *pciInterface) access(offset uint64, t *bus.Transaction) bus.Response {
	for i := range t.Data {
		switch register := int(offset) + i; {
		case register < len(p.registers) && t.Write:
			p.write(register, t.Data[i])
		case register < len(p.registers):
			t.Data[i] = p.registers[register]
		case !t.Write:
			t.Data[i] = 0
		}
	}
	return bus.Done
}

func (p *pciInterface) write(register int, value uint8) {
	p.registers[register] = value
	p.outputs[register].drive(value)
}
