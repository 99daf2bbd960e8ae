// Package stdlib holds the libraries that ship with the compiler: STD, IEEE with
// the Synopsys packages, and stand-ins for FPGA primitives. They are written
// from the interfaces that the standards and the vendors publish.
//
// A folder is a library, and a file in it is a primary unit followed by its body
// or architecture. The packages repeat themselves for each operator, type and
// edition, so the files are templates (template.go), which share the text in parts/.
//
// These bodies define what each operation does. Package lower replaces the hot
// ones by intrinsics, which are tested against them. A subprogram that has no
// body is a call to the host.
package stdlib

import (
	"embed"
	"io/fs"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
)

//go:embed std ieee unisim parts
var files embed.FS

const extension = ".tmpl"

// Unit is the text of a primary unit, which is valid in the edition it was asked for.
type Unit struct {
	Name        string // for messages, such as "ieee/numeric_std"
	Declaration string

	// Body is the package body or architecture, or "". Since few designs need
	// every body, it stands apart, to be parsed on demand.
	Body string
}

// Libraries returns the names of the libraries.
func Libraries() []string { return []string{"std", "ieee", "unisim"} }

// Source returns a primary unit, given names in lower case. Auto gives VHDL-2008.
func Source(library, name string, std syntax.Std) (Unit, bool) {
	template, ok := read(library, name, std)
	if !ok {
		return Unit{}, false
	}
	declaration, body := expand(template, std)
	return Unit{library + "/" + name, declaration, body}, true
}

// Units returns the names of the primary units of a library.
func Units(library string, std syntax.Std) []string {
	entries, _ := fs.ReadDir(files, library) // an unknown library has no units
	var names []string
	for _, entry := range entries {
		name := strings.TrimSuffix(entry.Name(), extension)
		if _, ok := read(library, name, std); ok {
			names = append(names, name)
		}
	}
	return names
}

// only2008 is the first line of a unit that VHDL-93 lacks.
const only2008 = "#only 2008\n"

func read(library, name string, std syntax.Std) (string, bool) {
	data, err := files.ReadFile(library + "/" + name + extension)
	template, isNew := strings.CutPrefix(string(data), only2008)
	return template, err == nil && library != "parts" && (!isNew || std != syntax.Std93)
}
