package elab

import (
	"cmp"
	"errors"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// ErrReported says that the reason is among the diagnostics.
var ErrReported = errors.New("elaboration failed")

func (d *Design) statements(r *Region, stmts []tree.Concurrent, config *tree.BlockConfig) error {
	for _, stmt := range stmts {
		var err error
		switch stmt := stmt.(type) {
		case *tree.Process:
			err = d.process(r, stmt)
		case *tree.Simultaneous:
			err = d.analogStatement(r, stmt)
		case *tree.Block:
			err = d.block(r, stmt, config, nil)
		case *tree.Instance:
			err = d.instance(r, stmt, config)
		case *tree.ForGenerate:
			err = d.forGenerate(r, stmt, config)
		case *tree.IfGenerate:
			err = d.ifGenerate(r, stmt, config)
		case *tree.CaseGenerate:
			var chosen int
			if chosen, err = r.scope.Choose(stmt); err == nil {
				err = d.block(r, stmt.Alternatives[chosen].Body, config, nil)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// An iteration is a value of a generate parameter.
type iteration struct {
	param *tree.Object
	value int64
}

// block elaborates a block statement, or the body of a generate statement.
func (d *Design) block(outer *Region, block *tree.Block, around *tree.BlockConfig, it *iteration) error {
	r, err := d.enter(outer, block.Name, block.Span())
	if err != nil {
		return err
	}
	outer.Children = append(outer.Children, r)
	r.open(block, outer.scope)
	if it != nil {
		r.Label += "(" + kernel.DiscreteImage(it.param.Type, it.value) + ")"
		r.parameter, r.index = it.param, it.value
		r.scope.BindScalar(it.param, it.value)
	}
	config, err := configOf(outer.scope, block, around, it)
	if err != nil {
		return err
	}
	header := connector{d: d, region: r, scope: r.scope, outer: outer.scope}
	if err := header.connect(block.Interface, block.GenericMap, block.PortMap); err != nil {
		return err
	}
	if err := d.declare(r, block.Decls); err != nil {
		return err
	}
	return d.statements(r, block.Stmts, config)
}

// configOf picks the configuration of a block from that of the block around it.
func configOf(s *lower.Scope, block *tree.Block, around *tree.BlockConfig, it *iteration) (found *tree.BlockConfig, err error) {
	if around == nil {
		return nil, nil
	}
	for _, config := range around.Blocks[block] {
		applies := true
		if config.Index != nil && it != nil {
			if applies, err = chooses(s, config.Index, it.value); err != nil {
				return nil, err
			}
		}
		if applies && found != nil {
			e := kernel.Errorf(config.Span(), "an iteration of %s is configured twice", block.Name)
			e.Notef(found.Span(), "it is also configured here")
			return nil, e
		}
		if applies {
			found = config
		}
	}
	return found, nil
}

func chooses(s *lower.Scope, choice *tree.Choice, value int64) (bool, error) {
	if choice.Range == nil {
		chosen, err := s.Scalar(choice.Value)
		return chosen == value, err
	}
	r, err := s.Range(choice.Range)
	low, high := r.Limits()
	return low <= value && value <= high, err
}

func (d *Design) forGenerate(r *Region, g *tree.ForGenerate, config *tree.BlockConfig) error {
	values, err := r.scope.Range(g.Range)
	if err == nil && values.Len() > int64(MaxRegions-d.regions) {
		err = tooMany(g.Span())
	}
	for i := int64(0); err == nil && i < values.Len(); i++ {
		err = d.block(r, g.Body, config, &iteration{g.Param, values.At(i)})
	}
	return err
}

func (d *Design) ifGenerate(r *Region, g *tree.IfGenerate, config *tree.BlockConfig) error {
	for _, alternative := range g.Alternatives {
		if alternative.Condition != nil {
			holds, err := r.scope.Scalar(alternative.Condition)
			if err != nil {
				return err
			}
			if holds == 0 {
				continue
			}
		}
		return d.block(r, alternative.Body, config, nil)
	}
	return nil
}

func (d *Design) instance(outer *Region, instance *tree.Instance, config *tree.BlockConfig) error {
	r, err := d.enter(outer, instance.Name, instance.Span())
	if err != nil {
		return err
	}
	outer.Children = append(outer.Children, r)
	binding := d.checked.Bind(instance, config)
	if d.diags.HasErrors() {
		return ErrReported
	}
	actuals := outer.scope
	if component := instance.Component; component != nil {
		actuals = outer.scope.Child(component, r)
		if binding == nil {
			r.owner, r.scope = component, actuals
		}
		local := connector{d: d, region: r, scope: actuals, outer: outer.scope}
		if err := local.connect(component.Interface, instance.GenericMap, instance.PortMap); err != nil {
			return err
		}
	}
	if binding == nil {
		return nil
	}
	return d.entity(r, binding, actuals, instance.Span())
}

// entity elaborates a design entity as the region r. The actuals of its maps belong to outer.
func (d *Design) entity(r *Region, binding *tree.Binding, outer *lower.Scope, at source.Span) error {
	architecture := binding.Architecture
	entity := architecture.Entity
	config := cmp.Or(binding.Config, &tree.BlockConfig{})
	if err := d.use(slices.Concat(config.Uses, entity.Uses, architecture.Uses)); err != nil {
		return err
	}
	defer d.addProcessesFrom(len(d.unadded))
	if entity.Copy {
		r.open(architecture, outer)
	} else {
		r.open(architecture, d.program.Root())
	}
	header := connector{d: d, region: r, scope: r.scope, outer: outer}
	if architecture.Foreign != "" {
		header.foreign = &Foreign{Region: r, Architecture: architecture, Span: at}
		d.Foreign = append(d.Foreign, header.foreign)
	}
	if err := header.connect(entity.Interface, binding.GenericMap, binding.PortMap); err != nil {
		return err
	}
	if header.foreign != nil {
		return header.foreign.findGenerics()
	}
	for _, decls := range [][]tree.Decl{entity.Decls, architecture.Decls} {
		if err := d.declare(r, decls); err != nil {
			return err
		}
	}
	if err := d.statements(r, entity.Stmts, nil); err != nil {
		return err
	}
	return d.statements(r, architecture.Stmts, binding.Config)
}

// addProcessesFrom hands over the processes of a design entity. The standard leaves
// their order open; as in GHDL, they follow those of its instances.
func (d *Design) addProcessesFrom(first int) {
	for _, p := range d.unadded[first:] {
		d.kernel.Add(p)
	}
	d.unadded = d.unadded[:first]
}

// Foreign is an instance of an architecture that has the attribute FOREIGN.
type Foreign struct {
	Region       *Region
	Architecture *tree.Architecture
	Span         source.Span

	Generics []lower.Constant
	Ports    []ForeignPort
}

// ForeignPort is a port of a foreign instance.
type ForeignPort struct {
	Shape *lower.Shape
	Parts []lower.Part // from left to right
}

func (f *Foreign) findGenerics() error {
	for _, g := range f.Architecture.Entity.Generics {
		value, err := f.Region.scope.Eval(refTo(g), nil)
		if err != nil {
			return err
		}
		f.Generics = append(f.Generics, value)
	}
	return nil
}

func refTo(object *tree.Object) *tree.Ref {
	return &tree.Ref{Typed: tree.Typed{Loc: object.Loc, T: object.Type}, Object: object}
}
