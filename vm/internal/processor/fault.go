package processor

import (
	"fmt"

	"github.com/riser-sim/riser/vm/internal/x86"
)

// RegisterBits implements vm.Injector.
func (p *Processor) RegisterBits(name string) (int, error) { return x86.RegisterBits(name) }

// FlipRegister implements vm.Injector.
func (p *Processor) FlipRegister(name string, bit int) error {
	bits, err := x86.RegisterBit(name, bit)
	if err == nil {
		p.core.FlipRegister(bits)
	}
	return err
}

// StickRegister implements vm.Injector.
func (p *Processor) StickRegister(name string, bit int, value bool) error {
	bits, err := x86.RegisterBit(name, bit)
	if err == nil {
		p.core.StickRegister(bits.Holding(value))
	}
	return err
}

// FlipMemory implements vm.Injector.
func (p *Processor) FlipMemory(address uint64, bit int) error {
	bits, err := p.memoryBit(address, bit)
	if err == nil {
		p.ram.Flip(bits)
	}
	return err
}

// StickMemory implements vm.Injector.
func (p *Processor) StickMemory(address uint64, bit int, value bool) error {
	bits, err := p.memoryBit(address, bit)
	if err == nil {
		p.core.StickMemory(bits.Holding(value))
	}
	return err
}

func (p *Processor) memoryBit(address uint64, bit int) (x86.Bits, error) {
	if bit < 0 || bit > 63 {
		return x86.Bits{}, fmt.Errorf("memory has no bit %d: count from 0 to 63", bit)
	}
	at := address + uint64(bit/8)
	if at < address || p.ram.Route(at) == x86.Device {
		return x86.Bits{}, fmt.Errorf("there is no RAM at %#x", max(at, address))
	}
	return x86.Bits{At: at, Mask: 1 << (bit % 8)}, nil
}
