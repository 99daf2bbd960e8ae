// Package vm is riser's PC, as a set of component models: an x86-64 processor
// with its RAM, an i440FX and PIIX chipset, COM1, and firmware that starts a
// Multiboot or Linux kernel. The VHDL entity riser.pc wires them, and
// docs/pc.md describes the machine that results.
//
// Whoever builds a machine from the models closes those components that are an
// [io.Closer]. It may use those that are a [Serial] or a [Pacer] between two
// calls of [bus.Board.Run].
package vm

import (
	"cmp"
	"io"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/chipset"
	"github.com/riser-sim/riser/vm/internal/edu"
	"github.com/riser-sim/riser/vm/internal/firmware"
	"github.com/riser-sim/riser/vm/internal/layout"
	"github.com/riser-sim/riser/vm/internal/processor"
	"github.com/riser-sim/riser/vm/internal/serial"
)

// Config describes a PC.
type Config struct {
	// Memory is the size of RAM in bytes, from 2 MiB to 32 GiB. Zero means 256 MiB.
	Memory uint64

	// Kernel is the path of a Multiboot kernel or a Linux bzImage. Without one, a
	// run fails when the processor starts.
	Kernel string

	// Initrd is the path of Linux's initial RAM disk, or of a Multiboot module.
	Initrd string

	// Append is the kernel's command line.
	Append string

	// Share is the path of a folder that is added to Linux's initrd, as /share.
	Share string

	// Interpret turns the translation of guest code off.
	Interpret bool

	// Console gets what the guest sends to COM1, a byte at a time. Its errors are
	// ignored, and it may be nil.
	Console io.Writer
}

// Models reads the files that a configuration names and returns the models of
// the PC. An error means that the configuration or one of the files is wrong.
func Models(config Config) ([]bus.Model, error) {
	memory := layout.Memory(cmp.Or(config.Memory, 256*layout.MiB))
	if err := memory.Check(); err != nil {
		return nil, err
	}
	boot, err := firmware.Model(firmware.Config{
		Memory: memory, Kernel: config.Kernel, Initrd: config.Initrd, Append: config.Append, Share: config.Share,
	})
	if err != nil {
		return nil, err
	}
	if config.Console == nil {
		config.Console = io.Discard
	}
	// In the order of riser.pc, which is that in which they are offered transactions.
	return []bus.Model{
		processor.Model(memory, config.Interpret), boot,
		chipset.PIC(), chipset.IOAPIC(), chipset.PIT(), chipset.RTC(memory), serial.COM1(config.Console),
		chipset.ExitPort(), chipset.ISABridge(), chipset.Power(), chipset.HostBridge(),
	}, nil
}

// EduNative returns the model "edu_native": QEMU's educational PCI device, with
// a port "pci" and a generic "slot".
func EduNative() bus.Model { return edu.Model() }

// Serial is the component that is the guest's console.
type Serial interface {
	// Type queues input. It arrives at the line's rate, and waits while the
	// guest's receiver is full.
	Type(input []byte)
}

// Pacer is the component that executes instructions.
type Pacer interface {
	// SetInstructionTime sets how long each instruction takes from now on, within 1 ps to 1 ms.
	SetInstructionTime(bus.Time)
}

var (
	_ Serial = (*serial.UART)(nil)
	_ Pacer  = (*processor.Processor)(nil)
)
