package machine

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/card"
	"github.com/riser-sim/riser/internal/design"
	"github.com/riser-sim/riser/internal/devs"
	"github.com/riser-sim/riser/internal/outfile"
	"github.com/riser-sim/riser/internal/text"
	"github.com/riser-sim/riser/vhdl"
)

// AnalogOptions concern a machine's analog parts and DEVS models.
type AnalogOptions struct {
	DEVS       string    `key:"devs" saved:"" as:"path" arg:"FILE" help:"run a CD++ model file in the machine; a system may instantiate it as riser.NAME_ma"`
	Events     string    `key:"events" saved:"" as:"path" arg:"FILE" help:"give the DEVS model the input events of this file"`
	DEVSOutput string    `key:"devs-output" output:"" as:"path" arg:"FILE" help:"write the DEVS model's output events (default with no guest: standard output)"`
	DEVSUntil  *bus.Time `key:"devs-until" arg:"TIME" help:"end the run, as passed, at this time (default with no guest: when the DEVS model is idle)"`
}

// analogRun is the state of the feature.
type analogRun struct {
	m      *Machine
	curves *design.Curves

	file    *devs.File
	model   bus.Model
	coupled *devs.Coupled
	output  *outfile.File
	ender   *ender
	digest  []byte // of the model file and the event file

	// Another feature may set these before the model is built.
	classes  []devs.Class
	onEvent  func(devs.Event)
	onOutput func(bus.Time, bus.Message)
}

func (m *Machine) analogFeature() feature {
	a := &analogRun{m: m}
	m.closers = append(m.closers, a)
	return feature{
		name: "analog", models: a.models, configure: a.configure, attach: a.attach, finish: a.finish, restore: a.restore,
		save: func() ([]byte, error) { return a.digest, nil },
	}
}

// analog returns the state of the feature, once the features are made.
func (m *Machine) analog() *analogRun {
	i := slices.IndexFunc(m.closers, func(c io.Closer) bool { _, ok := c.(*analogRun); return ok })
	return m.closers[i].(*analogRun)
}

var notInName = regexp.MustCompile(`^[^a-z]+|[^a-z0-9]+`)

func (a *analogRun) models() (_ []bus.Model, err error) {
	o := a.m.options
	if o.DEVS == "" {
		if o.Events+o.DEVSOutput != "" || o.DEVSUntil != nil {
			return nil, errors.New("--events, --devs-output and --devs-until need a model: give one with --devs")
		}
		return devs.Models(), nil
	}
	if a.file, err = devs.ReadFile(o.DEVS); err != nil {
		return nil, err
	}
	if a.file.IsExported() {
		return nil, fmt.Errorf(`%s is an exported VHDL design: run it with "riser devs run", or put the VHDL itself in the machine`, o.DEVS)
	}
	sum := sha256.New()
	for _, path := range []string{o.DEVS, o.Events} {
		data, _ := text.ReadFile(path) // building the model reports it
		fmt.Fprintf(sum, "%q", data)
	}
	if a.digest = sum.Sum(nil); o.DEVSOutput != "" {
		if a.output, err = outfile.Create(o.DEVSOutput); err != nil {
			return nil, err
		}
	}
	stem := strings.ToLower(strings.TrimSuffix(filepath.Base(o.DEVS), filepath.Ext(o.DEVS)))
	atomic := bus.AtomicModel{Name: strings.TrimPrefix(notInName.ReplaceAllString(stem+"_ma", "_"), "_"), New: a.build}
	atomic.Inputs, atomic.Outputs = a.file.Ports()
	if a.model = atomic.Model(); len(o.Systems) == 0 {
		return devs.Models(), nil
	}
	return append(devs.Models(), a.model), nil
}

// build makes the coupled model, whose classes may be any of the machine's plugins.
func (a *analogRun) build(map[string]any) (_ bus.Atomic, err error) {
	m := a.m
	if a.coupled != nil {
		return nil, errors.New("the DEVS model can be instantiated only once")
	}
	var classes []devs.Class
	for _, closer := range m.closers {
		if plugin, ok := closer.(interface{ Models() []bus.Model }); ok {
			for _, model := range plugin.Models() {
				classes = append(classes, devs.ClassOf(model, m.recorder))
			}
		}
	}
	if a.coupled, err = a.file.Build(devs.Options{Classes: append(classes, a.classes...), Events: m.options.Events, Warnings: m.log}); err != nil {
		return nil, err
	}
	m.closers = append(m.closers, a.coupled)
	a.coupled.OnEvent, a.coupled.OnOutput = a.onEvent, a.note
	return a.coupled, nil
}

