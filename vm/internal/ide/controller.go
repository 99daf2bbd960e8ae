// Package ide models the PIIX3's IDE function, with a disk as the master of the
// primary channel and a CD-ROM drive as that of the secondary.
//
// A channel (channel.go) holds a drive's registers and moves the data of one
// command at a time, through the data port or as a bus master (dma.go). The
// commands are in disk.go and cdrom.go, and the image files in medium.go.
// Commands take no time, but for DMA. "ATA" in comments is ATA/ATAPI-6.
package ide

import (
	"errors"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
)

// Config names the images. A drive without one is absent.
type Config struct {
	Disk, CDROM string
	WriteDisk   bool // writes go to the image, not to an overlay in memory
}

// The IDE timing registers of the 82371SB, one for each channel.
const (
	regTiming      = 0x40
	regSlaveTiming = 0x44
	decodeEnable   = 1 << 15
)

type controller struct {
	function *bus.PCIFunction
	channels [2]*channel
	state    [2]channelState
}

// Model checks the images and returns the controller.
func Model(config Config) (bus.Model, error) {
	disk, cdrom, err := config.open()
	if err = errors.Join(err, disk.close(), cdrom.close()); err != nil {
		return bus.Model{}, err
	}
	return bus.Model{
		Name: "piix_ide",
		Doc:  "The IDE controller, as function 1 of slot 1, with the disk and the CD-ROM drive.",
		Ports: []bus.Port{device.IO, device.PCI,
			device.Output("primary_irq", "The disk's interrupt."), device.Output("secondary_irq", "The CD-ROM drive's interrupt.")},
		New: func(s *bus.Socket) (bus.Component, error) { return newController(s, config) },
	}, nil
}

func (c Config) open() (disk, cdrom *medium, err error) {
	switch {
	case c.Disk != "":
		disk, err = openMedium("disk", c.Disk, diskSector, c.WriteDisk)
	case c.WriteDisk:
		err = errors.New("--write-disk needs a disk: give one with --disk")
	}
	if c.CDROM != "" && err == nil {
		cdrom, err = openMedium("CD image", c.CDROM, cdSector, false)
	}
	return disk, cdrom, err
}

func newController(s *bus.Socket, config Config) (bus.Component, error) {
	c := new(controller)
	var err error
	c.function, err = bus.NewPCIFunction(s.Link("pci"), bus.PCIHeader{
		MasterAborts: true,
		Slot:         1, Function: 1, Vendor: 0x8086, Device: 0x7010, Class: 0x010180,
		BARs: []bus.BAR{4: {Size: 16, IO: true, Access: c.accessMaster}},
		OnConfigWrite: func(int, int) {
			for _, channel := range c.channels {
				channel.scheduleDMA()
			}
		},
	})
	if err != nil {
		return nil, err
	}
	// The channels start enabled, so that a kernel finds them with no BIOS.
	c.function.Define(regTiming, 4, decodeEnable<<16|decodeEnable, 0xf3fff3ff)
	c.function.Define(regSlaveTiming, 1, 0, 0xff)

	disk, cdrom, err := config.open()
	if err != nil {
		return nil, errors.Join(err, disk.close())
	}
	c.channels[0] = &channel{medium: disk, base: 0x1f0, irq: bus.PinOf[bool](s, "primary_irq")}
	c.channels[1] = &channel{medium: cdrom, base: 0x170, irq: bus.PinOf[bool](s, "secondary_irq"), packets: true}
	for i, channel := range c.channels {
		channel.channelState, channel.socket, channel.function = &c.state[i], s, c.function
		channel.timer = s.NewTimer(channel.stepDMA)
	}
	s.Link("io").Respond(c.respond)
	return c, nil
}

func (c *controller) Reset() {
	for _, channel := range c.channels {
		channel.powerOn()
	}
}

func (c *controller) State() any { return &c.state }

// Close closes the images.
func (c *controller) Close() error {
	return errors.Join(c.channels[0].medium.close(), c.channels[1].medium.close())
}

func (c *controller) respond(t *bus.Transaction) bus.Response {
	for i, channel := range c.channels {
		offset := t.Addr - channel.base
		if (offset < 8 || offset == regControl) && channel.medium != nil && c.function.Config(regTiming+2*i, 2)&decodeEnable != 0 {
			channel.access(offset, t)
			return bus.Done
		}
	}
	return bus.Unclaimed
}

func (c *controller) accessMaster(offset uint64, t *bus.Transaction) bus.Response {
	for i := range t.Data {
		at := offset + uint64(i)
		if channel := c.channels[at/8]; t.Write {
			channel.writeMaster(at%8, t.Data[i])
		} else {
			t.Data[i] = channel.Master[at%8]
		}
	}
	return bus.Done
}
