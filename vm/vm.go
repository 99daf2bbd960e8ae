// Package vm is riser's PC, as a set of component models: an x86-64 processor
// with its RAM, an i440FX and PIIX chipset, COM1, a screen, a keyboard, drives,
// and firmware that starts a Multiboot or Linux kernel or holds a BIOS. The VHDL
// entity riser.pc wires them, and docs/pc.md describes the machine that results.
//
// Whoever builds a machine from the models closes those components that are an
// [io.Closer]. It may use those that are a [Serial], a [Keyboard], a [Display]
// or a [Pacer] between two calls of [bus.Board.Run].
package vm

import (
	"cmp"
	"image"
	"io"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/edu"
	"github.com/riser-sim/riser/vm/internal/chipset"
	"github.com/riser-sim/riser/vm/internal/firmware"
	"github.com/riser-sim/riser/vm/internal/ide"
	"github.com/riser-sim/riser/vm/internal/keyboard"
	"github.com/riser-sim/riser/vm/internal/layout"
	"github.com/riser-sim/riser/vm/internal/processor"
	"github.com/riser-sim/riser/vm/internal/serial"
	"github.com/riser-sim/riser/vm/internal/vga"
)

// Config describes a PC.
type Config struct {
	// Memory is the size of RAM in bytes, from 2 MiB to 32 GiB. Zero means 256 MiB.
	Memory uint64

	// Kernel is the path of a Multiboot kernel or a Linux bzImage. With nothing
	// else to boot either, a run fails when the processor starts.
	Kernel string

	// Initrd is the path of Linux's initial RAM disk, or of a Multiboot module.
	Initrd string

	// Append is the kernel's command line.
	Append string

	// Share is the path of a folder that is added to Linux's initrd, as /share.
	Share string

	// BIOS is the path of a BIOS image, which runs in place of a Kernel. If there
	// is only a Disk or a CDROM to boot, the host's SeaBIOS is looked for.
	BIOS string

	// Disk and CDROM are the paths of raw images.
	Disk, CDROM string

	// WriteDisk lets the guest change Disk. Otherwise its writes stay in memory.
	WriteDisk bool

	// Hold keeps the processor from running, so that cards can be worked with no guest.
	Hold bool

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
	drives, err := ide.Model(ide.Config{Disk: config.Disk, CDROM: config.CDROM, WriteDisk: config.WriteDisk})
	if err != nil {
		return nil, err
	}
	if config.Kernel+config.BIOS == "" && config.Disk+config.CDROM != "" {
		if config.BIOS, err = firmware.FindBIOS(); err != nil {
			return nil, err
		}
	}
	boot, err := firmware.Model(firmware.Config{
		Memory: memory, Kernel: config.Kernel, Initrd: config.Initrd, Append: config.Append, Share: config.Share, BIOS: config.BIOS,
	})
	if err != nil {
		return nil, err
	}
	if config.Console == nil {
		config.Console = io.Discard
	}
	// In the order of riser.pc, which is that in which they are offered transactions.
	return []bus.Model{
		processor.Model(memory, config.Interpret, config.Hold), boot,
		chipset.PIC(), chipset.IOAPIC(), chipset.PIT(), chipset.RTC(memory), serial.COM1(config.Console),
		chipset.ExitPort(), vga.Model(), keyboard.Model(), drives,
		chipset.ISABridge(), chipset.Power(), chipset.HostBridge(),
	}, nil
}

// EduNative returns the model "edu_native": QEMU's educational PCI device, with
// a port "pci" and a generic "slot".
func EduNative() bus.Model { return edu.Model() }

// SerialTerminal returns the model "serial_terminal", which sends and decodes the
// bits of a serial line. Unless the run is interactive, it refuses to open a pty.
func SerialTerminal(interactive bool) bus.Model { return serial.Terminal(interactive) }

// Serial is the component that is the guest's console.
type Serial interface {
	// Type queues input. It arrives at the line's rate, and waits while the
	// guest's receiver is full.
	Type(input []byte)
}

// Keyboard is the component that has the PS/2 keyboard.
type Keyboard interface {
	// Press queues key strokes: characters of the US layout, and named keys or
	// chords such as <enter>, <f1>, <up> and <ctrl-c>. They wait while the guest
	// does not take them. After an error nothing is queued.
	Press(keys string) error
}

// Display is the component that has the screen.
type Display interface {
	// Text returns the lines on the screen, less trailing blanks. In a graphics mode there are none.
	Text() string

	// Image returns the picture.
	Image() image.Image
}

// Pacer is the component that executes instructions.
type Pacer interface {
	// SetInstructionTime sets how long each instruction takes from now on, within 1 ps to 1 ms.
	SetInstructionTime(bus.Time)
}

var (
	_ Serial   = (*serial.UART)(nil)
	_ Keyboard = (*keyboard.Controller)(nil)
	_ Display  = (*vga.Adapter)(nil)
	_ Pacer    = (*processor.Processor)(nil)
)