func (a *analogRun) note(at bus.Time, message bus.Message) {
	m, line := a.m, devs.Picosecond.Line(at, message)
	m.recorder.Note(m.board.Now(), "devs", message.Port, math.Float64bits(message.Value))
	if a.output != nil && !m.muted {
		_, _ = a.output.WriteString(line) // Commit returns the error
	} else if !m.hasGuest {
		_, _ = m.console.WriteString(line) // the run finds the error
	}
	if a.onOutput != nil {
		a.onOutput(at, message)
	}
}

// pathOf lets a pattern start with the name of a card, as one of the waves may.
func (a *analogRun) pathOf(pattern string) string {
	if len(a.m.options.Systems) > 0 {
		return pattern
	}
	return card.PathOf(pattern)
}

func (a *analogRun) configure(config *vhdl.Config) {
	config.Analog.Quanta = slices.Clone(config.Analog.Quanta)
	for i, quantum := range config.Analog.Quanta {
		if at := strings.LastIndex(quantum, "="); at >= 0 {
			config.Analog.Quanta[i] = a.pathOf(quantum[:at]) + quantum[at:]
		}
	}
}

func (a *analogRun) attach() (err error) {
	m, o := a.m, a.m.options
	if a.file != nil {
		if err := a.attachModel(); err != nil {
			return err
		}
	}
	settings := o.Analog
	settings.Quantities = nil
	for _, pattern := range o.Quantities {
		settings.Quantities = append(settings.Quantities, a.pathOf(pattern))
	}
	a.curves, err = design.RecordCurves(settings, o.WaveFrom, o.WaveTo, m.sim, vhdl.Picosecond)
	return err
}

func (a *analogRun) attachModel() error {
	m, o := a.m, a.m.options
	if a.coupled == nil {
		// The model's errors start with their place, so they are not passed through the board.
		atomic, err := a.build(nil)
		if err != nil {
			return err
		}
		model := bus.AtomicModel{Name: "devs", New: func(map[string]any) (bus.Atomic, error) { return atomic, nil }}
		model.Inputs, model.Outputs = a.file.Ports()
		if _, err := m.board.Add("devs", model.Model(), nil, nil); err != nil {
			return err
		}
	}
	if !m.hasGuest && len(o.Steps) == 0 && !m.user.Scripted() {
		m.user.HasGuest = true // so that it leaves the end of the run to the model
		if o.DEVSUntil == nil && len(o.Systems) == 0 {
			a.coupled.OnIdle = func() { m.board.Stop(nil) }
		}
	}
	_, err := m.board.Add("devs-until", bus.Model{New: func(s *bus.Socket) (bus.Component, error) {
		a.ender = &ender{socket: s, at: o.DEVSUntil}
		a.ender.timer = s.NewTimer(s.Finish)
		return a.ender, nil
	}}, nil, nil)
	return err
}

// An ender ends the run just after a time, so that the events of that time are all made.
type ender struct {
	socket *bus.Socket
	timer  *bus.Timer
	at     *bus.Time // may be nil
}

func (e *ender) State() any { return nil }

func (e *ender) Reset() {
	if e.timer.Stop(); e.at != nil {
		e.timer.At(max(min(*e.at, bus.Never-1)+1, e.socket.Now()))
	}
}

func (a *analogRun) restore(digest []byte) error {
	if !slices.Equal(digest, a.digest) {
		return errors.New("the snapshot was made with another DEVS model, or other events")
	}
	if a.ender != nil {
		a.ender.Reset()
	}
	return nil
}

func (a *analogRun) finish(*Summary) error {
	err := a.curves.Close()
	if a.curves = nil; a.output != nil {
		err = cmp.Or(err, a.output.Commit())
	}
	return err
}

// Close discards the files of a machine that never ran.
func (a *analogRun) Close() error {
	if a.curves.Discard(); a.output != nil {
		a.output.Discard()
	}
	return nil
}
