package sem

import (
	"maps"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
)

// A design may name a library for which there are no sources. Unless the options are
// strict, that is an error only once something of it is needed and is nowhere else.

// vendorLibraries are those whose use clauses the templates of FPGA tools put into every file.
var vendorLibraries = []string{
	"altera", "altera_mf", "lpm", "unimacro", "xilinxcorelib", "xpm", "simprim", "synplify", "synopsys",
	"lattice", "machxo", "machxo2", "machxo3", "ecp2", "ecp3", "ecp5u", "xp2", "sb_ice40_components_syn",
	"proasic3", "igloo2", "smartfusion2", "polarfire",
}

func (c *checker) unknownLibrary(id *syntax.Ident) {
	if c.unit.firstMention("library " + id.Name) {
		c.errorf(id, "there is no library %s", quote(id.Name)).
			Hintf("name its sources with --library %s=PATH", id.Name).
			Suggest(id.Name, slices.Sorted(maps.Keys(c.libraries)))
	}
}

// libraryOf returns the library that a name denotes, or nil after reporting that it
// has no sources. unit is what is wanted of it, or nil for all.
func (c *checker) libraryOf(op *operand, unit *syntax.Ident) *library {
	if lib := op.symbol.info.(*library); lib != nil {
		return lib
	}
	id := lastName(op.syntax)
	lib := c.standIn(unit)
	if lib == nil {
		c.unknownLibrary(id)
	} else if !c.tolerated["library "+id.Name] {
		c.tolerated["library "+id.Name] = true
		c.warnf(id, "there is no library %s, so its units are taken from %s", quote(id.Name), lib.name).
			Hintf("or name its sources with --library %s=PATH", id.Name)
	}
	return lib
}

// standIn returns the library that has a unit which is sought in a missing one, or nil.
func (c *checker) standIn(unit *syntax.Ident) *library {
	if unit == nil {
		return c.unit.library
	}
	for _, lib := range []*library{c.unit.library, c.libraries["work"]} {
		if lib != nil && (len(lib.units[unit.Name]) > 0 || lib.broken[unit.Name]) {
			return lib
		}
	}
	return nil
}

// skipsUse reports whether a use clause is of a vendor's missing library, and notes it if so.
func (c *checker) skipsUse(name syntax.Expr) bool {
	var unit *syntax.Ident
	for {
		switch e := name.(type) {
		case *syntax.SelectedAll:
			name = e.Prefix
			continue
		case *syntax.Selected:
			name, unit = e.Prefix, e.Suffix
			continue
		}
		break
	}
	id, _ := name.(*syntax.Ident)
	if id == nil || c.strict || !slices.Contains(vendorLibraries, id.Name) || c.libraries[id.Name] != nil ||
		len(c.lookup(id.Name, nil)) == 0 || unit != nil && c.standIn(unit) != nil {
		return false
	}
	c.scope.skipped = append(c.scope.skipped, id)
	return true
}

// isDeficient reports whether a faulty use clause may be why a name is not visible.
// One that was skipped is then reported after all.
func (c *checker) isDeficient() bool {
	for s := c.scope; s != nil; s = s.parent {
		for _, id := range s.skipped {
			c.unknownLibrary(id)
		}
		if s.deficient || s.skipped != nil {
			return true
		}
	}
	return false
}
