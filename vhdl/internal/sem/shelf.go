package sem

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// A generated package may have thousands of types, each with its "=" and its
// conversions. So that a call need not try them all, the overloads of a crowded
// name are put on shelves, by the type of their first parameter.

// crowd is how many overloads of a name one scope has before they are shelved.
const crowd = 64

// shelves are the overloads of one name in one scope.
type shelves struct {
	serial int                      // of the last that is shelved
	by     map[*tree.Type][]*symbol // nil has those that need no first argument
}

// firstType returns the base type that a symbol's homographs share with it first: that of a parameter, or else of the result.
func (s *symbol) firstType() *tree.Type {
	if params := s.params(); len(params) > 0 {
		return params[0].Type.Base
	}
	if result := s.result(); result != nil {
		return result.Base
	}
	return nil
}

func (s *symbol) shelf() *tree.Type {
	if params := s.params(); s.hasInvalidProfile() || s.kind == subprogramKind && (len(params) == 0 || params[0].Init != nil) {
		return nil
	}
	return s.firstType()
}

// near returns, in order, at least those symbols of a name that could take a first
// argument of one of some types. With no types it returns them all.
func (s *scope) near(name string, types []*tree.Type) []*symbol {
	all := s.names[name]
	if len(all) <= crowd || types == nil {
		return all
	}
	if s.shelves == nil {
		s.shelves = map[string]*shelves{}
	}
	if s.shelves[name] == nil {
		s.shelves[name] = &shelves{by: map[*tree.Type][]*symbol{}}
	}
	shelved, first := s.shelves[name], len(all)
	for first > 0 && all[first-1].serial > shelved.serial {
		first--
	}
	for _, sym := range all[first:] {
		shelved.by[sym.shelf()], shelved.serial = append(shelved.by[sym.shelf()], sym), sym.serial
	}
	found := slices.Clone(shelved.by[nil])
	for _, t := range types {
		found = append(found, shelved.by[t]...)
	}
	slices.SortFunc(found, func(a, b *symbol) int { return a.serial - b.serial })
	return slices.DeleteFunc(slices.Compact(found), func(sym *symbol) bool { return sym.overridden })
}

// rivals returns at least those symbols of a scope that could be homographs of sym.
func (s *scope) rivals(sym *symbol) []*symbol {
	if len(s.names[sym.name]) <= crowd || !sym.isOverloadable() {
		return s.names[sym.name]
	}
	return s.near(sym.name, []*tree.Type{sym.firstType()})
}

// firstTypes returns the base types that the first argument of a call of a crowded
// name could have, or nil if that is not known.
func (c *checker) firstTypes(name string, args []argument) []*tree.Type {
	if !c.crowded[name] || args[0].formal != nil {
		return nil
	}
	var types []*tree.Type
	for _, m := range args[0].actual.meanings {
		if m.convertible || m.typ == invalid {
			return nil
		}
		types = append(types, m.typ.Base)
	}
	return types
}

// callee analyzes the prefix and the arguments of what may be a call. It leaves
// the arguments nil if the prefix is a type.
func (c *checker) callee(e *syntax.Apply) (*operand, []argument) {
	id, ok := e.Prefix.(*syntax.Ident)
	if !ok || id == c.formal || !c.crowded[id.Name] {
		prefix := c.analyze(e.Prefix)
		if prefix.form == typeForm {
			return prefix, nil
		}
		return prefix, c.arguments(e.Args)
	}
	args := c.arguments(e.Args)
	symbols := c.lookupNear(id.Name, c.asInGeneric(id), c.firstTypes(id.Name, args))
	takes := func(sym *symbol) bool { _, ok := c.accepts(sym.params(), args); return ok }
	if clashes(symbols) || !slices.ContainsFunc(symbols, takes) {
		return c.analyze(id), args
	}
	return c.overloadOperand(id, symbols, nil), args
}
