// Package foreign joins native components to a VHDL simulation.
//
// [Entities] gives each model an entity in the library riser, and [Join] plugs a
// component into the board for each instance of those. A signal that only
// components use becomes a net of the board and never changes in VHDL. One that
// VHDL uses too is resolved in VHDL alone, where all the components together
// are one driver.
package foreign

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/design"
	"github.com/riser-sim/riser/vhdl"
)

// Library holds the entities of native components, and all the VHDL that riser ships.
const Library = "riser"

// attributePrefix and a model's name make the FOREIGN attribute of its architecture.
const attributePrefix = "riser:"

// Entities returns a source for each model.
func Entities(models []bus.Model) ([]vhdl.Source, error) {
	sources := make([]vhdl.Source, len(models))
	seen := map[string]bool{}
	for i, m := range models {
		if seen[m.Name] {
			return nil, fmt.Errorf("two native components are called %q", m.Name)
		}
		seen[m.Name] = true
		text, err := entity(m)
		if err != nil {
			return nil, fmt.Errorf("native component %q: %w", m.Name, err)
		}
		sources[i] = vhdl.Source{Library: Library, Name: "riser:" + m.Name + ".vhd", Data: []byte(text)}
	}
	return sources, nil
}

func entity(m bus.Model) (string, error) {
	if err := m.Check(); err != nil {
		return "", err
	}
	var generics, ports []string
	for _, g := range m.Generics {
		declaration := genericType(g.Default)
		if declaration == "" {
			return "", fmt.Errorf("generic %q has the default %#v, which VHDL cannot hold", g.Name, g.Default)
		}
		generics = append(generics, g.Name+" : "+declaration)
	}
	for _, p := range m.Ports {
		ports = append(ports, p.Name+" : "+portType(p))
	}
	return fmt.Sprintf(`library ieee;
use ieee.std_logic_1164.all;
use work.buses.all;

entity %[1]s is
%[2]s%[3]send entity;

architecture native of %[1]s is
  attribute foreign of native : architecture is "%[4]s%[1]s";
begin
end architecture;
`, m.Name, clause("generic", generics), clause("port", ports), attributePrefix), nil
}

func clause(keyword string, items []string) string {
	if len(items) == 0 {
		return ""
	}
	return "  " + keyword + " (\n    " + strings.Join(items, ";\n    ") + ");\n"
}

// genericType returns the type and the default, or "". Integers that are too
// large for VHDL's 32 bits have the type riser.buses.long.
func genericType(value any) string {
	switch v := value.(type) {
	case bool:
		return fmt.Sprintf("boolean := %t", v)
	case int64:
		if v != int64(int32(v)) {
			return fmt.Sprintf("long := %d", v)
		}
		return fmt.Sprintf("integer := %d", v)
	case float64:
		if !math.IsNaN(v) && !math.IsInf(v, 0) {
			return "real := " + strconv.FormatFloat(v, 'e', 17, 64)
		}
	case string:
		return "string := " + design.StringLiteral(v)
	case bus.Time:
		return fmt.Sprintf("time := %d ps", int64(v))
	}
	return ""
}

// portType gives every signal port a default, so that it may be left open.
func portType(p bus.Port) string {
	if p.Kind.IsBus() {
		return "inout " + p.Kind.String()
	}
	mode := [...]string{bus.In: "in", bus.Out: "out", bus.InOut: "inout"}[p.Mode]
	initial := [...]string{bus.Boolean: "false", bus.Integer: "0", bus.Real: "0.0", bus.StdLogic: "'Z'"}[p.Kind]
	if p.Width == 0 {
		return fmt.Sprintf("%s %v := %s", mode, p.Kind, initial)
	}
	vector := [...]string{bus.Boolean: "booleans", bus.Integer: "integers", bus.Real: "reals", bus.StdLogic: "std_logic_vector"}[p.Kind]
	return fmt.Sprintf("%s %s(%d downto 0) := (others => %s)", mode, vector, p.Width-1, initial)
}
