package elab

import (
	"slices"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// Region is an instance, a block, a body of a generate statement, a process or a package.
type Region struct {
	Label    string // with the index of an iteration: "rows(3)"
	Parent   *Region
	Children []*Region // but for processes
	Signals  []*kernel.Signal

	owner     tree.Decl
	scope     *lower.Scope
	parameter *tree.Object // of an iteration, whose value is index
	index     int64
	depth     int
}

// Name returns a path such as "tb.cores(1).one".
func (r *Region) Name() string { return strings.Join(r.Labels(), ".") }

// Labels returns the elements of the path.
func (r *Region) Labels() []string {
	var labels []string
	for ; r != nil; r = r.Parent {
		if r.Label != "" {
			labels = append(labels, r.Label)
		}
	}
	slices.Reverse(labels)
	return labels
}

// Path implements [lower.Region] (IEEE 1076-2008, 16.2.5).
func (r *Region) Path(full bool) string {
	path := ":" + r.Label
	if architecture, ok := r.owner.(*tree.Architecture); ok && full {
		if r.Parent != nil {
			path += "@" + architecture.Entity.Name
		}
		path += "(" + architecture.Name + ")"
	}
	if r.Parent != nil {
		return r.Parent.Path(full) + path
	}
	return path
}

// enter makes a region within another.
func (d *Design) enter(parent *Region, label string, at source.Span) (*Region, error) {
	if parent.depth == MaxDepth {
		e := kernel.Errorf(at, "the hierarchy is more than %d levels deep", MaxDepth)
		e.Hintf("does an entity instantiate itself without end?")
		return nil, e
	}
	if d.regions++; d.regions > MaxRegions {
		return nil, tooMany(at)
	}
	return &Region{Label: label, Parent: parent, depth: parent.depth + 1}, d.ctx.Err()
}

func tooMany(at source.Span) error {
	return kernel.Errorf(at, "the design has more than %d instances, blocks and processes", MaxRegions)
}

// open gives the region its scope, within outer.
func (r *Region) open(owner tree.Decl, outer *lower.Scope) {
	r.owner, r.scope = owner, outer.Child(owner, r)
}

// RegionOf returns the path of the region of a scope, or "".
func RegionOf(s *lower.Scope) string {
	if s != nil {
		if r, ok := s.Client.(*Region); ok {
			return r.Name()
		}
	}
	return ""
}
