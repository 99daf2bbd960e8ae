package vhdl

import (
	"cmp"
	"io"

	"github.com/riser-sim/riser/vhdl/internal/elab"
	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/wave"
)

// Waves says what [Simulation.Record] writes.
type Waves struct {
	// Signals holds patterns for paths such as "tb.card.count", in which * stands
	// for any text. A pattern selects all below what it matches; none selects all.
	// A signal of more than 16 KiB is written only if a pattern has its name, and
	// one of 4 MiB or more never is; a std_logic takes a byte.
	Signals []string

	// From and To bound the times that are written. A To of 0 means no end.
	From, To Time
}

// recording is a wave file and its window of time.
type recording struct {
	kernel   *kernel.Kernel
	writer   *wave.Writer
	from, to int64
	opened   bool
	ended    bool
}

// Record has the run written to w as a VCD file, which is complete after
// [Simulation.Close], however the run ends. It is called once, before or between runs.
func (s *Simulation) Record(w io.Writer, waves Waves) (err error) {
	defer contain(&err)
	if waves.To == 0 {
		waves.To = Never
	}
	switch {
	case s.waves != nil:
		return badInput("waves are being written already")
	case waves.From < 0 || waves.To < waves.From:
		return badInput("the window of the waves ends before it starts")
	}
	var signals []wave.Signal
	var wholes []lower.Part
	s.design.Walk(func(r *elab.Region, signal *kernel.Signal) {
		signals = append(signals, wave.Signal{Scope: r.Labels(), Name: signal.Object.Name, Shape: signal.Shape, Addr: signal.Address()})
		wholes = append(wholes, signal.Whole())
	})
	writer, err := wave.New(w, s.module.Arena, s.kernel.Resolution, signals, waves.Signals)
	if err != nil {
		return badInput("%v", err)
	}
	var needed []int
	var parts []lower.Part
	for i, whole := range wholes {
		if writer.Needs(i) {
			needed, parts = append(needed, i), append(parts, whole)
		}
	}
	s.waves = &recording{kernel: s.kernel, writer: writer, from: int64(waves.From), to: int64(waves.To)}
	s.kernel.Record(parts, func(i int) { writer.Note(needed[i]) }, s.waves.step)
	return nil
}

func (r *recording) step() error { return unwritten(r.writer.Step(r.kernel.Time())) }

func unwritten(err error) error {
	if err != nil {
		return badInput("cannot write the waves: %v", err)
	}
	return nil
}

// runUntil is the kernel's, with stops where the window opens and closes.
func (r *recording) runUntil(t int64) error {
	if !r.opened && t >= r.from {
		reached, err := r.kernel.RunUntil(r.from)
		if err != nil || reached < r.from {
			return err
		}
		r.opened = true
		r.kernel.SetRecording(true)
		if err := cmp.Or(r.kernel.FlushWaves(), r.step()); err != nil || r.kernel.Paused() {
			return err
		}
	}
	if r.opened && !r.ended && t > r.to {
		if _, err := r.kernel.RunUntil(r.to); err != nil || r.kernel.Paused() {
			return err
		}
		r.ended = true
		r.kernel.SetRecording(false)
	}
	_, err := r.kernel.RunUntil(t)
	return err
}

func (r *recording) close() error {
	if !r.ended {
		if err := r.kernel.FlushWaves(); err != nil {
			return err
		}
	}
	return unwritten(r.writer.Close(min(r.kernel.Time(), r.to)))
}
