package sem

import (
	"math"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// scope is the declarations and use clauses of a declarative region, or of one part of it.
type scope struct {
	parent  *scope
	extends bool    // parent is the first part of the same region, as an entity is of its architecture
	owner   *symbol // whose name is the prefix of expanded names; may be nil

	names   map[string][]*symbol
	symbols []*symbol // in order, without predefined operations
	shelves map[string]*shelves

	packages  []*scope             // named by use p.all
	libraries []*library           // named by use l.all
	used      map[string][]*symbol // named by other use clauses
	skipped   []*syntax.Ident      // libraries; see skipsUse
	deficient bool                 // a use clause is in error, so any name might have been visible

	// declaring is hidden here, as its declaration has not ended (IEEE 1076-2008, 12.3).
	declaring string

	// horizon, unless 0, hides what the outer scopes declare with a later serial.
	// With it, text can be checked long after its place was passed.
	horizon int

	specs *specifications // nil until there is one
}

// under returns a scope with the contents of s and another parent.
func (s *scope) under(parent *scope) *scope {
	view := *s
	view.parent, view.extends = parent, false
	return &view
}

func (s *scope) add(sym *symbol) {
	if s.names == nil {
		s.names = map[string][]*symbol{}
	}
	s.names[sym.name] = append(s.names[sym.name], sym)
	if !sym.implicit {
		s.symbols = append(s.symbols, sym)
	}
}

// override takes out a predefined operation, for which there is now an explicit one.
func (s *scope) override(old *symbol) {
	all := s.names[old.name]
	i, _ := slices.BinarySearchFunc(all, old.serial, func(sym *symbol, serial int) int { return sym.serial - serial })
	s.names[old.name], old.overridden = slices.Concat(all[:i], all[i+1:]), true
}

// parts returns s and, if it extends its parent, that too.
func (s *scope) parts() []*scope {
	if s.extends {
		return []*scope{s, s.parent}
	}
	return []*scope{s}
}

// local returns what the region of s declares with a name.
func (s *scope) local(name string) []*symbol {
	if !s.extends {
		return s.names[name]
	}
	return appendUnhidden(slices.Clone(s.names[name]), s.parent.names[name], nil)
}

// spellings returns the names that s declares, for suggestions.
func (s *scope) spellings() []string {
	names := make([]string, len(s.symbols))
	for i, sym := range s.symbols {
		names[i] = sym.name
	}
	return names
}

// frozen returns a checker that will always see just what c sees now.
func (c *checker) frozen() *checker {
	return c.at(&scope{parent: c.scope, horizon: c.serial})
}

// insert declares a symbol that is known to have no homograph in its region.
func (c *checker) insert(sym *symbol) {
	c.serial++
	sym.serial, sym.builtin = c.serial, c.unit.builtin
	if c.scope.add(sym); len(c.scope.names[sym.name]) > crowd {
		c.crowded[sym.name] = true
	}
}

// declare adds a symbol to the current region, unless that has a homograph of it.
func (c *checker) declare(sym *symbol) {
	for _, s := range c.scope.parts() {
		for i, old := range s.rivals(sym) {
			switch {
			case !areHomographs(old, sym) || c.areTwins(old, sym):
				continue
			case sym.implicit:
				return
			case old.implicit && old.kind == subprogramKind:
				if s == c.scope {
					s.override(old)
				}
				continue
			case old.isOverloadable() && sym.isOverloadable() && (c.copyFor != nil || sym.hasInvalidProfile()):
				continue // actual types may make homographs of what the generic unit tells apart
			}
			c.redeclared(sym, old)
			if s == c.scope && !old.isOverloadable() && old.kind != labelKind && old.kind != sym.kind {
				s.names[sym.name][i] = &symbol{name: sym.name, span: old.span}
			}
			return
		}
	}
	c.insert(sym)
}

func (c *checker) redeclared(sym, old *symbol) {
	if old.kind == brokenKind {
		return
	}
	if old.kind == labelKind && old.span.Start > sym.span.Start {
		sym, old = old, sym // labels are declared ahead of their place
	}
	c.errorf(sym, "%s is already declared in this region", quote(sym.name)).
		Notef(old.span, "as this %s", old.noun()).Cite("12.3")
}

// hide hides a name until the returned function is called.
func (c *checker) hide(id *syntax.Ident) (reveal func()) {
	s, previous := c.scope, c.scope.declaring
	s.declaring = id.Name
	return func() { s.declaring = previous }
}

// filter picks among overloaded symbols. It must treat homographs alike, unless
// it is meant to uncover a hidden one. A nil filter keeps them all.
type filter func(*symbol) bool

// appendUnhidden adds to found those of the overloadable symbols that it does not hide.
func appendUnhidden(found, symbols []*symbol, keep filter) []*symbol {
	inner := found
	for _, sym := range symbols {
		if (keep == nil || keep(sym)) && !slices.ContainsFunc(inner, func(s *symbol) bool { return areHomographs(s, sym) }) {
			found = append(found, sym)
		}
	}
	return found
}

// lookup returns what is directly visible by a name: some overloadable symbols,
// one other symbol, or several that use clauses fail to make visible because
// they clash (IEEE 1076-2008, 12.3 and 12.4).
func (c *checker) lookup(name string, keep filter) []*symbol { return c.lookupNear(name, keep, nil) }

// lookupNear is lookup, but may leave out overloads whose first parameter has none of some types.
func (c *checker) lookupNear(name string, keep filter, types []*tree.Type) []*symbol {
	var found []*symbol
	overloaded := false
	horizon := math.MaxInt
	for s := c.scope; s != nil; s = s.parent {
		symbols := s.near(name, types)
		overloaded = overloaded || len(symbols) < len(s.names[name])
		for len(symbols) > 0 && symbols[len(symbols)-1].serial > horizon {
			symbols = symbols[:len(symbols)-1]
		}
		switch {
		case c.strict && s.declaring == name:
			return found
		case len(symbols) == 0:
		case symbols[0].isOverloadable():
			found, overloaded = appendUnhidden(found, symbols, keep), true
		case overloaded:
			return found
		default:
			return symbols[:1:1]
		}
		if s.horizon != 0 {
			horizon = min(horizon, s.horizon)
		}
	}
	used := c.potentiallyVisible(name, keep, types)
	if !overloaded {
		return used
	}
	return appendUnhidden(found, used, (*symbol).isOverloadable)
}

// potentiallyVisible returns the distinct things that use clauses offer by a name.
func (c *checker) potentiallyVisible(name string, keep filter, types []*tree.Type) []*symbol {
	var found []*symbol
	offer := func(symbols []*symbol) {
		earlier := found
		for _, sym := range symbols {
			if keep != nil && sym.isOverloadable() && !keep(sym) {
				continue
			}
			if !slices.ContainsFunc(earlier, func(s *symbol) bool { return denoteSame(s, sym) }) {
				found = append(found, sym)
			}
		}
	}
	for s := c.scope; s != nil; s = s.parent {
		for _, p := range s.packages {
			offer(p.near(name, types))
		}
		offer(s.used[name])
	}
	return found
}

// clashes reports whether the result of a lookup is symbols that hide each other.
func clashes(symbols []*symbol) bool {
	return len(symbols) > 1 && slices.ContainsFunc(symbols, func(s *symbol) bool { return !s.isOverloadable() })
}

// visible returns what a simple name denotes, or nil after reporting why it denotes nothing.
func (c *checker) visible(id *syntax.Ident) []*symbol {
	symbols := c.lookup(id.Name, c.asInGeneric(id))
	if clashes(symbols) {
		symbols = c.settleClash(id, symbols)
	} else if len(symbols) == 0 {
		symbols = c.usedUnit(id)
	}
	if len(symbols) == 0 || symbols[0].kind == brokenKind {
		return nil
	}
	return symbols
}

// settleClash lets the user's packages win over the built-in ones, which gained many names in 2008.
func (c *checker) settleClash(id *syntax.Ident, symbols []*symbol) []*symbol {
	if slices.ContainsFunc(symbols, func(s *symbol) bool { return s.kind == brokenKind }) {
		return nil
	}
	own := slices.DeleteFunc(slices.Clone(symbols), func(s *symbol) bool { return s.builtin })
	if len(own) > 0 && !clashes(own) {
		if c.rules08 && !c.strict && !slices.ContainsFunc(symbols, func(s *symbol) bool { return s.builtin && !s.implicit }) {
			return own
		}
		c.tolerate(id, "use clauses offer %s from both your package and a standard one", quote(id.Name)).Cite("12.4")
		return own
	}
	if c.unit.firstMention(id.Name) {
		report := c.errorf(id, "%s is hidden, as use clauses offer several things of that name", quote(id.Name)).Cite("12.4")
		report.Hintf("drop a use clause, or write the name in full")
		for _, sym := range symbols[:min(len(symbols), maxListed)] {
			c.noteSymbol(report, sym, "one is")
		}
	}
	return nil
}

// usedUnit looks for a design unit in the libraries of which all is used. These
// come last, since every unit is there whether or not it would have been analysed.
func (c *checker) usedUnit(id *syntax.Ident) []*symbol {
	for s := c.scope; s != nil; s = s.parent {
		for _, lib := range s.libraries {
			if u := c.findUnit(lib, id.Name, c.unit); u != nil {
				c.checkOrder(u, id)
				return []*symbol{c.need(u, id)}
			}
		}
	}
	c.undeclared(id)
	return nil
}

func (c *checker) undeclared(id *syntax.Ident) {
	if c.isDeficient() || c.diags.Full() || !c.unit.firstMention(id.Name) {
		return
	}
	var names []string
	for s := c.scope; s != nil; s = s.parent {
		if s.declaring == id.Name {
			c.errorf(id, "%s cannot be used within its own declaration", quote(id.Name)).Cite("12.3")
			return
		}
		names = append(names, s.spellings()...)
		for _, p := range s.packages {
			names = append(names, p.spellings()...)
		}
	}
	report := c.errorf(id, "%s is not declared", quote(id.Name))
	if !id.IsCharacter() {
		report.Suggest(id.Name, names)
	}
	if clause := c.missingClause(id.Name); clause != "" {
		report.Hintf("%s", clause)
	}
}

// enclosing returns what the construct that owner names declares with a name,
// and whether that construct is around this place.
func (c *checker) enclosing(owner *symbol, name string) (found []*symbol, inside bool) {
	for s := c.scope; s != nil; s = s.parent {
		if s.owner == owner || s.extends && s.parent.owner == owner {
			return s.local(name), true
		}
	}
	return nil, false
}

// isWithin reports whether decl is declared, at any depth, inside outer.
func isWithin(decl, outer tree.Decl) bool {
	for p := decl.Head().Parent; p != nil; p = p.Head().Parent {
		if p == outer {
			return true
		}
	}
	return false
}

// innermost returns the nearest declaration of type T around decl, or nil.
func innermost[T tree.Decl](decl tree.Decl) (found T) {
	for p := decl.Head().Parent; p != nil; p = p.Head().Parent {
		if found, ok := p.(T); ok {
			return found
		}
	}
	return found
}
