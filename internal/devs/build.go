package devs

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/suggest"
)

// Limits on a model.
const (
	MaxModels = 1_000_000 // atomic and coupled, after flattening
	MaxDepth  = 1000
	MaxLinks  = 10_000_000 // between atomic models
)

// A Class is a kind of atomic model that a model file can name, in any letter case.
// Its generics are the keys of the instance's section.
type Class struct {
	bus.AtomicModel

	// AnyPorts says that the instance has whichever ports the links name.
	AnyPorts bool

	// Build, if set, takes the place of Generics and New. The section may be nil, and
	// the instance counts time in the model's ticks.
	Build func(name Word, s *Section) (*Instance, error)
}

// An Instance is an atomic model and the names of its ports.
type Instance struct {
	bus.Atomic
	Inputs, Outputs []string
}

// A Context is what an Atomic with the method Join(*Context) is given, once.
type Context struct {
	Name    string // its path
	coupled *Coupled
	node    *node
}

// Fail ends the run with an error.
func (c *Context) Fail(err error) { c.coupled.fail(err) }

// Wake has External called at the present time, if need be with no inputs. It is
// for a model that something outside has changed, between runs of the board.
func (c *Context) Wake() { c.coupled.wake(c.node) }

// Now returns the time of the transition that is being made.
func (c *Context) Now() bus.Time { return c.coupled.state.Now }

// Options say how a model is built.
type Options struct {
	Classes    []Class // beside those of the Library, which they outrank
	Events     string  // the path of an event file, or ""
	Resolution Resolution
	Warnings   io.Writer // may be nil
}

// model is an instance of a coupled or an atomic model.
type model struct {
	name            string
	inputs, outputs []string
	anyPorts        bool
	node            *node // nil if it is coupled
}

func (m *model) ports(input bool) *[]string {
	if input {
		return &m.inputs
	}
	return &m.outputs
}

func (m *model) has(port string, input bool) bool {
	return m.anyPorts || slices.Contains(*m.ports(input), port)
}

func (m *model) noPort(port Word, input bool) error {
	ports, kind := *m.ports(input), map[bool]string{true: "input", false: "output"}[input]
	hint := "it has none"
	if ports != nil {
		hint = cmp.Or(suggest.Hint(port.lower(), ports), "it has "+strings.Join(ports[:min(len(ports), 12)], ", "))
	}
	return port.Errorf("%s has no %s port %q; %s", m.name, kind, port.Text, hint)
}

// An end is a port of a model.
type end struct {
	model *model
	port  string
	input bool
}

type builder struct {
	*File
	Options
	coupled    *Coupled
	resolution Resolution
	classes    map[string]Class

	top     *model
	links   map[end][]end
	sources []end // the keys of links, in order
	warned  map[Word]bool
}

// Ports returns the names of the ports of the top model.
func (f *File) Ports() (inputs, outputs []string) {
	m := f.coupledModel("top", f.sections["top"], func(Word, string) {})
	return m.inputs, m.outputs
}

// coupledModel returns a model with the ports that a section declares, and those that only its links name.
func (f *File) coupledModel(name string, s *Section, undeclared func(Word, string)) *model {
	m, seen := &model{name: name}, map[end]bool{}
	add := func(port Word, input bool) bool {
		if e := (end{m, port.lower(), input}); !seen[e] {
			seen[e], *m.ports(input) = true, append(*m.ports(input), e.port)
			return true
		}
		return false
	}
	for i, key := range []string{"in", "out"} {
		for _, port := range s.words(key) {
			add(port, i == 0)
		}
		for _, link := range s.all("link") {
			if words := link.fields(); len(words) == 2 && !strings.Contains(words[i].Text, "@") && add(words[i], i == 0) {
				undeclared(words[i], key)
			}
		}
	}
	return m
}

// Build makes the top model of a file, which must then be Reset.
func (f *File) Build(o Options) (*Coupled, error) {
	b := &builder{
		File: f, Options: o, resolution: cmp.Or(o.Resolution, Picosecond),
		classes: map[string]Class{}, links: map[end][]end{}, warned: map[Word]bool{},
	}
	b.coupled = &Coupled{Resolution: b.resolution, entries: map[string][]destination{}}
	for _, class := range slices.Concat(Library(), o.Classes) {
		b.classes[strings.ToLower(class.Name)] = class
	}
	_, err := f.measure(f.sections["top"], map[*Section]int{}, 0)
	if err != nil {
		return nil, err
	}
	if b.top, err = b.expand("top", f.sections["top"]); err != nil {
		return nil, err
	}
	if err := cmp.Or(b.route(), b.readEvents()); err != nil {
		return nil, err
	}
	return b.coupled, nil
}

