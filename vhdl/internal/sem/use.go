package sem

import (
	"fmt"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// contextClause checks the context clause of the unit in a new scope, which it enters.
func (c *checker) contextClause() {
	u := c.unit
	c.scope = &scope{}
	if u.primary != nil {
		c.scope.parent = u.primary.context
	} else {
		c.declareLibrary("std", u.name(), c.libraries["std"])
		c.declareLibrary("work", u.name(), u.library)
		if c.standard != nil {
			c.scope.packages = []*scope{c.standard}
		}
	}
	u.context = c.scope
	c.contextItems(u.Context)
}

func (c *checker) contextItems(items []syntax.Decl) {
	for _, item := range items {
		switch item := item.(type) {
		case *syntax.LibraryClause:
			for _, id := range item.Names {
				c.libraryClause(id)
			}
		case *syntax.UseClause:
			c.useClause(item)
		case *syntax.ContextReference:
			for _, name := range item.Names {
				c.contextReference(name)
			}
		}
	}
}

func (c *checker) declareLibrary(name string, at spanner, lib *library) {
	sym := &symbol{name: name, span: at.Span(), kind: libraryKind, info: lib}
	if lib == nil {
		sym.kind = brokenKind
	}
	c.insert(sym)
}

func (c *checker) libraryClause(id *syntax.Ident) {
	if len(c.scope.names[id.Name]) > 0 || id.Name == "work" {
		return
	}
	lib := c.libraries[id.Name]
	if lib == nil && c.strict {
		c.unknownLibrary(id)
	} else if lib == nil {
		// Vendors' templates name libraries that they never use.
		c.insert(&symbol{name: id.Name, span: id.Span(), kind: libraryKind, info: (*library)(nil)})
		return
	}
	c.declareLibrary(id.Name, id, lib)
}

func (c *checker) contextReference(name syntax.Expr) {
	sym := c.denote(name, contextKind)
	if sym == nil {
		c.scope.deficient = true
		return
	}
	from := sym.info.(*unit).context
	for _, lib := range from.symbols {
		if len(c.scope.names[lib.name]) == 0 && lib.name != "work" {
			c.scope.add(lib)
		}
	}
	for _, p := range from.packages {
		c.usePackage(p)
	}
	for _, lib := range from.libraries {
		c.useLibrary(lib)
	}
	for _, symbols := range from.used {
		c.useSymbols(symbols...)
	}
	c.scope.deficient, c.scope.skipped = c.scope.deficient || from.deficient, append(c.scope.skipped, from.skipped...)
	c.usesAlso(sym.decl.(*tree.LibraryUnit).Uses)
}

// usesAlso notes that the unit needs some packages.
func (c *checker) usesAlso(packages []*tree.Package) {
	for _, p := range packages {
		if !slices.Contains(c.head.Uses, p) {
			c.head.Uses = append(c.head.Uses, p)
		}
	}
}

func (c *checker) useClause(clause *syntax.UseClause) {
	for _, name := range clause.Names {
		if !c.skipsUse(name) && !c.use(name) {
			c.scope.deficient = true
		}
	}
}

func (c *checker) use(name syntax.Expr) bool {
	var prefix syntax.Expr
	var suffix *syntax.Ident
	switch name := name.(type) {
	case *syntax.SelectedAll:
		prefix = name.Prefix
	case *syntax.Selected:
		prefix, suffix = name.Prefix, name.Suffix
	default:
		c.errorf(name, "a use clause takes a selected name, such as work.my_package.all").Cite("12.4")
		return false
	}
	op := c.analyze(prefix)
	switch {
	case op.form == badForm:
		return false
	case op.is(libraryKind):
		return c.useFromLibrary(c.libraryOf(op, suffix), suffix)
	case op.is(packageKind):
		return c.useFromPackage(op, suffix)
	}
	c.errorf(prefix, "%s is %s, not a library or a package", c.text(prefix), op.noun()).Cite("12.4")
	return false
}

func (c *checker) useFromLibrary(lib *library, name *syntax.Ident) bool {
	switch {
	case lib == nil:
		return false
	case name == nil:
		c.useLibrary(lib)
	default:
		sym := c.libraryUnit(lib, name)
		if sym.kind == contextKind {
			c.errorf(name, "%s is a context, which a use clause cannot name", quote(name.Name)).Hintf(`write "context" for "use"`)
			return false
		}
		if sym.kind == brokenKind {
			return false
		}
		c.useSymbols(sym)
	}
	return true
}

func (c *checker) useFromPackage(prefix *operand, name *syntax.Ident) bool {
	p := c.openPackage(prefix)
	if p == nil {
		return false
	}
	if name == nil {
		c.usePackage(p.inner.scope)
		return true
	}
	symbols := c.member(prefix.symbol, p, name)
	c.useSymbols(symbols...)
	if len(symbols) == 1 && symbols[0].isType() && c.rules08 {
		c.useOperations(symbols[0].typ, p.inner.scope)
	}
	return symbols != nil
}

// useOperations uses the literals, units and operations that come with a type,
// or what its package declares in their place (IEEE 1076-2008, 12.4).
func (c *checker) useOperations(t *tree.Type, from *scope) {
	for _, operation := range c.infoOf(t).operations {
		for _, sym := range from.names[operation.name] {
			if areHomographs(sym, operation) {
				c.useSymbols(sym)
			}
		}
	}
}

func (c *checker) usePackage(p *scope) {
	for s := c.scope; s != nil; s = s.parent {
		if slices.Contains(s.packages, p) {
			return
		}
	}
	c.scope.packages = append(c.scope.packages, p)
}

func (c *checker) useLibrary(lib *library) {
	if !slices.Contains(c.scope.libraries, lib) {
		c.scope.libraries = append(c.scope.libraries, lib)
	}
}

func (c *checker) useSymbols(symbols ...*symbol) {
	if c.scope.used == nil {
		c.scope.used = map[string][]*symbol{}
	}
	for _, sym := range symbols {
		if !slices.Contains(c.scope.used[sym.name], sym) {
			c.scope.used[sym.name] = append(c.scope.used[sym.name], sym)
		}
	}
}

// usualPackages says where the names are that users most often forget to make visible.
var usualPackages = []struct {
	library, name string
	declares      []string
}{
	{"ieee", "std_logic_1164", []string{"std_logic", "std_ulogic", "std_logic_vector", "std_ulogic_vector", "rising_edge", "falling_edge"}},
	{"ieee", "numeric_std", []string{"unsigned", "signed", "to_integer", "to_unsigned", "to_signed", "resize", "shift_left", "shift_right"}},
	{"ieee", "math_real", []string{"ceil", "floor", "log2", "uniform", "sqrt", "math_pi"}},
	{"ieee", "std_logic_unsigned", []string{"conv_integer"}},
	{"ieee", "std_logic_arith", []string{"conv_std_logic_vector", "conv_unsigned", "conv_signed"}},
	{"std", "textio", []string{"line", "text", "writeline", "readline", "output"}},
	{"std", "env", []string{"finish", "stop"}},
}

// missingClause returns advice on a context clause that would make a name visible, or "".
func (c *checker) missingClause(name string) string {
	if c.libraries[name] != nil {
		return fmt.Sprintf(`add "library %s;" before this unit`, name)
	}
	for _, p := range usualPackages {
		if slices.Contains(p.declares, name) {
			return fmt.Sprintf(`add "use %s.%s.all;" before this unit`, p.library, p.name)
		}
	}
	for _, u := range c.units {
		if u.symbol == nil || u.replaced {
			continue
		}
		library := u.library.name
		if u.library == c.unit.library {
			library = "work"
		}
		if u.symbol.name == name {
			return fmt.Sprintf("did you mean %s.%s?", library, name)
		}
		if p, ok := u.symbol.info.(*pack); ok && u != c.unit && u != c.unit.primary && len(p.inner.scope.names[name]) > 0 {
			return fmt.Sprintf(`add "use %s.%s.all;" before this unit`, library, u.symbol.name)
		}
	}
	return ""
}
