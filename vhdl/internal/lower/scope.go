package lower

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// Scope is an elaborated declarative region.
type Scope struct {
	// Owner is the statement or unit whose declarations the scope holds; for an
	// instance, the architecture.
	Owner tree.Decl

	// Client is the kernel's own record of the region.
	Client Region

	program *Program
	parent  *Scope

	// A dynamic scope is that of a call or a loop. Its entries may hold values of
	// the function being built; those of any other hold only constants.
	dynamic bool
	lasting bool // the entries must outlive waits

	// A key is an *Object, a *Range, a *Subprogram or a protected *Type of the tree.
	keys    []any
	entries []entry
	index   map[any]int // once there are too many keys to search
}

// Region is what the kernel tells of a scope.
type Region interface {
	// Path returns 'PATH_NAME or, if full, 'INSTANCE_NAME of the region, without the final colon.
	Path(full bool) string
}

// entry is what a scope knows of a declaration: an object, the bounds of a
// range, a marker, or any of those saved in a frame.
type entry interface {
	// mapped returns a copy in which f has replaced each value, in a fixed order.
	mapped(f func(ir.Value) ir.Value) entry
}

// marker records only where a subprogram or a protected type is declared.
type marker struct{}

func (m marker) mapped(func(ir.Value) ir.Value) entry { return m }

func (r bounds) mapped(f func(ir.Value) ir.Value) entry {
	return bounds{f(r.left), f(r.right), f(r.downto), f(r.length)}
}

// Child returns a new scope that sees what s declares.
func (s *Scope) Child(owner tree.Decl, client Region) *Scope {
	return &Scope{Owner: owner, Client: client, program: s.program, parent: s}
}

func (s *Scope) dynamicChild(lasting bool) *Scope {
	return &Scope{program: s.program, parent: s, dynamic: true, lasting: lasting}
}

// static returns the innermost scope around s that is not dynamic.
func (s *Scope) static() *Scope {
	for s.dynamic {
		s = s.parent
	}
	return s
}

const searchable = 8

func (s *Scope) position(key any) int {
	if s.index == nil {
		return slices.Index(s.keys, key)
	}
	if i, ok := s.index[key]; ok {
		return i
	}
	return -1
}

func (s *Scope) set(key any, e entry) {
	if i := s.position(key); i >= 0 {
		s.entries[i] = e
		return
	}
	s.keys, s.entries = append(s.keys, key), append(s.entries, e)
	if len(s.keys) <= searchable {
		return
	}
	if s.index == nil {
		s.index = map[any]int{}
	}
	for i := len(s.index); i < len(s.keys); i++ {
		s.index[s.keys[i]] = i
	}
}

// find returns the entry of a key and the scope that has it, or nil and the root.
func (s *Scope) find(key any) (entry, *Scope) {
	for at := s; at != nil; at = at.parent {
		if i := at.position(key); i >= 0 {
			return at.entries[i], at
		}
	}
	return nil, s.program.root
}

// copied returns a scope within parent that has the entries of s, changed by f.
func (s *Scope) copied(parent *Scope, f func(key any, e entry) entry) *Scope {
	result := &Scope{program: s.program, parent: parent, dynamic: true}
	for i, key := range s.keys {
		result.set(key, f(key, s.entries[i]))
	}
	return result
}

// closure returns a copy of the dynamic scopes from s outwards, changed by f.
func (s *Scope) closure(f func(key any, e entry) entry) *Scope {
	if !s.dynamic {
		return s
	}
	return s.copied(s.parent.closure(f), f)
}

// libraryUnit returns the library package that declares d, directly or not, or nil.
func libraryUnit(d tree.Decl) *tree.Package {
	for d.Head().Parent != nil {
		d = d.Head().Parent
	}
	switch unit := d.(type) {
	case *tree.Package:
		return unit
	case *tree.PackageBody:
		return unit.Package
	}
	return nil
}