func (b *builder) warnf(at Word, format string, args ...any) {
	if b.Warnings != nil && !b.warned[at] {
		fmt.Fprintln(b.Warnings, at.diagnostic("warning", format, args...))
	}
	b.warned[at] = true
}

// coupledSection returns the model that a component is, or nil if that is not a coupled one.
func (f *File) coupledSection(component Word) *Section {
	name, kind, hasKind := component.cut("@")
	if !hasKind {
		return f.sections[name.lower()]
	}
	if s := f.sections[kind.lower()]; s.all("components") != nil {
		return s
	}
	return nil
}

// measure returns how many models a coupled one is made of, without making them. Sizes
// has those that are known, and 0 for those around this one.
func (f *File) measure(s *Section, sizes map[*Section]int, depth int) (int, error) {
	size, known := sizes[s]
	if known && size == 0 || depth > MaxDepth {
		return 0, s.Name.Errorf("this model contains itself, or is more than %d levels deep", MaxDepth)
	} else if known {
		return size, nil
	}
	sizes[s], size = 0, 1
	for _, component := range s.words("components") {
		part, err := 1, error(nil)
		if inner := f.coupledSection(component); inner != nil {
			part, err = f.measure(inner, sizes, depth+1)
		}
		if size += part; err == nil && size > MaxModels {
			err = component.Errorf("the model has more than %d components", MaxModels)
		}
		if err != nil {
			return 0, err
		}
	}
	sizes[s] = size
	return size, nil
}

func (b *builder) expand(path string, s *Section) (*model, error) {
	for _, e := range s.Entries {
		if key := e.Key.lower(); key == "type" {
			return nil, e.Key.Errorf("Cell-DEVS is not implemented")
		} else if keys := []string{"components", "in", "out", "link", "select"}; !slices.Contains(keys, key) {
			return nil, e.Key.Errorf("a coupled model has the keys components, in, out and link, but not %q", e.Key.Text)
		}
	}
	m := b.coupledModel(path, s, func(port Word, key string) { b.warnf(port, "%q is not declared with %q", port.Text, key+" :") })
	parts := map[string]*model{}
	for _, word := range s.words("components") {
		name, _, _ := word.cut("@")
		if parts[name.lower()] != nil {
			return nil, name.Errorf("there is a component %q already", name.Text)
		}
		part, err := b.component(strings.TrimPrefix(path+".", "top.")+name.lower(), word)
		if err != nil {
			return nil, err
		}
		parts[name.lower()] = part
	}
	for _, link := range s.all("link") {
		if err := b.link(m, parts, link); err != nil {
			return nil, err
		}
	}
	return m, nil
}

// component makes NAME@CLASS, NAME@COUPLED or NAME, which is a coupled model.
func (b *builder) component(path string, word Word) (*model, error) {
	name, kind, hasKind := word.cut("@")
	class, isClass := b.classes[kind.lower()]
	if s := b.coupledSection(word); s != nil {
		return b.expand(path, s)
	}
	if !hasKind {
		return nil, name.Errorf("there is no coupled model [%s]; an atomic one is written NAME@CLASS", name.Text)
	}
	if !isClass {
		var names []string
		for _, class := range slices.Concat(Library(), b.Classes) {
			names = append(names, class.Name)
		}
		hint := cmp.Or(suggest.Hint(kind.lower(), names), "load its plugin with --plugin, or use one of "+strings.Join(names, ", "))
		return nil, kind.Errorf("there is no atomic model %q; %s", kind.Text, hint)
	}
	instance, err := b.instantiate(class, name, b.sections[name.lower()])
	if err != nil {
		return nil, err
	}
	return &model{path, instance.Inputs, instance.Outputs, class.AnyPorts, b.coupled.add(path, instance.Atomic)}, nil
}

