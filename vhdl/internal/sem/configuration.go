package sem

import (
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// configuration is a configuration declaration (IEEE 1076-2008, 3.4).
type configuration struct {
	*tree.Configuration
	entity       *entity
	architecture *architecture // nil after an error
	blocks       []*tree.BlockConfig
}

// configurer is a place within a configuration declaration.
type configurer struct {
	*checker
	of *configuration
}

func (c *checker) configurationDecl(s *syntax.Configuration) {
	config := &configuration{Configuration: &tree.Configuration{}}
	c.begin(&config.LibraryUnit, s.Name)
	sym := newSymbol(s.Name, configurationKind, config.Configuration)
	sym.info = config
	c.checkEntityName(s.Entity)
	name := lastName(s.Entity)
	target := c.libraryUnit(c.unit.library, name)
	if target.kind != entityKind {
		if target.kind != brokenKind {
			c.errorf(name, "%s is %s, not an entity", quote(name.Name), article(target.noun()))
		}
		return
	}
	config.entity = target.info.(*entity)
	c.instantiates(config.entity.unit)
	inner := c.knowing(s.Name.Name, sym).enter(sym, &config.Decls)
	inner.declarations(s.Decls)
	config.architecture, config.Config = configurer{inner, config}.architectureConfig(s.Block, config.entity)
	if config.architecture != nil {
		config.Architecture = config.architecture.Architecture
	}
	for _, block := range config.blocks {
		block.Uses = config.Uses
	}
	c.unit.symbol = sym
}

// graft returns copies of s and of its parents that end in root.
func graft(s, root *scope) *scope {
	if s == nil {
		return root
	}
	view := s.under(graft(s.parent, root))
	view.extends, view.horizon = s.extends, 0
	return view
}

// architectureConfig checks a block configuration of an architecture of e. It returns nils after an error.
func (c configurer) architectureConfig(s *syntax.BlockConfig, e *entity) (*architecture, *tree.BlockConfig) {
	if s.Index != nil {
		c.errorf(s.Index, "an architecture has no index").Cite("3.4.2")
	}
	u := c.findArchitecture(e, s.Name, s.Name, c.errorf)
	if u == nil {
		return nil, nil
	}
	if u.state == checking {
		c.reportCycle(u, s.Name)
		return nil, nil
	}
	c.checkOrder(u, s.Name)
	a := c.architectureOf(e, u)
	if a == nil {
		return nil, nil
	}
	// All that is visible in the architecture is visible here, but work is still this unit's.
	inner := c.at(&scope{parent: graft(a.inner.scope, c.scope)})
	inner.declareLibrary("work", s, c.unit.library)
	return a, configurer{inner, c.of}.blockConfig(s, a.inner.scope)
}

// blockConfig checks the items of a block configuration, for the block whose scope is given.
func (c configurer) blockConfig(s *syntax.BlockConfig, block *scope) *tree.BlockConfig {
	out := &tree.BlockConfig{Loc: loc(s), Blocks: map[*tree.Block][]*tree.BlockConfig{}}
	c.of.blocks = append(c.of.blocks, out)
	c.checker = c.at(&scope{parent: c.scope})
	for _, clause := range s.Uses {
		c.useClause(clause)
	}
	for _, nested := range s.Blocks {
		c.nestedConfig(nested, block, out)
	}
	for _, item := range s.Components {
		for _, inst := range c.configuredInstances(item.Spec, block, out) {
			inst.configured = true
			c.configured[placement{inst.Instance, out}] = c.componentConfig(item, inst)
		}
	}
	return out
}

func (c configurer) nestedConfig(s *syntax.BlockConfig, block *scope, parent *tree.BlockConfig) {
	l := c.labelIn(block, s.Name)
	if l == nil {
		return
	}
	body, index := c.configuredBody(s, l)
	if body == nil {
		return
	}
	for _, other := range parent.Blocks[body.Block] {
		if mayOverlap(index, other.Index) {
			c.errorf(s.Name, "%s is configured twice", quote(s.Name.Name)).Notef(other.Span(), "first here").Cite("3.4.2")
			return
		}
	}
	nested := configurer{c.at(body.inner.scope.under(c.scope)), c.of}.blockConfig(s, body.inner.scope)
	nested.Index = index
	parent.Blocks[body.Block] = append(parent.Blocks[body.Block], nested)
}

// mayOverlap reports whether two sets of iterations, nil being all, are known to share one.
func mayOverlap(a, b *tree.Choice) bool {
	if a == nil || b == nil {
		return true
	}
	x, xok := choiceInterval(*a)
	y, yok := choiceInterval(*b)
	return xok && yok && max(x.low, y.low) <= min(x.high, y.high)
}

// configuredBody returns the block or generate body that a block configuration is for, or nil, and any iterations.
func (c configurer) configuredBody(s *syntax.BlockConfig, l *label) (*blockBody, *tree.Choice) {
	if len(l.bodies) == 0 {
		c.errorf(s.Name, "%s is not a block or a generate statement", quote(s.Name.Name)).
			Hintf(`to configure an instance, write "for %s : component_name"`, s.Name.Name).Cite("3.4.2")
		return nil, nil
	}
	first := l.bodies[0]
	if s.Index == nil {
		return first, nil
	}
	if _, ok := l.stmt.(*syntax.ForGenerate); ok {
		index := c.choiceList([]syntax.Expr{s.Index}, first.inner.scope.symbols[0].object().Type.Base)[0]
		if c.choiceLevel(index) == dynamic {
			c.errorf(s.Index, "the index of a block configuration must be static").Cite("3.4.2")
		}
		return first, &index
	}
	for _, body := range l.bodies {
		if name, ok := s.Index.(*syntax.Ident); ok && body.label != nil && body.label.Name == name.Name {
			return body, nil
		}
	}
	c.errorf(s.Index, "%s has neither an index nor an alternative of this name", quote(s.Name.Name)).Cite("3.4.2")
	return nil, nil
}

// configuredInstances returns the instances that a component configuration is for.
func (c configurer) configuredInstances(spec *syntax.ComponentSpec, block *scope, config *tree.BlockConfig) []*instance {
	sym := c.denote(spec.Component, componentKind)
	if sym == nil {
		return nil
	}
	var list []*instance
	taken := map[*instance]bool{}
	add := func(inst *instance, at spanner) {
		if c.configured[placement{inst.Instance, config}] == nil && !taken[inst] {
			list, taken[inst] = append(list, inst), true
		} else if spec.Which != syntax.SelectOthers {
			c.errorf(at, "instance %s is configured twice", quote(inst.Name)).Cite("3.4.3")
		}
	}
	for _, name := range spec.Labels {
		switch l := c.instanceLabel(block, name); {
		case l == nil || l.instance == nil:
		case l.instance.component.declared != sym.info:
			c.wrongComponent(spec, l.instance)
		default:
			add(l.instance, name)
		}
	}
	for i := 0; spec.Which != syntax.SelectListed && i < len(block.symbols); i++ {
		if l, ok := block.symbols[i].info.(*label); ok && l.instance != nil && l.instance.component != nil && l.instance.component.declared == sym.info {
			add(l.instance, spec)
		}
	}
	return list
}

// componentConfig returns the binding of an instance under a component configuration.
func (c configurer) componentConfig(s *syntax.ComponentConfig, inst *instance) *binding {
	indication := s.Binding
	if indication == nil {
		indication = &syntax.Binding{}
	}
	var b *binding
	if inst.binding != nil {
		b = c.rebind(inst.binding, indication, inst.component)
	} else {
		b = c.bindingIndication(indication, inst.component, s.Spec)
	}
	c.checkConnected(b)
	switch {
	case s.Block == nil || b.faulty:
	case b.entity == nil:
		c.errorf(s.Block.Name, "instance %s is not bound, so it has no architecture to configure", quote(inst.Name)).Cite("3.4.3")
	case b.architecture != nil:
		c.errorf(s.Block.Name, "instance %s is bound to a configuration, which configures its architecture", quote(inst.Name)).Cite("3.4.3")
	case b.architectureName != nil && b.architectureName.Name != s.Block.Name.Name:
		c.errorf(s.Block.Name, "instance %s is bound to architecture %s", quote(inst.Name), quote(b.architectureName.Name)).Cite("3.4.2")
	default:
		b.architecture, b.config = c.architectureConfig(s.Block, b.entity)
	}
	return b
}
