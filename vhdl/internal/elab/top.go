package elab

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/riser-sim/riser/internal/suggest"
	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/sem"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// Top is the root of a hierarchy.
type Top struct {
	Binding       *tree.Binding
	Configuration *tree.Configuration // may be nil
}

const identifier = `(\\.*?\\|[^\\.() ]+)`

var topName = regexp.MustCompile(`^(?:` + identifier + `\.)?` + identifier + `(?:\(` + identifier + `\))?$`)

// FindTop returns the top named [LIBRARY.]NAME[(ARCHITECTURE)] or, for "", the
// root of the library "work", with generics given as text.
func FindTop(checked *sem.Design, name string, generics map[string]string) (top Top, err error) {
	if name == "" {
		top, err = onlyRoot(checked)
	} else if parts := topName.FindStringSubmatch(strings.TrimSpace(name)); parts != nil {
		top, err = namedTop(checked, fold(parts[1]), fold(parts[2]), fold(parts[3]))
	} else {
		err = fmt.Errorf("the top %q is not of the form [LIBRARY.]NAME[(ARCHITECTURE)]", name)
	}
	if err == nil {
		top.Binding.GenericMap, err = topGenerics(checked, top.Binding.Architecture.Entity, generics)
	}
	return top, err
}

// SplitTop returns the library, or "", and the unit that the name of a top has.
func SplitTop(name string) (library, unit string) {
	if parts := topName.FindStringSubmatch(strings.TrimSpace(name)); parts != nil {
		return fold(parts[1]), fold(parts[2])
	}
	return "", ""
}

// fold puts a basic identifier in lower case.
func fold(name string) string {
	if strings.HasPrefix(name, `\`) {
		return name
	}
	return strings.ToLower(name)
}

// withHint ends a message with the name that was probably meant.
func withHint(message, name string, candidates []string) error {
	if hint := suggest.Hint(name, candidates); hint != "" {
		return fmt.Errorf("%s; %s", message, hint)
	}
	return fmt.Errorf("%s", message)
}

func namedTop(checked *sem.Design, library, name, architecture string) (Top, error) {
	known := checked.TopNames()
	for _, want := range []string{"work", ""} {
		matches := func(u *tree.LibraryUnit) bool {
			return u.Name == name && (u.Library == library || library == "" && (want == "" || u.Library == want))
		}
		for _, e := range slices.Backward(checked.Entities) {
			if matches(&e.LibraryUnit) {
				return entityTop(checked, e, architecture)
			}
		}
		for _, c := range slices.Backward(checked.Configurations) {
			if matches(&c.LibraryUnit) && architecture == "" {
				return Top{&tree.Binding{Architecture: c.Architecture, Config: c.Config}, c}, nil
			}
		}
	}
	if library != "" {
		return Top{}, withHint(fmt.Sprintf("library %q has no entity or configuration %q", library, name), name, known)
	}
	return Top{}, withHint(fmt.Sprintf("there is no entity or configuration %q", name), name, known)
}

func entityTop(checked *sem.Design, e *tree.Entity, name string) (Top, error) {
	if e.Template {
		return Top{}, kernel.Errorf(e.Span(), "entity %s cannot be the top, since it has generic types, subprograms or packages", e.Name)
	}
	var known []string
	for _, a := range slices.Backward(checked.Architectures(e)) {
		if name == "" || a.Name == name {
			return Top{Binding: &tree.Binding{Architecture: a}}, nil
		}
		known = append(known, a.Name)
	}
	if name == "" {
		return Top{}, kernel.Errorf(e.Span(), "entity %s has no architecture", e.Name)
	}
	return Top{}, withHint(fmt.Sprintf("entity %q has no architecture %q", e.Name, name), name, known)
}

// onlyRoot returns the entity that nothing instantiates. Of several, it takes the
// one without ports, which is the test bench.
func onlyRoot(checked *sem.Design) (Top, error) {
	var roots, benches []string
	add := func(u *tree.LibraryUnit, e *tree.Entity) {
		if u.Library == "work" {
			roots = append(roots, u.Name)
			if len(e.Ports) == 0 {
				benches = append(benches, u.Name)
			}
		}
	}
	for _, e := range checked.Entities {
		if !checked.IsInstantiated(e) && !e.Template {
			add(&e.LibraryUnit, e)
		}
	}
	for _, c := range checked.Configurations {
		if e := c.Architecture.Entity; len(e.Ports) == 0 {
			add(&c.LibraryUnit, e)
		}
	}
	if len(benches) > 0 {
		roots = benches
	}
	switch len(roots) {
	case 0:
		return Top{}, fmt.Errorf(`library "work" has no entity that could be the top: name one with --top`)
	case 1:
		return namedTop(checked, "work", roots[0], "")
	}
	const maxListed = 12
	if len(roots) > maxListed {
		roots = append(roots[:maxListed], "...")
	}
	return Top{}, fmt.Errorf("the top could be any of %s: name one with --top", strings.Join(roots, ", "))
}

func topGenerics(checked *sem.Design, e *tree.Entity, given map[string]string) ([]*tree.Association, error) {
	var known []string
	for _, g := range e.Generics {
		known = append(known, g.Name)
	}
	texts := map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if !slices.Contains(known, fold(name)) {
			return nil, withHint(fmt.Sprintf("entity %q has no generic %q", e.Name, name), fold(name), known)
		}
		texts[fold(name)] = given[name]
	}
	var associations []*tree.Association
	for _, g := range e.Generics {
		text, ok := texts[g.Name]
		if !ok && g.Init == nil {
			err := kernel.Errorf(g.Span(), "generic %s of the top entity has no value", g.Name)
			err.Hintf("give it one with -g %s=VALUE", g.Name)
			return nil, err
		}
		if ok {
			value, err := checked.GenericValue(g, text)
			if err != nil {
				return nil, fmt.Errorf("generic %s=%s: %w", g.Name, text, err)
			}
			associations = append(associations, &tree.Association{Loc: g.Loc, Formal: g, Actual: value})
		}
	}
	return associations, nil
}
