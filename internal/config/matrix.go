package config

import (
	"fmt"
	"path"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// maxCases is the size of the largest matrix.
const maxCases = 100_000

// A Matrix is variations of a file's settings. It is written as a list of cases,
// each a table of settings, or as a table of axes, of which every combination is a case:
//
//	kernel: [a.elf, b.elf]       an axis of a setting
//	generics: {WIDTH: [8, 16]}   an axis for each entry of a map
type Matrix struct{ axes [][]choice }

// A choice is a table of settings, and what to call it.
type choice struct {
	label    string
	settings *node
}

// CutMatrix removes a key from the file, and returns its value as a matrix.
// Without the key there is one case, whose label is empty.
func (f *File) CutMatrix(key string) (*Matrix, error) {
	m := new(Matrix)
	at := slices.IndexFunc(f.root.keys, func(k *node) bool { return canonical(k.text) == key })
	if at < 0 {
		return m, nil
	}
	n, root := f.root.items[at], *f.root
	root.keys, root.items = slices.Concat(root.keys[:at], root.keys[at+1:]), slices.Concat(root.items[:at], root.items[at+1:])
	f.root = &root
	switch {
	case len(n.items) == 0:
		return nil, n.Errorf("expected settings and their values here, as in \"cards: [edu, edu-native]\"")
	case n.kind == list:
		return m, m.addAxis(n, func(item *node) choice { return choice{caseLabel(item), item} })
	}
	for i, key := range n.keys {
		if slices.ContainsFunc(n.keys[:i], func(k *node) bool { return canonical(k.text) == canonical(key.text) }) {
			return nil, key.Errorf("%q is given twice", key.text)
		}
		if err := m.addAxes(key, n.items[i]); err != nil {
			return nil, err
		}
	}
	return m, nil
}

func tableOf(key, value *node) *node {
	return &node{Place: key.Place, kind: table, keys: []*node{key}, items: []*node{value}}
}

func (m *Matrix) addAxes(key, values *node) error {
	if values.kind != table {
		return m.addAxis(values, func(item *node) choice { return choice{labelOf(key, item), tableOf(key, item)} })
	}
	for i, name := range values.keys {
		err := m.addAxis(values.items[i], func(item *node) choice {
			return choice{labelOf(name, item), tableOf(key, tableOf(name, item))}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (m *Matrix) addAxis(values *node, choose func(item *node) choice) error {
	items := values.items
	if values.kind == scalar {
		items = []*node{values}
	}
	switch {
	case len(items) == 0 || values.kind == table:
		return values.Errorf("expected a list of values here")
	case m.Len()*len(items) > maxCases || len(m.axes) == maxDepth:
		return values.Errorf("a matrix has at most %d cases and %d axes", maxCases, maxDepth)
	}
	axis, seen := make([]choice, len(items)), map[string]bool{}
	for i, item := range items {
		if item.kind == empty {
			return item.Errorf("this item is empty")
		}
		axis[i] = choose(item)
		for label := &axis[i].label; *label == "" || seen[strings.ToLower(*label)]; {
			*label += "#" + strconv.Itoa(i+1)
		}
		seen[strings.ToLower(axis[i].label)] = true
	}
	m.axes = append(m.axes, axis)
	return nil
}

// caseLabel is a listed case's name, or else its settings.
func caseLabel(n *node) string {
	var labels []string
	for i, key := range n.keys {
		if canonical(key.text) == "name" {
			return n.items[i].text
		}
		labels = append(labels, labelOf(key, n.items[i]))
	}
	return strings.Join(labels, ",")
}

// labelOf spells out a value, with files by their base names, unless it is nested.
func labelOf(key, value *node) string {
	items := value.items
	if value.kind == scalar {
		items = []*node{value}
	}
	words := make([]string, len(items))
	for i, item := range items {
		if item.kind != scalar {
			return key.text
		}
		if words[i] = item.text; strings.Contains(item.text, "/") {
			words[i] = path.Base(item.text)
		}
		if value.kind == table {
			words[i] = value.keys[i].text + "=" + words[i]
		}
	}
	if value.kind == table {
		return strings.Join(words, ",")
	}
	return fmt.Sprintf("%s=%s", key.text, strings.Join(words, "+"))
}

// Len returns the number of cases.
func (m *Matrix) Len() int {
	count := 1
	for _, axis := range m.axes {
		count *= len(axis)
	}
	return count
}

// choices returns those of a case. The last axis varies fastest.
func (m *Matrix) choices(index int) []choice {
	choices := make([]choice, len(m.axes))
	for i, axis := range slices.Backward(m.axes) {
		choices[i], index = axis[index%len(axis)], index/len(axis)
	}
	return choices
}

// Label names a case, as in "kernel=a.elf,WIDTH=8".
func (m *Matrix) Label(index int) string {
	var labels []string
	for _, c := range m.choices(index) {
		labels = append(labels, c.label)
	}
	return strings.Join(labels, ",")
}

// Apply puts a case's settings into a struct. A map keeps its other entries.
func (m *Matrix) Apply(index int, into any) error {
	v := reflect.ValueOf(into).Elem()
	for _, c := range m.choices(index) {
		var maps, before []reflect.Value
		for _, f := range fieldsOf(v) {
			if f.value.Kind() == reflect.Map {
				maps, before = append(maps, f.value), append(before, reflect.ValueOf(f.value.Interface()))
			}
		}
		if err := new(decoder).decode(c.settings, v, ""); err != nil {
			return err
		}
		for i, now := range maps {
			keepEntries(now, before[i])
		}
	}
	return nil
}

func keepEntries(now, before reflect.Value) {
	given := map[string]bool{}
	for name := range now.Seq() {
		given[strings.ToLower(name.String())] = true
	}
	for name, value := range before.Seq2() {
		if !given[strings.ToLower(name.String())] {
			now.SetMapIndex(name, value)
		}
	}
}
