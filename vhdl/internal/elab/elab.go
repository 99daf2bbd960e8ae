// Package elab elaborates a design (IEEE 1076-2008, 14): it walks the hierarchy
// from the top, has package lower give each declaration its place and value, and
// hands the signals, ports and processes to the kernel.
package elab

import (
	"context"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/sem"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// Limits on the hierarchy.
const (
	MaxDepth   = 2000      // of instances, blocks and generate statements
	MaxRegions = 1_000_000 // instances, blocks, iterations and processes together
)

// Design is an elaborated design.
type Design struct {
	Top      *Region
	Packages []*Region // those that are not built in
	Foreign  []*Foreign

	ctx     context.Context
	checked *sem.Design
	diags   *diag.List
	kernel  *kernel.Kernel
	program *lower.Program

	packages   map[*tree.Package]*packageState
	waiting    []*tree.Package // whose bodies need a package that is being declared
	processes  map[*tree.Process]*processFacts
	inert      map[*tree.Subprogram]bool
	unadded    []*kernel.Process // of the design entities that are being elaborated
	unresolved []func() error    // steps that need the whole hierarchy
	regions    int
	signals    map[string]*kernel.Signal // by path, once Find has needed it
	analog     analogPart
}

// New returns a design with nothing in it. Binding reports to diags.
func New(ctx context.Context, checked *sem.Design, diags *diag.List, k *kernel.Kernel) *Design {
	return &Design{
		ctx: ctx, checked: checked, diags: diags, kernel: k, program: k.Program,
		packages:  map[*tree.Package]*packageState{},
		processes: map[*tree.Process]*processFacts{},
		inert:     map[*tree.Subprogram]bool{},
	}
}

// Elaborate builds the hierarchy below a top, and seals the kernel.
func (d *Design) Elaborate(top Top) error {
	if c := top.Configuration; c != nil {
		if err := d.use(c.Uses); err != nil {
			return err
		}
	}
	entity := top.Binding.Architecture.Entity
	d.Top = &Region{Label: entity.Name}
	if err := d.entity(d.Top, top.Binding, d.program.Root(), entity.Span()); err != nil {
		return err
	}
	if err := d.sealAnalog(); err != nil {
		return err
	}
	for _, step := range d.unresolved {
		if err := step(); err != nil {
			return err
		}
	}
	d.unresolved = nil
	return d.kernel.Seal()
}
