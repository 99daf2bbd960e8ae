package sem

import (
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// component is a component declaration, or its copy for an instance that gives it types, subprograms or packages.
type component struct {
	*tree.Component
	syntax   *syntax.ComponentDecl
	place    *checker
	inner    *checker
	declared *component // itself, unless it is a copy
}

// instance is a component instantiation statement.
type instance struct {
	*tree.Instance
	place      *checker
	component  *component // nil if direct
	binding    *binding   // from the statement or from a configuration specification; may be nil
	configured bool       // by some configuration declaration
}

// componentSpec is a configuration specification.
type componentSpec struct {
	*syntax.ConfigSpec
	place     *checker
	component *component
	binding   *binding // nil if each instance has its own copy of the component
}

func (c *checker) componentDecl(decl *syntax.ComponentDecl) {
	reveal := c.hide(decl.Name)
	sym := c.newComponent(decl, nil)
	reveal()
	c.declare(sym)
}

func (c *checker) newComponent(decl *syntax.ComponentDecl, actuals *genericMap) *symbol {
	comp := &component{Component: &tree.Component{Named: c.named(decl.Name)}, syntax: decl, place: c.frozen()}
	sym := newSymbol(decl.Name, componentKind, comp.Component)
	sym.info, comp.declared = comp, comp
	comp.inner = c.enter(sym, nil)
	comp.inner.certain = false
	comp.inner.generic = c.generic || actuals == nil && hasAbstractGenerics(decl.Generics)
	comp.Generics = comp.inner.generics(decl.Generics, actuals)
	comp.Ports = comp.inner.interfaceList(decl.Ports, tree.Port)
	return sym
}

// instantiation checks a component instantiation statement (IEEE 1076-2008, 11.7). It returns nil after an error.
func (c *checker) instantiation(s *syntax.Instance, sym *symbol, named tree.Named) tree.Concurrent {
	inst := &instance{Instance: &tree.Instance{Named: named}, place: c}
	sym.decl = inst.Instance
	if s.Unit.Kind != syntax.ComponentAspect {
		inst.binding = c.entityAspect(s.Unit, sym)
		c.connect(inst.binding, s.GenericMap, s.PortMap, nil)
		c.checkConnected(inst.binding)
	} else if !c.componentInstance(inst, s, sym.info.(*label)) {
		c.arguments(s.GenericMap)
		c.arguments(s.PortMap)
		return nil
	}
	sym.info.(*label).instance, c.instances[inst.Instance] = inst, inst
	return inst.Instance
}

func (c *checker) componentInstance(inst *instance, s *syntax.Instance, l *label) bool {
	comp := c.componentNamed(s.Unit.Name)
	if comp == nil {
		return false
	}
	genericList := s.GenericMap
	if hasAbstractGenerics(comp.syntax.Generics) {
		actuals := &genericMap{site: c, at: inst, list: s.GenericMap}
		declared := comp
		comp = c.copyAt(declared.place, inst).newComponent(declared.syntax, actuals).info.(*component)
		comp.declared, comp.place, genericList = declared, declared.place, actuals.constants
	}
	inst.component, inst.Component = comp, comp.Component
	inst.GenericMap = c.associate(comp.Generics, c.arguments(genericList), callSite{inst, "component", comp.Name, tree.Generic})
	inst.PortMap = c.associate(comp.Ports, c.arguments(s.PortMap), callSite{inst, "component", comp.Name, tree.Port})
	c.applySpecification(inst, l)
	if !c.generic {
		c.later(func() { c.checkDefaultBinding(inst) })
	}
	return true
}

// componentNamed returns the component that an instance names, or nil after an error.
func (c *checker) componentNamed(name syntax.Expr) *component {
	var e *unit
	if id, ok := name.(*syntax.Ident); ok && len(c.lookup(id.Name, nil)) == 0 {
		e = c.findUnit(c.unit.library, id.Name, c.unit)
	}
	if e != nil && isEntity(e) {
		c.errorf(name, "%s is an entity, and no component of that name is declared", c.text(name)).
			Hintf("write entity work.%s", e.name().Name).Cite("11.7.1")
		return nil
	}
	if sym := c.denote(name, componentKind); sym != nil {
		return sym.info.(*component)
	}
	return nil
}

func isEntity(u *unit) bool {
	_, ok := u.Unit.(*syntax.Entity)
	return ok
}

// configurationSpec checks a configuration specification (IEEE 1076-2008, 7.3).
func (c *checker) configurationSpec(s *syntax.ConfigSpec) {
	sym := c.denote(s.Spec.Component, componentKind)
	if sym == nil {
		return
	}
	spec := &componentSpec{ConfigSpec: s, place: c.frozen(), component: sym.info.(*component)}
	specs := c.specs()
	if earlier := specs.components[spec.component]; earlier != nil {
		c.errorf(s.Spec, `no specification can follow that for "others" or "all"`).Notef(earlier.Spec.Span(), "which is here").Cite("7.3.1")
		return
	}
	if s.Spec.Which == syntax.SelectAll && specs.named[spec.component] {
		c.errorf(s.Spec, "some instances of %s are already bound", quote(sym.name)).Hintf(`write "others"`).Cite("7.3.1")
	}
	if s.Binding.Aspect == nil {
		c.tolerate(s, "a configuration specification must name an entity or a configuration").Cite("7.3.2.1")
	}
	if !hasAbstractGenerics(spec.component.syntax.Generics) {
		spec.binding = spec.place.bindingIndication(s.Binding, spec.component, s.Spec)
	}
	if specs.named[spec.component] = true; s.Spec.Which != syntax.SelectListed {
		specs.components[spec.component] = spec
	}
	for _, name := range s.Spec.Labels {
		if l := c.instanceLabel(c.scope, name); l != nil && l.spec != nil {
			c.errorf(name, "instance %s is already bound", quote(name.Name)).Notef(l.spec.Spec.Span(), "here").Cite("7.3.1")
		} else if l != nil {
			l.spec = spec
		}
	}
}

// instanceLabel returns the label of a statement in s that could instantiate a component, or nil after an error.
func (c *checker) instanceLabel(s *scope, name *syntax.Ident) *label {
	l := c.labelIn(s, name)
	if l == nil {
		return nil
	}
	switch stmt := l.stmt.(type) {
	case *syntax.Instance:
		if stmt.Unit.Kind == syntax.ComponentAspect {
			return l
		}
	case *syntax.Concurrent:
		if call, ok := stmt.Stmt.(*syntax.ProcedureCall); ok && lastName(call.Call) != nil {
			return l
		}
	}
	c.errorf(name, "%s is not an instance of a component", quote(name.Name)).Cite("7.3.1")
	return nil
}

// labelIn returns the label that s declares with a name, or nil after an error.
func (c *checker) labelIn(s *scope, name *syntax.Ident) *label {
	if found := s.names[name.Name]; len(found) == 1 && found[0].kind == labelKind {
		return found[0].info.(*label)
	}
	var names []string
	for _, sym := range s.symbols {
		if sym.kind == labelKind {
			names = append(names, sym.name)
		}
	}
	c.errorf(name, "no statement directly within %s has the label %s", quote(s.owner.name), quote(name.Name)).Suggest(name.Name, names)
	return nil
}

func (c *checker) applySpecification(inst *instance, l *label) {
	spec := l.spec
	if spec == nil && c.scope.specs != nil {
		spec = c.scope.specs.components[inst.component.declared]
	}
	switch {
	case spec == nil:
	case spec.component != inst.component.declared:
		c.wrongComponent(spec.Spec, inst)
	case spec.binding == nil:
		inst.binding = spec.place.bindingIndication(spec.Binding, inst.component, spec.Spec)
	default:
		inst.binding = spec.binding
	}
}

func (c *checker) wrongComponent(spec *syntax.ComponentSpec, inst *instance) {
	c.errorf(spec.Component, "%s is an instance of another component, %s", quote(inst.Name), quote(inst.component.Name)).
		Notef(inst.component.Span(), "which is declared here").Cite("7.3.1")
}
