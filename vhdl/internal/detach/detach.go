// Package detach takes a sealed design apart. Each process is lowered once more, with
// copies of the signals that it reads and drivers of its own (runner.go), and so needs
// nothing of the kernel but the time. It counts femtoseconds.
package detach

import (
	"fmt"
	"slices"
	"strings"

	"github.com/riser-sim/riser/internal/netlist"
	"github.com/riser-sim/riser/vhdl/internal/ams"
	"github.com/riser-sim/riser/vhdl/internal/elab"
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
)

// MaxPorts bounds the scalars that the processes read and drive, all together.
const MaxPorts = 500_000

type location struct {
	signal lower.Signal
	offset int64
}

// A link joins some bytes of a port to its actual.
type link struct {
	offset, size int64
	actual       lower.Part
}

type detacher struct {
	netlist.Design
	kernel  *kernel.Kernel
	arena   *ir.Arena
	top     *elab.Region
	explain func(error) error

	links   map[lower.Signal][]link
	nets    map[location]int
	names   map[lower.Signal]map[int64]string
	driven  map[int]bool
	ports   int
	refusal error // the first
}

// Design returns the parts of a design. Explain words the errors of a run.
func Design(d *elab.Design, k *kernel.Kernel, explain func(error) error) (*netlist.Design, error) {
	t := &detacher{
		kernel: k, arena: k.Program.Module.Arena, top: d.Top, explain: explain,
		links: map[lower.Signal][]link{}, nets: map[location]int{}, names: map[lower.Signal]map[int64]string{}, driven: map[int]bool{},
	}
	for _, f := range d.Foreign {
		t.refuse(f.Span, "a foreign entity")
	}
	integrators := map[*kernel.Process]bool{}
	for _, island := range d.Analog().Islands {
		integrators[island.Process] = true
	}
	for _, p := range k.Processes() {
		if formal, actual, size, ok := p.Copies(); ok {
			t.links[formal.Signal] = append(t.links[formal.Signal], link{formal.Offset, size, actual})
		}
	}
	for _, p := range k.Processes() {
		// The process that drives DOMAIN comes after all that could read it.
		domain := d.Analog().Domain
		isIdle := domain != nil && p.Span == domain.Object.Span() && t.names[domain] == nil
		if _, _, _, isLink := p.Copies(); t.refusal == nil && !isLink && !isIdle {
			t.add(p, integrators[p])
		}
	}
	for _, s := range k.Signals() {
		t.takeDefaults(s)
	}
	return &t.Design, t.refusal
}

func (t *detacher) refuse(at source.Span, what string) {
	if t.refusal == nil {
		e := kernel.Errorf(at, "%s cannot be exported", what)
		e.Hintf("a DEVS model has processes, plain signals and integrators")
		t.refusal = e
	}
}

func (t *detacher) add(p *kernel.Process, integrator bool) {
	switch {
	case p.Postponed:
		t.refuse(p.Span, "a postponed process")
	case p.IsImmediate() || strings.Contains(p.Label, "'") && !integrator:
		t.refuse(p.Span, "an implicit signal, or a port that is converted or has a narrower range than its actual,")
	default:
		r, path, position := t.newRunner(p), p.Name(), t.kernel.Program.Files.Position(p.Span.Start)
		if p.Label == "" {
			path += fmt.Sprint(".line ", position.Line)
		}
		t.Processes = append(t.Processes, netlist.Process{
			Path: t.relative(path), Position: position.String(),
			Integrator: integrator, Inputs: r.inputNets, Outputs: r.outputNets, Runner: r,
		})
	}
}

// outermost follows a scalar through the ports that it is joined or linked by.
func (t *detacher) outermost(scalar lower.Part) lower.Part {
	scalar = kernel.Outermost(scalar)
	for _, l := range t.links[scalar.Signal] {
		if at := scalar.Offset - l.offset; at >= 0 && at < l.size {
			return t.outermost(lower.Part{Signal: l.actual.Signal, Offset: l.actual.Offset + at, Shape: scalar.Shape})
		}
	}
	return scalar
}

func (t *detacher) relative(path string) string {
	return strings.TrimPrefix(path, t.top.Name()+".")
}

// scalars calls visit for each scalar that a place may have, unless they are too many.
func (t *detacher) scalars(at source.Span, p lower.Place, visit func(lower.Part)) {
	if p.Hi-p.Lo > 8*MaxPorts || t.ports > MaxPorts {
		t.refuse(at, "a design with signals this large")
		return
	}
	ams.Within(p, visit)
}

// net returns the number of the net of a scalar.
func (t *detacher) net(scalar lower.Part) int {
	t.ports++
	root := t.outermost(scalar)
	at := location{root.Signal, root.Offset}
	if number, known := t.nets[at]; known {
		return number
	}
	s := root.Signal.(*kernel.Signal)
	if t.names[s] == nil {
		t.names[s] = map[int64]string{}
		if s.Shape.Size() <= 8*MaxPorts {
			ams.Leaves(s.Whole(), t.relative(s.Name()), func(leaf lower.Part, path string) { t.names[s][leaf.Offset] = path })
		}
	}
	typ := scalar.Shape.Type
	n := netlist.Net{Path: t.names[s][root.Offset], Logic: kernel.IsLogic(typ), Initial: ams.ToNumber(typ, t.kernel.DefaultOf(root))}
	switch {
	case !slices.Contains(t.top.Signals, s):
	case s.Object.Mode == syntax.NoMode || s.Object.Analog != nil:
		n.Role = netlist.Shown
	case s.Object.Mode == syntax.In:
		n.Role = netlist.Input
	default:
		n.Role = netlist.Output
	}
	if s.Object.Kind != syntax.Unguarded || kernel.CallsResolution(s.Shape.Type) {
		t.refuse(s.Object.Span(), "a signal that is guarded, or has a resolution function other than that of std_logic,")
	}
	t.nets[at], t.Nets = len(t.Nets), append(t.Nets, n)
	return t.nets[at]
}

// takeDefaults gives the nets that no process drives the default of the innermost output port.
func (t *detacher) takeDefaults(s *kernel.Signal) {
	if !s.IsSource() {
		return
	}
	t.scalars(s.Object.Span(), kernel.PlaceOf(s.Whole()), func(scalar lower.Part) {
		root := t.outermost(scalar)
		if number, known := t.nets[location{root.Signal, root.Offset}]; known && !t.driven[number] {
			t.Nets[number].Initial = ams.ToNumber(scalar.Shape.Type, t.kernel.DefaultOf(scalar))
		}
	})
}
