// Package firmware starts a kernel with no BIOS, or holds a BIOS (bios.go) and
// tells it about the machine (fwcfg.go).
//
// The kernel's files are read and checked when the model is made, which gives an
// image: what goes where in memory, and the registers to start with. At each
// reset, before the processor runs, the component sets up the chipset and the PCI
// cards and stores the image, all by ordinary transactions. The processor then
// comes from the reset vector through a few instructions (entry.go) to the kernel.
package firmware

import (
	"errors"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/acpi"
	"github.com/riser-sim/riser/vm/internal/device"
	"github.com/riser-sim/riser/vm/internal/layout"
)

// What the firmware keeps in the first megabyte.
const (
	biosDataArea     = 0x400
	bootData         = 0x90000 // what a boot protocol hands to the kernel
	commandLine      = 0x91000
	commandLineLimit = 32*layout.KiB - 1
	bootStack        = 0x9fc00
	extendedDataArea = 0x9fc00
	acpiTables       = 0xe0000
)

// Config says what to boot. Kernel, Initrd, Share and BIOS are paths, and may be empty.
type Config struct {
	Memory                              layout.Memory
	Kernel, Initrd, Append, Share, BIOS string
}

type firmware struct {
	socket     *bus.Socket
	io, memory *bus.Link
	start      *bus.Timer
	size       layout.Memory
	image      *image // nil without a kernel
	state      struct {
		Booted bool
		Config selection
	}
}

// Model reads the files and returns the firmware that boots them.
func Model(config Config) (bus.Model, error) {
	if config.Kernel != "" && config.BIOS != "" {
		return bus.Model{}, errors.New("--bios boots from --disk or --cdrom, and --kernel needs no BIOS: give only one of them")
	}
	kernel, err := load(config)
	if err != nil {
		return bus.Model{}, err
	}
	if config.BIOS != "" {
		return biosModel(config)
	}
	return model(func(s *bus.Socket) (bus.Component, error) {
		f := &firmware{socket: s, io: s.Link("io"), memory: s.Link("memory"), size: config.Memory, image: kernel}
		f.start = s.NewTimer(f.boot)
		f.memory.Respond(f.serveResetVector)
		known := basicItems(config.Memory)
		f.io.Respond(func(t *bus.Transaction) bus.Response { return f.state.Config.serve(known, t) })
		return f, nil
	}), nil
}

func model(construct func(*bus.Socket) (bus.Component, error)) bus.Model {
	return bus.Model{
		Name:  "pc_firmware",
		Doc:   "Sets up the chipset and the PCI cards and starts the kernel, or holds the BIOS.",
		Ports: []bus.Port{device.IO, device.Memory},
		New:   construct,
	}
}

// Reset waits for the other components to have had theirs.
func (f *firmware) Reset() {
	f.state.Config = selection{}
	f.start.After(0)
}

func (f *firmware) State() any { return &f.state }

func (f *firmware) boot() {
	f.setUpBridges()
	f.setUpCards()
	f.setUpInterrupts()
	if f.image == nil {
		return
	}
	const com1 = 0x3f8
	f.memory.Write(bus.Memory, biosDataArea, 2, com1)
	f.memory.Write(bus.Memory, biosDataArea+0x0e, 2, extendedDataArea>>4)
	f.memory.Write(bus.Memory, biosDataArea+0x13, 2, extendedDataArea/layout.KiB)
	f.store(segment{address: acpiTables, data: acpi.Tables(acpiTables, f.size)})
	for _, s := range append(f.image.entry.code(), f.image.segments...) {
		f.store(s)
	}
	f.state.Booted = true
}

func (f *firmware) store(s segment) {
	f.memory.Transfer(bus.Memory, true, s.address, s.data)
	if !f.state.Booted {
		return // RAM starts as zeros
	}
	var zeros [4096]byte
	for at := s.address + uint64(len(s.data)); at < s.end(); at += uint64(len(zeros)) {
		f.memory.Transfer(bus.Memory, true, at, zeros[:min(uint64(len(zeros)), s.end()-at)])
	}
}

func (f *firmware) serveResetVector(t *bus.Transaction) bus.Response {
	if t.Write || !device.Claim(t, resetVector, uint64(len(resetJump))) {
		return bus.Unclaimed
	}
	if f.image == nil {
		f.socket.Fail("the processor has nothing to run: give a kernel with --kernel")
	}
	copy(t.Data, resetJump[t.Addr-resetVector:])
	return bus.Done
}

// setUpBridges fills the shadow area with RAM, routes the PCI interrupts and places the ACPI registers.
func (f *firmware) setUpBridges() {
	host, isa, power := f.function(0, 0), f.function(1, 0), f.function(1, 3)
	host.write(0x58, 4, 0x33333000)
	host.write(0x5c, 4, 0x33333333)
	for pirq, line := range layout.PIRQLines() {
		isa.write(0x60+pirq, 1, uint32(line))
	}
	power.write(0x40, 4, layout.PowerBase|1)
	power.write(0x80, 1, 1)
}

// setUpInterrupts leaves the timer and the 8259s as a BIOS does.
func (f *firmware) setUpInterrupts() {
	var level uint64
	for _, line := range layout.PIRQLines() {
		level |= 1 << line
	}
	for _, write := range [][2]uint64{
		{0x43, 0x34}, {0x40, 0}, {0x40, 0}, // 18.2 Hz
		{0x20, 0x11}, {0x21, 0x08}, {0x21, 0x04}, {0x21, 0x01}, {0x21, 0xf8}, // timer, keyboard and cascade
		{0xa0, 0x11}, {0xa1, 0x70}, {0xa1, 0x02}, {0xa1, 0x01}, {0xa1, 0xff},
		{0x4d0, level & 0xff}, {0x4d1, level >> 8},
	} {
		f.io.Write(bus.IO, write[0], 1, write[1])
	}
}
