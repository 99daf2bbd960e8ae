// Package sound has the native parts of the card in systems/cards/sound: twins of
// its PCI interface and its tone generator, its converter to analog, and a
// recorder that writes any voltage to a WAV file.
package sound

import "github.com/riser-sim/riser/bus"

// Models returns the parts.
func Models() []bus.Model {
	return []bus.Model{interfaceModel(), toneModel(), converterModel(), recorderModel()}
}

// A vector is a std_logic_vector port of 8 bits at most.
type vector []*bus.Pin[bus.Logic]

func vectorPort(name string, mode bus.Mode, width int) bus.Port {
	return bus.Port{Name: name, Kind: bus.StdLogic, Mode: mode, Width: width}
}

// get takes all that is not high as 0.
func (v vector) get() (value uint8) {
	for i, pin := range v {
		if pin.Get().High() {
			value |= 1 << i
		}
	}
	return value
}

func (v vector) drive(value uint8) {
	for i, pin := range v {
		pin.Drive(bus.Logic0 + bus.Logic(value>>i&1))
	}
}

func (v vector) onChange(f func()) {
	for _, pin := range v {
		pin.OnChange(func(bus.Logic) { f() })
	}
}
