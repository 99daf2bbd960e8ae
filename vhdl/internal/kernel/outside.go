package kernel

import (
	"fmt"
	"math"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// Net is a scalar of a signal, named by the address of its effective value.
type Net int64

// Change is a new value of a watched net.
type Change struct {
	Index int
	Value uint64
}

// outside is what Go has attached to the design.
type outside struct {
	nets      map[Net]part // by the port through which a driver from outside would go
	knowsUses bool         // whether store.used is filled in

	watchedNets []watchedNet
	watched     *flags
	onChange    func([]Change)
	changes     []Change

	unheard   []lower.Part // to be recorded, but without listeners so far
	recorded  *flags
	onRecord  func(index int)
	afterStep func() error
}

type watchedNet struct {
	net    Net
	scalar *tree.Type
}

// Nets returns the scalars of a part of a signal, once the kernel is sealed.
func (k *Kernel) Nets(p lower.Part) []Net {
	var nets []Net
	all := partOf(p)
	scalars(all.signal.Shape, all.span, func(at span, _ *lower.Shape) {
		net := Net(all.signal.Address() + at.lo)
		if old, known := k.nets[net]; !known || all.signal.Foreign && all.signal.IsSource() && !old.signal.IsSource() {
			k.nets[net] = part{all.signal, at}
		}
		nets = append(nets, net)
	})
	return nets
}

// NetName returns the path of a net in its outermost signal.
func (k *Kernel) NetName(n Net) string {
	at := k.nets[n]
	return at.signal.store.root.nameOf(at.inStore())
}

// NetType returns the subtype of a net.
func (k *Kernel) NetType(n Net) (t *tree.Type) {
	at := k.nets[n]
	scalars(at.signal.Shape, at.span, func(_ span, scalar *lower.Shape) { t = scalar.Type })
	return t
}

// NetLimits returns the values that the subtypes of all the signals and ports of a net allow.
func (k *Kernel) NetLimits(n Net) (low, high int64, bounded bool) {
	at := k.nets[n]
	low, high = math.MinInt64, math.MaxInt64
	for _, s := range k.signals {
		if s.store != at.signal.store {
			continue
		}
		scalars(s.Shape, at.inStore().shift(-s.base), func(_ span, scalar *lower.Shape) {
			if least, most, ok := s.Scope.Limits(scalar.Type); ok {
				low, high, bounded = max(low, least), min(high, most), true
			}
		})
	}
	return low, high, bounded
}

// Value returns the value of a net.
func (k *Kernel) Value(n Net) uint64 {
	at := k.nets[n]
	return uint64(k.scalarAt(at.signal.readStore(), k.NetType(n), at.inStore().lo))
}

// Used reports whether code reads or drives a net.
func (k *Kernel) Used(n Net) bool {
	if !k.knowsUses {
		k.findUses()
	}
	at := k.nets[n]
	return at.inStore().within(at.signal.store.used)
}

func (k *Kernel) findUses() {
	k.knowsUses = true
	for _, s := range k.signals {
		for _, at := range s.reads {
			s.store.used = append(s.store.used, at.shift(s.base))
		}
	}
	for _, s := range k.stores {
		for _, d := range s.drivers {
			if d.process != nil {
				s.used = append(s.used, d.inStore())
			}
		}
		s.used = union(append(s.used, s.forces...))
	}
}

// External is a driver that Go sets.
type External struct {
	k      *Kernel
	driver *driver
	marks  marks
}

// Drive adds a driver to a net, before the launch.
func (k *Kernel) Drive(n Net, name string, initial uint64) (*External, error) {
	at := k.nets[n]
	s := at.signal.store
	d := &driver{part: at, name: name, driven: []span{at.span}, plane: k.plane(at.span)}
	s.drivers = append(s.drivers, d)
	s.plan()
	for _, a := range d.atoms() {
		if err := a.sources.check(); err != nil {
			s.drivers, s.stale = s.drivers[:len(s.drivers)-1], true
			return nil, err
		}
	}
	e := &External{k: k, driver: d}
	e.Set(initial)
	k.atLaunch = append(k.atLaunch, func() { e.marks = k.dirty.add(nil, d.atoms()[0].node.index) })
	return e, nil
}

// Set gives the driver a value in the next cycle.
func (e *External) Set(value uint64) {
	d := e.driver
	e.k.arena.Store(int(d.size()), d.plane+d.lo, int64(value))
	e.marks.apply(e.k.arena)
	e.k.disturb()
}

// Watch has changed called in each cycle in which some of the nets change.
func (k *Kernel) Watch(nets []Net, changed func([]Change)) {
	k.onChange = changed
	for _, n := range nets {
		at := k.nets[n]
		l := k.listener(at.signal.readStore(), at.inStore())
		l.watches = append(l.watches, len(k.watchedNets))
		k.watchedNets = append(k.watchedNets, watchedNet{n, k.NetType(n)})
	}
}

func (k *Kernel) hostWatch(_, _ []int64) error {
	if !k.started {
		k.start()
	}
	k.changes = k.changes[:0]
	k.watched.each(true, func(i int) {
		if i < len(k.watchedNets) {
			w := k.watchedNets[i]
			k.changes = append(k.changes, Change{i, uint64(lower.ReadScalar(k.arena, w.scalar, int64(w.net)))})
		}
	})
	if len(k.changes) > 0 {
		k.onChange(k.changes)
	}
	return nil
}

// Pause makes RunUntil return at the end of the time step.
func (k *Kernel) Pause() { k.arena.Store(8, k.paused, 1) }

// Paused reports whether the last RunUntil was paused.
func (k *Kernel) Paused() bool { return k.arena.Load(8, k.paused) != 0 }

// Record has, at the end of each time step, changed called with the index of
// each part that may have changed, and then done.
func (k *Kernel) Record(parts []lower.Part, changed func(index int), done func() error) {
	k.unheard, k.onRecord, k.afterStep, k.outdated = parts, changed, done, true
}

func (k *Kernel) listenForWaves() {
	if len(k.unheard) == 0 {
		return
	}
	k.recorded = newFlags(k.module, "recorded", len(k.unheard))
	k.recorded.setAll()
	for i, p := range k.unheard {
		at := partOf(p)
		l := k.listener(at.signal.readStore(), at.inStore())
		l.waves = append(l.waves, i)
	}
	k.unheard = nil
}

// SetRecording turns the calls of Record on or off. Changes are remembered meanwhile.
func (k *Kernel) SetRecording(on bool) {
	k.arena.Store(8, k.recording, ir.Truth(on))
	k.disturb()
}

func (k *Kernel) hostRecord(_, _ []int64) error { return k.FlushWaves() }

// FlushWaves records the changes of a time step that was cut short.
func (k *Kernel) FlushWaves() error {
	if k.recorded == nil || k.recorded.isEmpty() {
		return nil
	}
	k.recorded.each(true, k.onRecord)
	return k.afterStep()
}

// Contribution is what a driver gives a net.
type Contribution struct {
	Path  string
	Value uint64
}

// Contributions returns the values of the drivers of a net, and of the ports that
// are linked to it without conversion.
func (k *Kernel) Contributions(n Net) []Contribution {
	at := k.nets[n]
	for {
		actual, ok := k.actualOf(at)
		if !ok {
			return k.contributions(nil, at, k.NetType(n))
		}
		at = actual
	}
}

// across returns the part of to that corresponds to a part, in the same store, of from.
func (p part) across(from, to part) part {
	return part{to.signal, p.inStore().shift(to.lo - from.inStore().lo)}
}

// ends returns what a driver copies and to where, if it is that of a plain link.
func (d *driver) ends() *[2]part {
	if d == nil || d.process == nil {
		return nil
	}
	return d.process.copies
}

// actualOf follows a plain link outward from the store of a scalar.
func (k *Kernel) actualOf(at part) (part, bool) {
	for _, d := range at.signal.readStore().drivers {
		if ends := d.ends(); ends != nil && !d.process.upward && d.inStore().covers(at.inStore()) {
			return at.across(ends[1], ends[0]), true
		}
	}
	return at, false
}

func (k *Kernel) contributions(list []Contribution, at part, scalar *tree.Type) []Contribution {
	var visit func(o *origin)
	visit = func(o *origin) {
		if !o.covers(at.inStore()) {
			return
		}
		for _, source := range o.sources {
			visit(source)
		}
		if ends := o.driver.ends(); ends != nil {
			list = k.contributions(list, at.across(ends[1], ends[0]), scalar)
		} else if len(o.sources) == 0 && k.started && !o.isOff(k, at.inStore().lo) {
			value := lower.ReadScalar(k.arena, scalar, o.plane+at.inStore().lo)
			list = append(list, Contribution{o.name(k), uint64(value)})
		}
	}
	atoms := at.atoms()
	if len(atoms) == 0 && at.signal.store.root.IsSource() {
		root := at.signal.store.root
		visit(&origin{span: at.inStore(), signal: root, plane: root.value})
	}
	for a := range slices.Values(atoms) {
		visit(a.sources)
	}
	return list
}

func (o *origin) isOff(k *Kernel, offset int64) bool {
	return o.driver != nil && o.driver.off != 0 && k.arena.Load(1, o.driver.off+offset-o.signal.base) != 0
}

func (o *origin) name(k *Kernel) string {
	d := o.driver
	if d == nil {
		return o.signal.Name() + " (a port that nothing drives)"
	}
	if d.name == "" && d.process != nil {
		d.name = fmt.Sprintf("%s (%s)", d.process.Name(), k.Program.Files.Position(d.process.Span.Start))
	}
	return d.name
}
