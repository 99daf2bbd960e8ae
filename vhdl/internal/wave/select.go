package wave

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/riser-sim/riser/internal/pathglob"
	"github.com/riser-sim/riser/internal/suggest"
	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// A signal above maxBytes is a memory, and is recorded only if a pattern names it
// and it is too small to be packed.
const maxBytes = 1 << 14

// A leaf is a part of a signal that is one variable.
type leaf struct {
	scope []string
	name  string
	shape *lower.Shape
	addr  int64
}

type pattern struct {
	text    string
	matcher *regexp.Regexp
	used    bool
}

type selection struct {
	patterns []*pattern
	omitted  []string // memories
}

func newSelection(texts []string) *selection {
	s := &selection{}
	for _, text := range texts {
		s.patterns = append(s.patterns, &pattern{text: text, matcher: pathglob.Compile(text)})
	}
	return s
}

func (s *selection) matches(path string) bool {
	found := len(s.patterns) == 0
	for _, p := range s.patterns {
		if p.matcher.MatchString(path) {
			p.used, found = true, true
		}
	}
	return found
}

func (s Signal) path() string { return strings.Join(s.Scope, ".") + "." + s.Name }

func (s *selection) leaves(signal Signal) []leaf {
	path := signal.path()
	named := func(p *pattern) bool {
		return slices.Contains(strings.FieldsFunc(strings.ToLower(p.text), func(r rune) bool { return strings.ContainsRune(".(*", r) }), signal.Name)
	}
	if size := signal.Shape.Size(); size >= kernel.MinPacked || size > maxBytes && !slices.ContainsFunc(s.patterns, named) {
		if s.matches(path) {
			s.omitted = append(s.omitted, path)
		}
		return nil
	}
	return s.appendLeaves(nil, leaf{signal.Scope, signal.Name, signal.Shape, signal.Addr}, path)
}

func (s *selection) appendLeaves(leaves []leaf, l leaf, path string) []leaf {
	if l.shape.Size() == 0 {
		return leaves
	}
	if formatOf(l.shape.Type) != composite {
		if s.matches(path) {
			leaves = append(leaves, l)
		}
		return leaves
	}
	scope := append(slices.Clip(l.scope), l.name)
	for i, field := range l.shape.Fields {
		name := l.shape.Type.Fields[i].Name
		leaves = s.appendLeaves(leaves, leaf{scope, name, field, l.addr + l.shape.Offset(i)}, path+"."+name)
	}
	if l.shape.Type.Kind == tree.Array {
		for i := range l.shape.Len() {
			index := kernel.Selector(l.shape, i)
			leaves = s.appendLeaves(leaves, leaf{scope, l.name + index, l.shape.Elem, l.addr + i*l.shape.Elem.Size()}, path+index)
		}
	}
	return leaves
}

// check refuses a pattern that selected nothing.
func (s *selection) check(signals []Signal) error {
	for _, p := range s.patterns {
		if p.used {
			continue
		}
		var paths []string
		for _, signal := range signals {
			paths = append(paths, signal.path())
		}
		hint := suggest.Hint(p.text, paths)
		if hint == "" && len(paths) > 0 {
			hint = fmt.Sprintf("a path looks like %q, and * stands for any text", paths[len(paths)-1])
		}
		return fmt.Errorf("no signal matches %q%s", p.text, strings.TrimSuffix("; "+hint, "; "))
	}
	return nil
}