func (b *builder) instantiate(class Class, name Word, s *Section) (*Instance, error) {
	if class.Build != nil {
		return class.Build(name, s)
	}
	generics, names := map[string]any{}, []string{}
	for _, g := range class.Generics {
		generics[g.Name], names = g.Default, append(names, g.Name)
		for _, value := range s.all(g.Name) {
			var err error
			if generics[g.Name], err = parseGeneric(value, g.Default); err != nil {
				return nil, err
			}
		}
	}
	if s != nil {
		for _, e := range s.Entries {
			if !slices.Contains(names, e.Key.lower()) {
				b.warnf(e.Key, "%s", strings.TrimSuffix(fmt.Sprintf("%s has no parameter %q; %s", class.Name, e.Key.Text, suggest.Hint(e.Key.lower(), names)), "; "))
			}
		}
	}
	atomic, err := class.New(generics)
	if err != nil {
		return nil, name.Errorf("%s: %v", name.Text, err)
	}
	if b.resolution != Picosecond {
		atomic = &rescaled{Atomic: atomic, resolution: b.resolution}
	}
	return &Instance{atomic, class.Inputs, class.Outputs}, nil
}

func parseGeneric(w Word, like any) (value any, err error) {
	switch like.(type) {
	case bus.Time:
		return Picosecond.parseTime(w)
	case float64:
		return parseNumber(w)
	case int64:
		if value, err = strconv.ParseInt(w.Text, 10, 64); err != nil {
			err = w.Errorf("expected a whole number")
		}
		return value, err
	case bool:
		if value, err = strconv.ParseBool(w.lower()); err != nil {
			err = w.Errorf("expected true or false")
		}
		return value, err
	}
	return w.Text, nil
}

func (b *builder) link(m *model, parts map[string]*model, link Word) error {
	words := link.fields()
	if len(words) != 2 {
		return link.Errorf("a link is SOURCE DESTINATION, each PORT or PORT@COMPONENT")
	}
	var ends [2]end
	for i, word := range words {
		port, name, inner := word.cut("@")
		ends[i] = end{m, port.lower(), inner == (i == 1)}
		if !inner {
			continue
		}
		part := parts[name.lower()]
		if part == nil {
			return name.Errorf("%s has no component %q", m.name, name.Text)
		}
		if ends[i].model = part; !part.has(ends[i].port, ends[i].input) {
			return part.noPort(port, ends[i].input)
		}
	}
	if b.links[ends[0]] == nil {
		b.sources = append(b.sources, ends[0])
	}
	b.links[ends[0]] = append(b.links[ends[0]], ends[1])
	return nil
}

// route follows the links from each atomic model, and from outside, through the ports of coupled ones.
func (b *builder) route() error {
	count := 0
	for _, source := range b.sources {
		if source.model.node == nil && (source.model != b.top || !source.input) {
			continue
		}
		var destinations []destination
		seen := map[end]bool{}
		for todo := slices.Clone(b.links[source]); len(todo) > 0; todo = todo[1:] {
			switch e := todo[0]; {
			case seen[e]:
			case e.model.node != nil || e.model == b.top:
				destinations = append(destinations, destination{e.model.node, e.port})
			default:
				todo = append(todo, b.links[e]...)
			}
			seen[todo[0]] = true
		}
		if count += len(seen); count > MaxLinks {
			return fmt.Errorf("%s has more than %d links", b.Path, MaxLinks)
		}
		if source.model.node == nil {
			b.coupled.entries[source.port] = destinations
		} else {
			source.model.node.routes[source.port] = destinations
		}
	}
	return nil
}

func (b *builder) readEvents() error {
	if b.Events == "" {
		return nil
	}
	lines, err := readLines(b.Events)
	for i := 0; i < len(lines) && err == nil; i++ {
		var e Event
		e, err = b.parseEvent(lines[i])
		b.coupled.events = append(b.coupled.events, e)
	}
	slices.SortStableFunc(b.coupled.events, func(a, b Event) int { return cmp.Compare(a.Time, b.Time) })
	return err
}

// rescaled is a model that counts picoseconds, among some that count finer.
type rescaled struct {
	bus.Atomic
	resolution Resolution
}

func (r *rescaled) TimeAdvance() bus.Time { return r.resolution.Ticks(r.Atomic.TimeAdvance()) }

func (r *rescaled) External(elapsed bus.Time, inputs []bus.Message) {
	r.Atomic.External(elapsed/bus.Time(r.resolution), inputs)
}

func (r *rescaled) Join(c *Context) {
	if j, ok := r.Atomic.(joiner); ok {
		j.Join(c)
	}
}
