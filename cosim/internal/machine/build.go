package machine

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/card"
	"github.com/riser-sim/riser/cosim/internal/foreign"
	"github.com/riser-sim/riser/internal/design"
	"github.com/riser-sim/riser/internal/outfile"
	"github.com/riser-sim/riser/vhdl"
)

// maxWaitStates keeps IRDY# within the eight clocks that a master has (PCI 2.3, 3.5.2).
const maxWaitStates = 7

// build makes the machine, up to the moment before power is on.
func (m *Machine) build(ctx context.Context) error {
	o := m.options
	switch {
	case len(o.Systems) > 0 && len(o.Cards) > 0:
		return errors.New("a system wires its own cards, so it cannot be given with --card; " +
			"to add files that a card needs, give its folder, or use --library work=PATH")
	case len(o.Systems) > 0 && o.Script != "":
		return errors.New("a system holds its own script: put the process in it, beside an instance of riser.user_link")
	case o.WaitStates > maxWaitStates:
		return fmt.Errorf("PCI allows %d wait states at most, not %d", maxWaitStates, o.WaitStates)
	}
	libraries, err := design.ReadLibraries(o.Libraries)
	if err != nil {
		return err
	}
	cards, err := card.Resolve(o.Cards, o.PluginFolders, libraries)
	if err != nil {
		return err
	}
	if err := checkFiles(o, cards); err != nil {
		return err
	}
	if m.unnamedCards && len(cards.Plugins()) > 0 {
		return m.refuse(fmt.Errorf("it has the plugin %s, which is started only if you name its cards with --card", cards.Plugins()[0]))
	}
	if m.models, err = m.builtInModels(); err != nil {
		return err
	}
	if o.probing {
		m.models = withoutFirmware(m.models)
	}
	m.features = m.allFeatures()
	more, err := m.featureModels()
	if err != nil {
		return err
	}
	m.models = append(m.models, more...)
	if err := m.startPlugins(ctx, cards); err != nil {
		return err
	}
	program, err := m.compile(cards)
	if err != nil {
		return err
	}
	settings := o.Design
	config := design.Config(settings)
	config.Resolution = vhdl.Picosecond
	config.FloatUndriven, config.StopOnError, config.Output = true, true, m.log
	config.ZeroRegisters = config.ZeroRegisters || cards.ZeroRegisters()
	if len(o.Systems) == 0 {
		system, err := m.generate(program, cards)
		if err != nil {
			return err
		}
		config.Top, config.Generics = "work."+card.Top, nil
		settings.WaveSignals = waveSignals(system, settings.WaveSignals)
	}
	m.configureFeatures(&config)
	if m.sim, err = program.Elaborate(ctx, config); err != nil {
		return err
	}
	if m.wave, err = design.Record(settings, m.sim, vhdl.Picosecond); err != nil {
		if e, ok := errors.AsType[*vhdl.Error](err); ok {
			e.Message = strings.ReplaceAll(e.Message, card.Top+".", "") // which the user never named
		}
		return err
	}
	m.board = bus.NewBoard(m.recorder)
	m.joint = foreign.NewJoint(m.sim, m.board)
	m.cards.machine = m
	if err := m.joint.Join(m.tracked(m.models), m.cards.componentName); err != nil {
		return err
	}
	if m.board.Processor() == nil {
		return errors.New(`the system has no processor: instantiate riser.pc in it, or run it with "riser sim"; a card is given with --card`)
	}
	m.top, _, _ = strings.Cut(m.sim.Foreign()[0].Path, ".")
	if err := m.seatUser(cards.Cards); err != nil {
		return err
	}
	if !m.hasGuest && !o.probing && o.Restore == "" && len(o.Steps) == 0 && o.DEVS == "" && !m.user.Scripted() {
		return errors.New("there is no guest to run: give one with --kernel, --disk or --cdrom")
	}
	return m.attachFeatures()
}

func (m *Machine) compile(cards *card.Set) (*vhdl.Program, error) {
	o := m.options
	entities, err := foreign.Entities(m.models)
	if err != nil {
		return nil, err
	}
	systems, err := vhdl.ReadSources("work", o.Systems...)
	if err != nil {
		return nil, err
	}
	if o.Script != "" {
		script, err := vhdl.ReadSources(card.ScriptLibrary, o.Script)
		if err != nil {
			return nil, err
		}
		cards.Sources = append(cards.Sources, script...)
	}
	m.identity.sources = sourcesDigest(slices.Concat(cards.Sources, systems))
	m.identity.system = fmt.Sprint(strings.ToLower(o.Top), o.Generics)
	shipped := card.Library(func(name string) bool { return len(systems) > 0 || cards.Uses(name) })
	for i := range shipped {
		shipped[i].Found = true // so that a run does not pay for the parts that it has no use for
	}
	language := vhdl.Options{Standard: design.StandardOf(o.Standard), Strict: o.Strict, Warnings: m.log}
	if language.Needed = append(cards.Needed(o.Top), card.ScriptLibrary+".all"); len(systems) > 0 {
		language.Needed = append(language.Needed, "work.all")
	}
	if o.Standard == "" {
		language.Standard = cards.Standard()
	}
	program, err := vhdl.Compile(slices.Concat(shipped, entities, cards.Sources, systems), language)
	if e, ok := errors.AsType[*vhdl.Error](err); ok && strings.Contains(e.Message, "add the file that") {
		e.Message += cards.FolderHint()
	}
	return program, err
}

// generate adds the system of the predefined PC and the cards to a program.
func (m *Machine) generate(program *vhdl.Program, cards *card.Set) (*card.System, error) {
	o := m.options
	system, err := card.Generate(cards, program.Entities(), card.Settings{
		Script: o.Script, Top: o.Top, Generics: o.Generics,
		Bursts: o.Bursts, WaitStates: int(o.WaitStates), Unchecked: o.Checker == "off", Tentative: o.probing,
	})
	if err != nil {
		return nil, err
	}
	for _, report := range system.Reports {
		fmt.Fprint(m.log, "riser: ", report)
	}
	m.identity.system = sourcesDigest([]vhdl.Source{system.Source})
	m.cards.enrolAll(cards.Cards, system)
	if o.WriteSystem != "" {
		if err := outfile.WriteFile(o.WriteSystem, system.Source.Data); err != nil {
			return nil, err
		}
		system.Source.Name = o.WriteSystem
	}
	return system, program.Add([]vhdl.Source{system.Source})
}

// waveSignals makes patterns start below a generated top entity, which the user
// never named. With none, the waves are the PCI lines and the cards.
func waveSignals(system *card.System, patterns []string) []string {
	if len(patterns) == 0 {
		return system.Signals
	}
	paths := make([]string, len(patterns))
	for i, pattern := range patterns {
		paths[i] = card.PathOf(pattern)
	}
	return paths
}

// tracked returns models whose components the machine keeps.
func (m *Machine) tracked(models []bus.Model) []bus.Model {
	models = slices.Clone(models)
	for i := range models {
		construct := models[i].New
		models[i].New = func(s *bus.Socket) (bus.Component, error) {
			component, err := construct(s)
			if err == nil {
				m.parts = append(m.parts, part{models[i].Name, s, component})
			}
			if closer, ok := component.(io.Closer); ok && err == nil {
				m.closers = append(m.closers, closer)
			}
			return component, err
		}
	}
	return models
}
