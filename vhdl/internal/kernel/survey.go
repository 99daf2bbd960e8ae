package kernel

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// maxInline is the size, in instructions, up to which a process is built into
// the code that dispatches it.
const maxInline = 48

// The code of a survey never runs. A store to siteMarker stands for an
// assignment, and the signals have addresses from phantoms on.
const (
	siteMarker = 1 << 39
	phantoms   = 1 << 40
)

// A probe is the use of an attribute or an edge of a signal.
type probe struct {
	part
	attr tree.Attr
	edge lower.Edge // if not AnyEdge, attr is Event
}

type force struct {
	part
	mode tree.Mode
}

// survey is the [lower.Signals] that finds out what a process does.
type survey struct {
	k     *Kernel
	p     *Process
	sites []site
	asked []part // whose drivers are read
}

func (k *Kernel) survey(p *Process) error {
	s := &survey{k: k, p: p}
	if !p.Waits {
		p.waits = [][]trigger{s.triggers(p.Sensitivity)}
	}
	b := k.module.Build(&ir.Func{Name: p.Label})
	if err := p.Body(b, s); err != nil {
		return err
	}
	f := b.Finish()
	s.makeDrivers()
	s.measure(f)
	p.combinatory = p.Stateless && !p.Waits && !p.Postponed && len(p.probes) == 0 && len(p.forces) == 0 &&
		len(p.waits[0]) > 0 && s.readsOnlyTriggers() && s.alwaysAssigns(f)
	return nil
}

func (s *survey) unknown(b *ir.Builder) ir.Value { return b.Load(8, ir.Int(s.k.now)) }

func (s *survey) note(at part) {
	signal := at.signal
	if n := len(signal.reads); !at.empty() && (n == 0 || !signal.reads[n-1].covers(at.span)) {
		signal.reads = append(signal.reads, at.span)
	}
	for ; signal != nil && !signal.observed; signal = signal.parent {
		if signal.observed = true; signal.readsItself() {
			break
		}
	}
}

func (s *survey) triggers(list []lower.Trigger) []trigger {
	triggers := triggersOf(list)
	for _, t := range triggers {
		s.note(t.part)
	}
	return triggers
}

func (s *survey) Read(b *ir.Builder, p lower.Place) ir.Value {
	at, _ := extent(p)
	s.note(at)
	if n := len(s.p.reads); n == 0 || s.p.reads[n-1] != at {
		s.p.reads = append(s.p.reads, at)
	}
	if size, known := p.Size.Const(); !known || size > maxPackedAccess {
		for signal := at.signal; signal != nil; signal = signal.parent {
			signal.readAtLength = true
		}
	}
	return b.Offset(p.Offset, phantoms+int64(at.signal.id)<<32)
}

func (s *survey) Attribute(b *ir.Builder, p lower.Place, attr tree.Attr) ir.Value {
	if attr == tree.Driving || attr == tree.DrivingValue {
		at, _ := extent(p)
		s.asked = append(s.asked, at)
	} else {
		s.probe(p, attr, lower.AnyEdge)
	}
	s.k.activity = s.k.activity || attr == tree.Active || attr == tree.LastActive
	return s.unknown(b)
}

func edgeOf(rising bool) lower.Edge {
	if rising {
		return lower.Rising
	}
	return lower.Falling
}

func (s *survey) Edge(b *ir.Builder, p lower.Place, rising bool) ir.Value {
	s.probe(p, tree.Event, edgeOf(rising))
	return b.Eq(s.unknown(b), s.unknown(b))
}

func (s *survey) probe(p lower.Place, attr tree.Attr, edge lower.Edge) {
	for _, at := range candidates(p) {
		s.note(at)
		s.p.probes = append(s.p.probes, probe{at, attr, edge})
	}
}

// candidates returns the parts whose attributes may be those of a place. The
// standard wants a static name, but tools accept an element chosen at run time.
func candidates(p lower.Place) []part {
	all, exact := extent(p)
	size, sized := p.Size.Const()
	if exact || !sized || size == 0 {
		return []part{all}
	}
	var parts []part
	isUnit := func(t *tree.Type) bool { return t.Base == p.Shape.Type.Base && t.Base != all.signal.Shape.Type.Base }
	runs(all.signal.Shape, 0, all.span, isUnit, func(run span, unit *lower.Shape) {
		for at := run.lo; at+size <= run.hi; at += unit.Size() {
			parts = append(parts, part{all.signal, span{at, at + size}})
		}
	})
	if len(parts) == 0 {
		return []part{all}
	}
	return parts
}

func (s *survey) Drive(b *ir.Builder, p lower.Place, t lower.Transaction) {
	s.assign(b, p, t, nil)
}

func (s *survey) assign(b *ir.Builder, p lower.Place, t lower.Transaction, _ operand) {
	at, exact := extent(p)
	if at.empty() || !b.Reachable() {
		return
	}
	length, _ := p.Size.Const()
	guarded := at.signal.isGuarded()
	b.Store(8, ir.Int(siteMarker), ir.Int(len(s.sites)))
	s.sites = append(s.sites, site{
		part: at, exact: exact, length: length,
		timed:  guarded || !t.After.Is(0),
		queued: guarded || t.Reject != t.After || !exact || p.Shape.Type.IsComposite(),
	})
}

func (s *survey) Force(_ *ir.Builder, p lower.Place, mode tree.Mode, _ *lower.Source) {
	if at, _ := extent(p); !at.empty() {
		at.signal.forced = true
		s.p.forces = append(s.p.forces, force{at, mode})
	}
}

