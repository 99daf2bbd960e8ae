// Package chipset models the i440FX and PIIX: the bridges, the interrupt
// controllers, the timer, the clock and power management. Each is a component of
// its own, and systems/riser/pc.vhd wires them.
package chipset

import (
	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vm/internal/device"
)

const intel = 0x8086

// The ports of configuration mechanism 1 (PCI 2.3, 3.2.2.3.2).
const (
	configAddressPort = 0xcf8
	configDataPort    = 0xcfc
	configEnable      = 1 << 31
	configTarget      = 0x00fffffc
)

// Configuration registers of the 82441FX.
const (
	regPAM   = 0x59
	pamCount = 7
	regSMRAM = 0x72
)

type hostBridge struct {
	pci      *bus.Link
	function *bus.PCIFunction
	shadow   *bus.Pin[int32]
	state    struct{ Address uint32 }
}

// HostBridge returns the i440FX. It passes on whatever it is offered, so it is
// added after the other components on the processor's buses.
func HostBridge() bus.Model {
	return bus.Model{
		Name: "i440fx",
		Doc:  "The PCI host bridge, in slot 0. Instantiate it after all else on its io and memory buses.",
		Ports: []bus.Port{device.IO, device.Memory, device.PCI,
			{Name: "shadow", Kind: bus.Integer, Mode: bus.Out, Doc: "Which parts of 0xc0000 to 0xfffff are RAM."}},
		New: newHostBridge,
	}
}

func newHostBridge(s *bus.Socket) (bus.Component, error) {
	h := &hostBridge{pci: s.Link("pci"), shadow: bus.PinOf[int32](s, "shadow")}
	var err error
	h.function, err = bus.NewPCIFunction(h.pci, bus.PCIHeader{
		Vendor: intel, Device: 0x1237, Class: 0x060000, Revision: 2,
		// SeaBIOS knows an emulated board by this subsystem.
		SubsystemVendor: 0x1af4, Subsystem: 0x1100,
		OnConfigWrite: func(int, int) { h.driveShadow() },
	})
	if err != nil {
		return nil, err
	}
	h.function.Define(regPAM, pamCount, 0, 0x33333333333330)
	h.function.Define(regSMRAM, 1, 0x02, 0x78)

	memory := s.Link("memory")
	s.Link("io").Respond(h.respondIO)
	memory.Respond(h.pci.Forward)
	h.pci.Respond(func(t *bus.Transaction) bus.Response {
		if t.Space != bus.Memory {
			return bus.Unclaimed
		}
		return memory.Forward(t)
	})
	return h, nil
}

func (h *hostBridge) Reset() {
	h.state.Address = 0
	h.driveShadow()
}

func (h *hostBridge) State() any { return &h.state }

// driveShadow packs the PAM registers as layout.ShadowSegments says. The first
// has the last segment, and each of the others has two.
func (h *hostBridge) driveShadow() {
	pam := h.function.Config(regPAM, pamCount)
	shadow := pam >> 4 & 3 << 24
	for segment := range 12 {
		shadow |= pam >> (8 + 4*segment) & 3 << (2 * segment)
	}
	h.shadow.Drive(int32(shadow))
}

func (h *hostBridge) respondIO(t *bus.Transaction) bus.Response {
	switch {
	case t.Addr == configAddressPort && len(t.Data) == 4 && t.Write:
		h.state.Address = uint32(t.Value()) & (configEnable | configTarget)
	case t.Addr == configAddressPort && len(t.Data) == 4:
		t.SetValue(uint64(h.state.Address))
	case h.state.Address&configEnable != 0 && device.Claim(t, configDataPort, 4):
		h.pci.Transfer(bus.Config, t.Write, uint64(h.state.Address&configTarget)+t.Addr-configDataPort, t.Data)
	default:
		return h.pci.Forward(t)
	}
	return bus.Done
}
