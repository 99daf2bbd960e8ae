package machine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/converter"
	"github.com/riser-sim/riser/cosim/internal/probe"
)

// Probe describes and checks the cards of a machine with no guest. The report goes to the console.
func Probe(ctx context.Context, options Options) (*Summary, error) {
	switch {
	case len(options.Cards) == 0:
		return nil, &Error{BadInput, errors.New("there is no card to probe: give a VHDL file or folder, a card description or a plugin")}
	case hasGuest(options) || len(options.Systems)+len(options.Steps) > 0 || options.Script+options.Restore+options.Save != "":
		return nil, &Error{BadInput, errors.New("a probe takes cards alone, with no guest, system, steps or snapshot")}
	}
	out := cmp.Or(options.Console, io.Discard)
	options.Console, options.probing = nil, true
	m := newMachine(options)
	p := &prober{machine: m}
	err := m.prepare(func() error {
		if err := m.build(ctx); err != nil {
			return err
		}
		m.user.HasGuest = true // so that it leaves the end of the run to the probe
		_, err := m.board.Add("probe", p.model(), nil, map[string][]*bus.Net{"pci": m.busOf("i440fx", "pci")})
		return err
	})
	if err != nil {
		return nil, err
	}
	summary, err := m.Run(ctx)
	if summary == nil || isCancellation(err) {
		return summary, err
	}
	if _, failure := io.WriteString(out, p.report(summary.Findings)); err == nil && failure != nil {
		err = &Error{BadInput, fmt.Errorf("cannot write the report: %w", failure)}
	}
	return summary, err
}

// withoutFirmware leaves the cards as reset made them.
func withoutFirmware(models []bus.Model) []bus.Model {
	for i := range models {
		if models[i].Name == "pc_firmware" {
			models[i].New = func(*bus.Socket) (bus.Component, error) { return &prober{}, nil }
		}
	}
	return models
}

// A prober is the component that probes. With no machine it does nothing.
type prober struct {
	machine *Machine
	start   *bus.Timer
	reports []*probe.Report
}

func (p *prober) model() bus.Model {
	return bus.Model{Name: "probe", Ports: []bus.Port{{Name: "pci", Kind: bus.PCIBus}}, New: func(s *bus.Socket) (bus.Component, error) {
		link := s.Link("pci")
		p.start = s.NewTimer(func() { p.machine.board.Stop(p.probe(link)) })
		return p, nil
	}}
}

func (p *prober) Reset() {
	if p.machine != nil {
		p.start.After(0)
	}
}

func (p *prober) State() any { return nil }

func (p *prober) probe(link *bus.Link) (result error) {
	m := p.machine
	bench := probe.Bench{PCI: link}
	for slot := 2; slot < 32 && bench.Empty == 0; slot++ {
		if !slices.ContainsFunc(m.cards.list, func(c rosterCard) bool { return m.cards.slots[c.Name] == slot }) {
			bench.Empty = slot
		}
	}
	for _, c := range m.cards.list {
		card := probe.Card{Name: c.Name, Slot: m.cards.slots[c.Name], Claims: func() uint64 { return m.recorder.Transactions(c.Name) }}
		if c.PinLevel {
			card.Host = Component[converter.Host](m)
		}
		report := bench.Probe(card)
		switch p.reports = append(p.reports, report); {
		case !report.Answered:
			result = &Error{Failed, fmt.Errorf("card %q does not answer a configuration read: it gives no DEVSEL#\n"+
				"  check the polarity of its reset and its enables, give it time after reset with \"settle\", or try --zero-registers\n"+
				"  see the pins with --wave probe.vcd", c.Name)}
		case report.Failures > 0 && m.options.Strict:
			result = cmp.Or(result, error(&Error{Failed, fmt.Errorf("--strict fails the probe, since card %q fails %s", c.Name, plural(report.Failures, "check"))}))
		}
	}
	return result
}

func (p *prober) report(findings []Finding) (text string) {
	failures, answered := 0, false
	for _, r := range p.reports {
		text += r.String()
		failures, answered = failures+r.Failures, answered || r.Answered
	}
	for _, f := range findings {
		text += fmt.Sprintf("%v\n\n", f)
	}
	if !answered {
		return text
	}
	return text + fmt.Sprintf("%s, %s of the protocol checker\n", plural(failures, "failed check"), plural(len(findings), "finding"))
}
