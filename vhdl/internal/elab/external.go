package elab

import (
	"fmt"
	"slices"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// External implements that method of [lower.Kernel] (IEEE 1076-2008, 8.7).
func (d *Design) External(from *lower.Scope, name *tree.External, indexes []int64) (*lower.Scope, *tree.Object, error) {
	fail := func(err error) (*lower.Scope, *tree.Object, error) {
		return nil, nil, &lower.Error{Span: name.Span(), Scope: from, Message: "this external name denotes nothing: " + err.Error()}
	}
	r, next, err := d.pathStart(from, name)
	if err != nil {
		return fail(err)
	}
	for ; next < len(name.Path)-1; next++ {
		step := name.Path[next]
		i := slices.IndexFunc(r.Children, func(child *Region) bool {
			label, _, iterated := strings.Cut(child.Label, "(")
			return label == step.Name && iterated == (step.Index != nil) && (!iterated || child.index == indexes[next])
		})
		if i < 0 {
			break // it may be a package
		}
		r = r.Children[i]
	}
	decls := r.declarations()
	for ; next < len(name.Path); next++ {
		wanted := name.Path[next].Name
		var known []string
		var found tree.Decl
		for _, decl := range decls {
			if known = append(known, decl.Head().Name); found == nil && decl.Head().Name == wanted {
				found = decl
			}
		}
		if p, ok := found.(*tree.Package); ok {
			decls = p.Decls
			continue
		}
		if object, ok := found.(*tree.Object); ok && next == len(name.Path)-1 {
			return r.scope, object, nil
		}
		for _, child := range r.Children {
			known = append(known, child.Label)
		}
		return fail(withHint(fmt.Sprintf("%s has no %q that is elaborated by now", r.Name(), wanted), wanted, known))
	}
	return fail(fmt.Errorf("it ends at a package"))
}

// pathStart returns the region at which a path starts, and how many of its elements that takes.
func (d *Design) pathStart(from *lower.Scope, name *tree.External) (*Region, int, error) {
	switch name.Root {
	case syntax.AbsolutePath:
		if name.Path[0].Name != d.Top.Label {
			return nil, 0, fmt.Errorf("the top is %q, not %q", d.Top.Label, name.Path[0].Name)
		}
		return d.Top, 1, nil
	case syntax.PackagePath:
		for _, p := range d.Packages {
			if library := name.Path[0].Name; (p.Parent.Label == library || library == "work") && p.Label == name.Path[1].Name {
				return p, 2, nil
			}
		}
		return nil, 0, fmt.Errorf("the design uses no package %s.%s", name.Path[0].Name, name.Path[1].Name)
	}
	r, _ := from.Client.(*Region)
	if r != nil {
		if _, sequential := r.owner.(*tree.Process); sequential {
			r = r.Parent
		}
	}
	for up := name.Up; up > 0 && r != nil; up-- {
		r = r.Parent
	}
	if r == nil {
		return nil, 0, fmt.Errorf("it leads out of the hierarchy")
	}
	return r, 0, nil
}

// declarations returns what an external name can reach in a region.
func (r *Region) declarations() []tree.Decl {
	var header tree.Interface
	var decls []tree.Decl
	switch owner := r.owner.(type) {
	case *tree.Architecture:
		header, decls = owner.Entity.Interface, slices.Concat(owner.Entity.Decls, owner.Decls)
	case *tree.Block:
		header, decls = owner.Interface, slices.Clone(owner.Decls)
		if r.parameter != nil {
			decls = append(decls, r.parameter)
		}
	case *tree.Package:
		decls = slices.Clone(owner.Decls)
		if body := owner.Body(); body != nil {
			decls = append(decls, body.Decls...)
		}
	}
	for _, object := range slices.Concat(header.Generics, header.Ports) {
		decls = append(decls, object)
	}
	return decls
}

// Walk calls visit for each signal and port of the packages and the hierarchy.
func (d *Design) Walk(visit func(*Region, *kernel.Signal)) {
	var walk func(r *Region)
	walk = func(r *Region) {
		for _, s := range r.Signals {
			visit(r, s)
		}
		for _, child := range r.Children {
			walk(child)
		}
	}
	for _, r := range append(d.Packages[:len(d.Packages):len(d.Packages)], d.Top) {
		walk(r)
	}
}

// externalAlias declares an alias of an external name. The standard wants the object
// to be elaborated by now, but the alias can as well wait for the whole hierarchy.
func (d *Design) externalAlias(r *Region, alias *tree.Object) error {
	if r.scope.Declare(alias) != nil {
		d.unresolved = append(d.unresolved, func() error { return r.scope.Declare(alias) })
	}
	return nil
}
