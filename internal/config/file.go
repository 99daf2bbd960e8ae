package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"go.yaml.in/yaml/v3"

	"github.com/riser-sim/riser/internal/text"
)

// A File is a parsed file of settings.
type File struct {
	Path string

	// Names are the values of a "card" setting that are never paths.
	Names []string

	lines []string
	root  *node
}

type kind uint8

const (
	empty kind = iota
	scalar
	list
	table
)

// A node is a value as it was written. Every scalar stays text until its field is known.
type node struct {
	Place
	kind  kind
	text  string
	keys  []*node // of a table, parallel to items
	items []*node
}

// Read parses a file: as TOML if its name says so, and otherwise as YAML, which includes JSON.
func Read(path string) (*File, error) {
	data, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Parse is Read for text that has no file. Its path is for messages and relative paths.
func Parse(path string, data []byte) (_ *File, err error) {
	f := &File{Path: path, lines: strings.Split(string(data), "\n")}
	if strings.EqualFold(filepath.Ext(path), ".toml") {
		err = f.parseTOML(data)
	} else {
		err = f.parseYAML(data)
	}
	if err != nil {
		return nil, err
	}
	if f.root.kind != table && f.root.kind != empty {
		return nil, f.root.Errorf("expected keys and values, as in \"kernel: test.elf\"")
	}
	return f, nil
}

func (f *File) at(line, column int) Place { return Place{file: f, line: line, column: column} }

var yamlError = regexp.MustCompile(`(?s)^yaml: (?:line (\d+): )?(.*)`)

// explainYAML looks beside a syntax error for what an editor does not show.
func (f *File) explainYAML(line int, message string) error {
	for i := max(line-2, 0); i < min(line+1, len(f.lines)); i++ {
		switch text := f.lines[i]; {
		case strings.HasPrefix(strings.TrimLeft(text, " "), "\t"):
			return f.at(i+1, 1).Errorf("%s; YAML is indented with spaces, and this line has a tab", message)
		case strings.Contains(text, "\u00a0"):
			return f.at(i+1, 1).Errorf("%s; this line has a no-break space (U+00A0) in place of a plain one", message)
		}
	}
	return f.at(line, 1).Errorf("%s", message)
}

func (f *File) parseYAML(data []byte) error {
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	f.root = &node{Place: f.at(1, 1)}
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			line, message := 1, err.Error()
			if parts := yamlError.FindStringSubmatch(message); parts != nil {
				line, _ = strconv.Atoi(parts[1])
				message = parts[2]
			}
			return f.explainYAML(max(line, 1), message)
		}
		switch root := f.fromYAML(document.Content[0], map[*yaml.Node]*node{}); {
		case root.kind == empty:
		case f.root.kind != empty:
			return root.Errorf("a second document starts here, and a file holds only one")
		default:
			f.root = root
		}
	}
}

// fromYAML shares the nodes that aliases share, so that its cost is that of the text.
func (f *File) fromYAML(y *yaml.Node, anchors map[*yaml.Node]*node) *node {
	if y.Kind == yaml.AliasNode {
		return anchors[y.Alias]
	}
	n := &node{Place: f.at(y.Line, y.Column), text: y.Value}
	if y.Anchor != "" {
		anchors[y] = n
	}
	switch {
	case y.Kind == yaml.MappingNode:
		n.kind = table
	case y.Kind == yaml.SequenceNode:
		n.kind = list
	case y.ShortTag() != "!!null":
		n.kind = scalar
	}
	for i, child := range y.Content {
		if n.kind == table && i%2 == 0 {
			n.keys = append(n.keys, f.fromYAML(child, anchors))
		} else {
			n.items = append(n.items, f.fromYAML(child, anchors))
		}
	}
	return n
}

func (f *File) parseTOML(data []byte) error {
	var values map[string]any
	if err := toml.Unmarshal(data, &values); err != nil {
		place := f.at(1, 1)
		if located, ok := errors.AsType[*toml.DecodeError](err); ok {
			place = f.at(located.Position())
		}
		return place.Errorf("%s", strings.TrimPrefix(err.Error(), "toml: "))
	}
	f.root = fromTOML(values, f.at(1, 1), f.tomlKeys())
	return nil
}

var tomlKey = regexp.MustCompile(`([\w-]+)["']?\s*[=.\]]`)

// tomlKeys finds where each key first stands, which the TOML decoder does not tell.
func (f *File) tomlKeys() map[string]Place {
	places := map[string]Place{}
	for i, line := range slices.Backward(f.lines) {
		line, _, _ = strings.Cut(line, "#")
		for _, at := range slices.Backward(tomlKey.FindAllStringSubmatchIndex(line, -1)) {
			places[line[at[2]:at[3]]] = f.at(i+1, at[2]+1)
		}
	}
	return places
}

func fromTOML(value any, at Place, keys map[string]Place) *node {
	n := &node{Place: at}
	switch value := value.(type) {
	case map[string]any:
		n.kind = table
		for _, key := range slices.Sorted(maps.Keys(value)) {
			if place, ok := keys[key]; ok {
				at = place
			}
			n.keys = append(n.keys, &node{Place: at, kind: scalar, text: key})
			n.items = append(n.items, fromTOML(value[key], at, keys))
		}
	case []any:
		n.kind = list
		for _, item := range value {
			n.items = append(n.items, fromTOML(item, at, keys))
		}
	default:
		n.kind, n.text = scalar, fmt.Sprint(value)
	}
	return n
}
