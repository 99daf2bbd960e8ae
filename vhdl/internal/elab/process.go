package elab

import (
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// processFacts are what holds for every instance of a process.
type processFacts struct {
	waits     bool
	stateless bool
	closed    bool
	clocked   []clockedTrigger
}

func (d *Design) factsOf(p *tree.Process) *processFacts {
	facts := d.processes[p]
	if facts == nil {
		facts = &processFacts{waits: !p.Sensitive || d.program.Waits(p), closed: d.isClosed(p)}
		if !facts.waits {
			facts.stateless, facts.clocked = d.isStateless(p), d.clockedTriggers(p)
		}
		d.processes[p] = facts
	}
	return facts
}

func (d *Design) process(outer *Region, p *tree.Process) error {
	r, err := d.enter(outer, p.Name, p.Span())
	if err != nil {
		return err
	}
	r.open(p, outer.scope)
	if err := d.declare(r, p.Decls); err != nil {
		return err
	}
	d.addProcess(outer, r.scope, p)
	return nil
}

func (d *Design) addProcess(r *Region, scope *lower.Scope, p *tree.Process) {
	facts := d.factsOf(p)
	process := &kernel.Process{
		Region: r, Label: p.Name, Span: p.Span(), Scope: scope,
		Waits: facts.waits, Postponed: p.Postponed, Stateless: facts.stateless, Closed: facts.closed,
		Body: func(b *ir.Builder, signals lower.Signals) error { return scope.Process(b, p, d.sampling(signals)) },
	}
	// An external name may be of a signal that is elaborated later.
	d.unresolved = append(d.unresolved, func() error { return findSignals(process, p, facts) })
	d.unadded = append(d.unadded, process)
}

// findSignals tells the kernel what a process drives and is sensitive to.
func findSignals(process *kernel.Process, p *tree.Process, facts *processFacts) (err error) {
	for _, name := range p.Drives {
		part, err := process.Scope.Name(name)
		if err != nil {
			return err
		}
		process.Drives = append(process.Drives, part)
	}
	if facts.waits {
		return nil
	}
	if process.Sensitivity, err = triggers(process.Scope, p.Sensitivity); err != nil {
		return err
	}
	for _, c := range facts.clocked {
		trigger := process.Sensitivity[c.index]
		trigger.Edge = c.edge
		process.Clocked = append(process.Clocked, trigger)
	}
	return nil
}

func triggers(s *lower.Scope, names []tree.Expr) ([]lower.Trigger, error) {
	list := make([]lower.Trigger, len(names))
	for i, name := range names {
		part, err := s.Name(name)
		if err != nil {
			return nil, err
		}
		list[i].Place = kernel.PlaceOf(part)
	}
	return list, nil
}
