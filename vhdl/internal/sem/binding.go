package sem

import (
	"cmp"
	"maps"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/stdlib"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// binding is a checked binding indication, or the like part of a direct instance.
type binding struct {
	at     spanner
	entity *entity // nil if open, unbound or in error

	architectureName *syntax.Ident // nil for the default
	architecture     *architecture // if a configuration has settled it
	config           *tree.BlockConfig

	genericMap, portMap []*tree.Association
	faulty              bool
}

// placement is an instance under a configuration of its block, which may be nil.
type placement struct {
	instance *tree.Instance
	config   *tree.BlockConfig
}

// entityAspect checks what an instance or a binding indication names.
func (c *checker) entityAspect(aspect *syntax.UnitAspect, at spanner) *binding {
	b := &binding{at: at, architectureName: aspect.Architecture}
	switch aspect.Kind {
	case syntax.OpenAspect:
		return b
	case syntax.ConfigurationAspect:
		if sym := c.denote(aspect.Name, configurationKind); sym != nil {
			config := sym.info.(*configuration)
			if config.architecture != nil {
				b.entity, b.architecture, b.config = config.entity, config.architecture, config.Config
			}
		}
	default:
		if sym := c.denote(aspect.Name, entityKind); sym != nil {
			b.entity = sym.info.(*entity).unit.symbol.info.(*entity)
		}
	}
	if b.faulty = b.entity == nil; b.faulty {
		return b
	}
	c.instantiates(b.entity.unit)
	if aspect.Architecture != nil {
		unsure := *c
		unsure.certain = false
		c.findArchitecture(b.entity, aspect.Architecture, aspect, unsure.willFail)
	}
	return b
}

func (c *checker) instantiates(u *unit) {
	if user := cmp.Or(c.unit.primary, c.unit); user != u && !c.instantiated[[2]*unit{user, u}] {
		c.instantiated[[2]*unit{user, u}] = true
		u.users = append(u.users, user)
	}
}

// connect checks the maps of a binding. If local is not nil, it is the component
// that is bound, and a map that is nil is the default one.
func (c *checker) connect(b *binding, genericList, portList []*syntax.Association, local *component) {
	if local != nil {
		c = c.at(local.inner.scope.under(c.scope))
	}
	if b.entity == nil {
		if len(genericList)+len(portList) > 0 && !b.faulty {
			c.errorf(b.at, "what is not bound to an entity cannot have a generic map or a port map").Cite("7.3.2.1")
		}
		return
	}
	before := c.diags.ErrorCount()
	if local != nil && genericList == nil {
		genericList = c.defaultMap(b, local, tree.Generic)
	}
	if b.entity.Template && !c.specialize(b, &genericList) {
		return
	}
	if local != nil && portList == nil {
		portList = c.defaultMap(b, local, tree.Port)
	}
	b.genericMap, _ = c.associateSome(b.entity.Generics, c.arguments(genericList), b.site(tree.Generic))
	b.portMap, _ = c.associateSome(b.entity.Ports, c.arguments(portList), b.site(tree.Port))
	b.faulty = c.diags.ErrorCount() > before
}

func (b *binding) site(role tree.Role) callSite { return callSite{b.at, "entity", b.entity.Name, role} }

// checkConnected reports the generics and ports that a finished binding wrongly leaves open.
func (c *checker) checkConnected(b *binding) {
	if b.entity != nil && !b.faulty {
		c.checkOpen(b.genericMap, b.site(tree.Generic))
		c.checkOpen(b.portMap, b.site(tree.Port))
	}
}

// specialize binds b to a copy of its entity, with the actuals of the generics
// that are not constants, which it takes out of the list.
func (c *checker) specialize(b *binding, genericList *[]*syntax.Association) bool {
	u := b.entity.unit
	if b.architecture != nil {
		c.errorf(b.at, "a configuration of an entity with generic types, subprograms or packages is not implemented")
	}
	if b.architecture != nil || !c.mayExpand(b.at, u) {
		b.entity, b.faulty = nil, true
		return false
	}
	actuals := &genericMap{site: c, at: b.at, list: *genericList}
	inner := c.newChecker(u)
	inner.scope, inner.copyFor, inner.generic = u.context, c.expansion(b.at), c.generic
	inner.usesAlso(b.entity.Uses)
	b.entity = inner.entityDecl(u.Unit.(*syntax.Entity), actuals)
	*genericList = actuals.constants
	return true
}

// defaultMap writes the map that joins each generic or port of a component with
// that of the entity with its name (IEEE 1076-2008, 7.3.3).
func (c *checker) defaultMap(b *binding, local *component, role tree.Role) []*syntax.Association {
	var list []*syntax.Association
	for _, sym := range local.inner.scope.symbols {
		o := sym.object()
		if isPort := o != nil && o.Role == tree.Port; isPort != (role == tree.Port) {
			continue
		}
		var formal *tree.Object
		formals := b.entity.inner.scope.names[sym.name]
		if len(formals) > 0 {
			formal = formals[0].object()
		}
		switch {
		case o != nil && formal == nil && role == tree.Generic && b.entity.Builtin:
		case o != nil && (formal == nil || formal.Role != role):
			report := c.errorf
			if role == tree.Generic {
				report = c.tolerate // vendors' components have generics that mean nothing to a model
			}
			report(b.at, "component %s has %s, which entity %s lacks", quote(local.Name), describeObject(o), quote(b.entity.Name)).
				Notef(o.Span(), "it is declared here").Cite("7.3.3")
		case o != nil && !b.entity.Template && !sameType(o.Type, formal.Type):
			c.errorf(b.at, "%s is of type %s in component %s, but of type %s in the entity", describeObject(o), o.Type.Name, quote(local.Name), formal.Type.Name).
				Notef(o.Span(), "the component has this").Notef(formal.Span(), "the entity has this").Cite("7.3.3")
		default:
			name := syntax.Ident{Loc: syntax.Loc(sym.span), Name: sym.name}
			formalName, actualName := name, name
			list = append(list, &syntax.Association{Loc: name.Loc, Formal: &formalName, Actual: &actualName})
		}
	}
	return list
}

// bindingIndication checks the primary binding of a component.
func (c *checker) bindingIndication(s *syntax.Binding, local *component, at spanner) *binding {
	b := &binding{at: at}
	if s.Aspect != nil {
		b = c.entityAspect(s.Aspect, at)
	} else {
		b.entity = c.defaultEntity(local, at)
	}
	c.connect(b, s.GenericMap, s.PortMap, local)
	return b
}

// rebind applies an incremental binding indication to a primary one (IEEE 1076-2008, 7.3.2.1).
func (c *checker) rebind(primary *binding, s *syntax.Binding, local *component) *binding {
	b := *primary
	if s.Aspect != nil {
		if again := c.entityAspect(s.Aspect, s); !c.rules08 || again.entity == nil || b.entity == nil || again.entity.unit != b.entity.unit {
			c.tolerate(s.Aspect, "an instance that a configuration specification binds cannot be bound again").Cite("7.3.2.1")
			return c.bindingIndication(s, local, s)
		}
	}
	if b.entity == nil {
		c.connect(&b, s.GenericMap, s.PortMap, local)
		return &b
	}
	c = c.at(local.inner.scope.under(c.scope))
	generics, _ := c.associateSome(b.entity.Generics, c.arguments(s.GenericMap), b.site(tree.Generic))
	ports, _ := c.associateSome(b.entity.Ports, c.arguments(s.PortMap), b.site(tree.Port))
	b.genericMap, b.portMap = c.override(b.genericMap, generics), c.override(b.portMap, ports)
	return &b
}

// override returns the associations of primary, but those of incremental for the formals that it gives actuals.
func (c *checker) override(primary, incremental []*tree.Association) []*tree.Association {
	var list []*tree.Association
	earlier := slices.Collect(byFormal(primary))
	for i, group := range slices.Collect(byFormal(incremental)) {
		switch a := group[0]; {
		case a.Actual == nil:
			group = earlier[i]
		case a.Formal.Role == tree.Port && earlier[i][0].Actual != nil:
			c.errorf(a, "%s already has an actual", describeObject(a.Formal)).Notef(earlier[i][0].Span(), "from here").Cite("7.3.2.1")
		}
		list = append(list, group...)
	}
	return list
}

// defaultEntity returns the entity to which a component is bound by default, or nil (IEEE 1076-2008, 7.3.3).
// After those that the standard names, it tries the working library, all the others, and
// last the stand-ins for vendors' primitives.
func (c *checker) defaultEntity(local *component, at spanner) *entity {
	var libraries []*library
	for s := c.scope; s != nil; s = s.parent {
		for _, sym := range s.used[local.Name] {
			if e, ok := sym.info.(*entity); ok {
				c.instantiates(e.unit)
				return e
			}
		}
		libraries = append(libraries, s.libraries...)
	}
	libraries = append(libraries, local.place.unit.library, c.unit.library)
	for _, name := range slices.Sorted(maps.Keys(c.libraries)) {
		libraries = append(libraries, c.libraries[name])
	}
	for _, lib := range libraries {
		if units := lib.units[local.Name]; len(units) > 0 && !units[0].builtin && isEntity(units[len(units)-1]) {
			return c.instantiatedEntity(units[len(units)-1], at)
		}
	}
	c.unbound[local.Name] = true
	for _, lib := range libraries {
		c.demandLost(lib, local.Name)
	}
	for _, name := range stdlib.Libraries() {
		if u := c.findUnit(c.libraries[name], local.Name, nil); u != nil && isEntity(u) {
			return c.instantiatedEntity(u, at)
		}
	}
	return nil
}

func (c *checker) instantiatedEntity(u *unit, at spanner) *entity {
	c.instantiates(u)
	e, _ := c.need(u, at).info.(*entity)
	return e
}

func (c *checker) defaultBinding(inst *instance) *binding {
	return c.bindingIndication(&syntax.Binding{}, inst.component, inst)
}

// checkDefaultBinding warns of an instance whose default binding is missing or
// wrong. That is no error yet, as the instance may never be elaborated.
func (c *checker) checkDefaultBinding(inst *instance) {
	if inst.binding != nil || inst.configured {
		return
	}
	c.defaultEntity(inst.component, inst) // whose own errors are no matter of the binding
	saved := c.diags
	c.diags = &diag.List{}
	b := c.defaultBinding(inst)
	c.checkConnected(b)
	found := c.diags
	c.diags = saved
	if !found.HasErrors() {
		inst.binding = b
	}
	for _, report := range found.All() {
		if report.Severity == diag.Error {
			report.Severity, report.Message = diag.Warning, report.Message+", so instance "+quote(inst.Name)+" cannot be elaborated"
		}
		if !c.isQuiet() && !saved.HasErrors() {
			saved.Add(report)
		}
	}
	if b.entity == nil && !b.faulty && !c.syntaxErrors && c.unit.firstMention("unbound "+inst.component.Name) {
		c.warnf(inst, "instance %s is not bound, as there is no entity %s", quote(inst.Name), quote(inst.component.Name)).
			Hintf("it will do nothing; add the file that has the entity").Suggest(inst.component.Name, c.TopNames())
	}
}

// Bind returns what an instance stands for, given the configuration, or nil, of
// the block that it is directly in. It applies specifications, incremental
// binding and the defaults, and gives one Binding for equal arguments. It returns
// nil if the instance is unbound, or after reporting an error.
func (d *Design) Bind(instance *tree.Instance, config *tree.BlockConfig) *tree.Binding {
	key := placement{instance, config}
	if d.configured[key] == nil {
		key.config = nil
	}
	if bound, ok := d.bound[key]; ok {
		return bound
	}
	before := d.diags.ErrorCount()
	bound := d.bind(d.instances[instance], d.configured[key])
	if d.finish(); d.diags.ErrorCount() > before {
		bound = nil
	}
	d.bound[key] = bound
	return bound
}

func (d *Design) bind(inst *instance, b *binding) *tree.Binding {
	c := inst.place
	if b == nil {
		b = inst.binding
	}
	if b == nil {
		b = c.defaultBinding(inst)
	}
	if c.checkConnected(b); b.entity == nil {
		return nil
	}
	a := b.architecture
	if a == nil {
		u := c.findArchitecture(b.entity, b.architectureName, b.at, c.errorf)
		if u == nil {
			return nil
		}
		a = d.architectureOf(b.entity, u)
	}
	return &tree.Binding{Architecture: a.Architecture, GenericMap: b.genericMap, PortMap: b.portMap, Config: b.config}
}