func (s *survey) Wait(_ *ir.Builder, w lower.Wait) lower.Waiting {
	triggers := s.triggers(w.On)
	if s.p.waitIndex(triggers) < 0 {
		s.p.waits = append(s.p.waits, triggers)
	}
	if w.Timeout.Valid() {
		s.p.timeouts = true
		s.p.mixedWaits = s.p.mixedWaits || len(triggers) > 0
	}
	return s
}

func (s *survey) TimedOut(b *ir.Builder) ir.Value { return b.Eq(s.unknown(b), s.unknown(b)) }
func (s *survey) Again(*ir.Builder)               {}
func (s *survey) End(*ir.Builder)                 {}

// makeDrivers makes one driver of the targets that overlap.
func (s *survey) makeDrivers() {
	p := s.p
	parts := make([]part, 0, len(p.Drives)+len(s.sites))
	for _, d := range p.Drives {
		parts = append(parts, partOf(d))
	}
	for _, site := range s.sites {
		parts = append(parts, site.part)
	}
	parts = slices.DeleteFunc(parts, func(at part) bool { return at.empty() })
	slices.SortFunc(parts, compareParts)
	var last *driver
	for _, at := range parts {
		// A resolution function takes a whole composite from each source.
		if last != nil && last.signal == at.signal &&
			(at.lo < last.hi || at.lo == last.hi && callsResolution(at.signal.Shape.Type)) {
			last.span = last.hull(at.span)
			continue
		}
		last = &driver{part: at, process: p}
		p.drivers = append(p.drivers, last)
	}
	s.describeDrivers()
}

func (s *survey) describeDrivers() {
	p := s.p
	for _, drive := range p.Drives {
		if at := partOf(drive); !at.empty() {
			d := p.driverAt(at)
			d.driven = append(d.driven, at.span)
		}
	}
	for _, site := range s.sites {
		d := p.driverAt(site.part)
		d.sites = append(d.sites, site)
		d.timed = d.timed || site.timed
		d.queued = d.queued || site.queued || site.span != d.span
	}
	// The plane of a driver that is not timed holds its next value, not its present one.
	for _, at := range s.asked {
		if d := p.driverAt(at); d != nil {
			d.timed, d.queued = true, true
		}
	}
	for _, d := range p.drivers {
		if d.driven = union(d.driven); len(d.driven) == 0 {
			d.driven = []span{d.span}
		}
	}
	p.Drives = nil
}

func (s *survey) measure(f *ir.Func) {
	p, leaf := s.p, true
	for _, block := range f.Blocks {
		if !block.Cold {
			p.size += len(block.Instrs)
		}
		for i := range block.Instrs {
			in := &block.Instrs[i]
			usesStack := in.Op == ir.OpLoad && in.A < 0 && f.Consts[^in.A] == ir.AddrStack
			leaf = leaf && !usesStack && (block.Cold || !in.Op.IsCall())
		}
	}
	p.inlineable = leaf && !p.Waits && p.size <= maxInline
}

func (s *survey) readsOnlyTriggers() bool {
	sensitive := map[*Signal][]span{}
	for _, t := range s.p.waits[0] {
		sensitive[t.signal] = append(sensitive[t.signal], t.span)
	}
	for signal, spans := range sensitive {
		sensitive[signal] = union(spans)
	}
	return !slices.ContainsFunc(s.p.reads, func(at part) bool { return !at.empty() && !at.within(sensitive[at.signal]) })
}

// alwaysAssigns reports whether every run assigns all that the process drives,
// without delay, so that the process is no latch.
func (s *survey) alwaysAssigns(f *ir.Func) bool {
	const maxWork = 1 << 22
	targets := s.targets()
	if len(targets) == 0 || len(targets)*len(f.Blocks) > maxWork {
		return false
	}
	// missing holds, by block, the targets that some path there leaves unassigned.
	// Blocks are in reverse postorder, and going round a loop adds none.
	missing := make([][]bool, len(f.Blocks))
	missing[0] = slices.Repeat([]bool{true}, len(targets))
	for _, block := range f.Blocks {
		here := missing[block.Index]
		for i := range block.Instrs {
			in := &block.Instrs[i]
			if in.Op == ir.OpReturn && slices.Contains(here, true) {
				return false
			}
			if in.Op == ir.OpStore && in.A < 0 && f.Consts[^in.A] == siteMarker {
				s.sites[f.Consts[^in.B]].strike(targets, here)
			}
		}
		for _, next := range block.Succs {
			if missing[next.Index] == nil {
				missing[next.Index] = make([]bool, len(targets))
			}
			for i, lacks := range here {
				missing[next.Index][i] = missing[next.Index][i] || lacks
			}
		}
	}
	return true
}

// targets cuts the drivers at each site. It returns nil if one is timed.
func (s *survey) targets() []part {
	var targets []part
	for _, d := range s.p.drivers {
		if d.timed {
			return nil
		}
		cuts := []int64{d.lo, d.hi}
		for _, site := range d.sites {
			cuts = append(cuts, site.lo, site.hi)
		}
		for _, piece := range pieces(cuts) {
			targets = append(targets, part{d.signal, piece})
		}
	}
	return targets
}

func (s site) strike(targets []part, missing []bool) {
	i, _ := slices.BinarySearchFunc(targets, part{s.signal, span{s.lo, s.lo}}, compareParts)
	for ; s.exact && i < len(targets) && targets[i].signal == s.signal && targets[i].hi <= s.hi; i++ {
		missing[i] = false
	}
}
