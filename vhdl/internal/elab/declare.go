package elab

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

type packageState struct {
	region   *Region
	declared bool
}

// use elaborates the library packages that have not been yet.
func (d *Design) use(packages []*tree.Package) error {
	for _, p := range packages {
		if p.Builtin && p.Name != syntax.AnalogStandard || d.packages[p] != nil {
			continue
		}
		library := &Region{Label: p.Library}
		state := &packageState{region: &Region{Label: p.Name, Parent: library, owner: p, scope: d.program.Root()}}
		d.packages[p] = state
		if err := d.use(p.Uses); err != nil {
			return err
		}
		if err := d.declare(state.region, p.Decls); err != nil {
			return err
		}
		state.declared = true
		d.Packages, d.waiting = append(d.Packages, state.region), append(d.waiting, p)
		if err := d.packageBodies(); err != nil {
			return err
		}
	}
	return nil
}

// packageBodies elaborates the bodies that can be. One may use a package that
// uses its own package, and must then wait for that.
func (d *Design) packageBodies() error {
	for {
		i := slices.IndexFunc(d.waiting, func(p *tree.Package) bool {
			return p.Body() == nil || d.available(p.Body().Uses, map[*tree.Package]bool{})
		})
		if i < 0 {
			return nil
		}
		p := d.waiting[i]
		d.waiting = slices.Delete(d.waiting, i, i+1)
		if body := p.Body(); body != nil {
			if err := d.use(body.Uses); err != nil {
				return err
			}
			if err := d.declare(d.packages[p].region, body.Decls); err != nil {
				return err
			}
		}
	}
}

// available reports whether packages need none whose declaration is under way.
func (d *Design) available(packages []*tree.Package, seen map[*tree.Package]bool) bool {
	for _, p := range packages {
		state := d.packages[p]
		if state != nil && !state.declared {
			return false
		}
		if state == nil && !p.Builtin && !seen[p] {
			if seen[p] = true; !d.available(p.Uses, seen) {
				return false
			}
		}
	}
	return true
}

func (d *Design) declare(r *Region, decls []tree.Decl) error {
	for _, decl := range decls {
		if err := d.declaration(r, decl); err != nil {
			return err
		}
	}
	return nil
}

func (d *Design) declaration(r *Region, decl tree.Decl) error {
	switch decl := decl.(type) {
	case *tree.Object:
		if decl.Class == syntax.Signal && decl.Alias == nil {
			return d.signal(r, decl)
		}
		if _, external := tree.Root(decl.Alias).(*tree.External); external {
			return d.externalAlias(r, decl)
		}
	case *tree.StepLimit:
		return d.analogStatement(r, decl)
	case *tree.Disconnection:
		return d.disconnection(r, decl)
	case *tree.Package:
		if err := d.declare(r, decl.Decls); err != nil || !decl.Instance || decl.Body() == nil {
			return err
		}
		return d.declare(r, decl.Body().Decls)
	case *tree.PackageBody:
		return d.declare(r, decl.Decls)
	}
	return r.scope.Declare(decl)
}

func (d *Design) disconnection(r *Region, decl *tree.Disconnection) error {
	after, err := delay(r.scope, decl.After)
	if err != nil {
		return err
	}
	for _, name := range decl.Signals {
		part, err := r.scope.Name(name)
		if err != nil {
			return err
		}
		d.kernel.Disconnect(part, after)
	}
	return nil
}

// delay returns the value of a time that must not be negative, or 0 for nil.
func delay(s *lower.Scope, e tree.Expr) (int64, error) {
	if e == nil {
		return 0, nil
	}
	after, err := s.Scalar(e)
	if err == nil && after < 0 {
		err = kernel.Errorf(e.Span(), "the delay is negative")
	}
	return after, err
}

func (d *Design) signal(r *Region, object *tree.Object) error {
	if object.Implicit != nil {
		return d.implicit(r, object)
	}
	shape, err := r.scope.Subtype(object)
	if err != nil {
		return err
	}
	s, err := d.ownSignal(kernel.Declaration{Region: r, Object: object, Scope: r.scope, Shape: shape})
	if err == nil {
		r.bind(s)
		d.noteAnalog(r, s, nil, nil)
	}
	return err
}

// ownSignal declares a signal or port with a value of its own, and gives it its default.
func (d *Design) ownSignal(decl kernel.Declaration) (*kernel.Signal, error) {
	object := decl.Object
	if !decl.Shape.IsConstrained() && object.Init != nil {
		value, err := decl.Scope.Eval(object.Init, nil)
		if err != nil {
			return nil, err
		}
		decl.Shape = decl.Shape.Complete(value.Shape)
	}
	if err := checkShape(decl); err != nil {
		return nil, err
	}
	s := d.kernel.Declare(decl)
	return s, setDefault(s)
}

func checkShape(decl kernel.Declaration) error {
	switch object := decl.Object; {
	case !decl.Shape.IsConstrained():
		return kernel.Errorf(object.Span(), "%s of %s is not constrained, and no actual gives it bounds", object.Name, decl.Region.Name())
	case decl.Shape.Size() > ir.MaxObject:
		return kernel.Errorf(object.Span(), "signal %s is too large: an object may take %d GiB", object.Name, ir.MaxObject>>30)
	}
	return nil
}

func setDefault(s *kernel.Signal) error {
	if value, ok := uniformDefault(s.Object, s.Shape); ok {
		s.Fill(value)
		return nil
	}
	return s.Scope.Initialize(s.Default(), s.Shape, s.Object.Init, s.Scope)
}

// bind makes a signal visible in its scope, and lists it.
func (r *Region) bind(s *kernel.Signal) {
	s.Scope.BindSignal(s.Object, s.Whole())
	if s.Scope == r.scope && s.Object.Implicit == nil {
		r.Signals = append(r.Signals, s)
	}
}

func (d *Design) implicit(r *Region, object *tree.Object) error {
	implicit := object.Implicit
	decl := kernel.Declaration{Region: r, Object: object, Scope: r.scope}
	var prefix lower.Part
	after, err := delay(r.scope, implicit.Delay)
	if err == nil && implicit.Attr != tree.Guard {
		prefix, err = r.scope.Name(implicit.Signal)
	}
	if decl.Shape = prefix.Shape; err == nil && implicit.Attr != tree.Delayed {
		decl.Shape, err = r.scope.Subtype(object)
	}
	if err != nil {
		return err
	}
	s := d.kernel.Declare(decl)
	r.bind(s)
	if implicit.Attr != tree.Guard {
		d.kernel.Implicit(s, prefix, after)
		return nil
	}
	sensitivity, err := triggers(r.scope, implicit.Sensitivity)
	d.kernel.Guard(s, sensitivity)
	return err
}
