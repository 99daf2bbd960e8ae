package sound

import (
	"errors"

	"github.com/riser-sim/riser/bus"
)

// clock is that of sound_tone(rtl), whose periods this generator has exactly.
const clock = 30 * bus.Nanosecond

// halfPeriods are in clocks, for the notes of octave 0 in equal temperament.
var halfPeriods = [16]bus.Time{1: 1019268, 962061, 908065, 857099, 808994, 763589, 720732, 680280, 642099, 606061, 572045, 539939}

type tone struct {
	note, volume             vector
	square, amplitude, pitch vector
	edge                     *bus.Timer

	state struct{ Playing, High uint8 }
}

func toneModel() bus.Model {
	return bus.Model{
		Name: "sound_tone_native",
		Doc:  "The twin of sound_tone, which needs no clock.",
		Ports: []bus.Port{
			vectorPort("note", bus.In, 8), vectorPort("volume", bus.In, 8),
			vectorPort("square", bus.Out, 0), vectorPort("amplitude", bus.Out, 8), vectorPort("pitch", bus.Out, 4),
		},
		New: func(s *bus.Socket) (bus.Component, error) {
			pins := func(port string) vector { return bus.PinsOf[bus.Logic](s, port) }
			t := &tone{note: pins("note"), volume: pins("volume"), square: pins("square"), amplitude: pins("amplitude"), pitch: pins("pitch")}
			t.edge = s.NewTimer(func() { t.startHalf(t.state.High ^ 1) })
			t.note.onChange(t.follow)
			t.volume.onChange(t.follow)
			return t, nil
		},
	}
}

// AbsentTone stands in for the model of plugins/tone while that is not loaded, so that the card compiles.
func AbsentTone() bus.Model {
	model := toneModel()
	model.Name, model.New = "sound_tone_plugin", func(*bus.Socket) (bus.Component, error) {
		return nil, errors.New("this tone generator is a plugin: build plugins/tone/tone.c, and load it with --plugin")
	}
	return model
}

func (t *tone) Reset() {
	t.state.Playing = 0
	t.startHalf(0)
	t.follow()
}

func (t *tone) State() any { return &t.state }

func (t *tone) half() bus.Time {
	return halfPeriods[t.state.Playing&15] >> (t.state.Playing >> 4) * clock
}

func (t *tone) follow() {
	if note := t.note.get() & 0x7f; note != t.state.Playing {
		t.state.Playing = note
		t.startHalf(0)
	}
	var amplitude, pitch uint8
	if t.half() != 0 {
		amplitude, pitch = t.volume.get(), t.state.Playing&15
	}
	t.amplitude.drive(amplitude)
	t.pitch.drive(pitch)
}

func (t *tone) startHalf(high uint8) {
	if t.edge.Stop(); t.half() != 0 {
		t.edge.After(t.half())
	}
	t.state.High = high
	t.square.drive(high)
}
