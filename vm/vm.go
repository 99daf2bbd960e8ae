// Package vm is riser's PC, as a set of component models: an x86-64 processor
// with its RAM, an i440FX and PIIX chipset, COM1, a screen, a keyboard, drives,
// and firmware that starts a Multiboot or Linux kernel or holds a BIOS. The VHDL
// entity riser.pc wires them, and docs/pc.md describes the machine that results.
//
// Whoever builds a machine from the models closes those components that are an
// [io.Closer]. It may use those that are a [Serial], a [Terminal], a [Keyboard], a
// [Display], a [Pacer] or a [Debuggee] between two calls of [bus.Board.Run].
package vm

import (
	"cmp"
	"context"
	"image"
	"io"
	"net"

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
		processor.Debuggable(processor.Model(memory, config.Interpret, config.Hold)), boot,
		chipset.PIC(), chipset.IOAPIC(), chipset.PIT(), chipset.RTC(memory), serial.COM1(config.Console),
		chipset.ExitPort(), vga.Model(), keyboard.Model(), drives,
		chipset.ISABridge(), chipset.Power(), chipset.HostBridge(),
	}, nil
}

// EduNative returns the model "edu_native": QEMU's educational PCI device, with
// a port "pci" and a generic "slot".
func EduNative() bus.Model { return edu.Model() }

// SerialTerminal returns the model "serial_terminal", which sends and decodes the
// bits of a serial line. Its components are each a [Terminal].
func SerialTerminal() bus.Model { return serial.TerminalModel() }

// Serial is the component that is the guest's console.
type Serial interface {
	// Type queues input. It arrives at the line's rate, and waits while the
	// guest's receiver is full.
	Type(input []byte)

	// Backlog returns how many bytes still wait.
	Backlog() int
}

// Terminal is a component at the far end of a card's serial line.
type Terminal interface {
	// Send queues input, and Backlog returns how many bytes still wait.
	Send(input []byte)
	Backlog() int

	// WantsPTY reports whether its generic "pty" asks for a pseudo-terminal.
	WantsPTY() bool

	// Connect gives it a place for what it receives.
	Connect(io.Writer)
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

	// InstructionTime returns how long each takes.
	InstructionTime() bus.Time
}

// Debuggee is the component that gdb can work on.
type Debuggee interface {
	// Debug serves gdb's remote protocol to one connection after another, with the
	// registers of i386 if narrow is set and otherwise of x86-64. The processor waits
	// for the first. While it is stopped, [bus.Board.Run] does not return unless
	// ctx ends; hold is called before and after each such time. The caller gives the
	// run's result to finish, which lets gdb look at a failure and closes the listener.
	Debug(ctx context.Context, listener net.Listener, narrow bool, hold func(held bool)) (finish func(result error))
}

var (
	_ Serial   = (*serial.UART)(nil)
	_ Keyboard = (*keyboard.Controller)(nil)
	_ Display  = (*vga.Adapter)(nil)
	_ Pacer    = (*processor.Debuggee)(nil)
	_ Debuggee = (*processor.Debuggee)(nil)
	_ Terminal = (*serial.Terminal)(nil)
)
