package design

import (
	"bytes"
	"io/fs"
	"regexp"
	"slices"

	"github.com/riser-sim/riser/systems"
	"github.com/riser-sim/riser/vhdl"
)

const coreLibrary = "riser"

var namesCoreLibrary = regexp.MustCompile(`\blibrary\s[\w\s,]*\briser\b`)

// coreFor returns the PCI core, if some sources name its library and none is in it.
// The rest of that library needs a machine.
func coreFor(sources []vhdl.Source) (core []vhdl.Source, err error) {
	if slices.ContainsFunc(sources, func(s vhdl.Source) bool { return s.Library == coreLibrary }) ||
		!slices.ContainsFunc(sources, namesCore) {
		return nil, nil
	}
	for _, part := range []string{"types", "config", "parity", "target", "master", "core"} {
		name := "pci_" + part + ".vhd"
		data, err := fs.ReadFile(systems.Sources(), coreLibrary+"/"+name)
		if err != nil {
			return nil, err
		}
		core = append(core, vhdl.Source{Library: coreLibrary, Name: coreLibrary + ":" + name, Data: data})
	}
	return core, nil
}

func namesCore(s vhdl.Source) bool {
	// Dropping zero bytes makes the words of UTF-16 readable too.
	text := bytes.ToLower(bytes.ReplaceAll(s.Data, []byte{0}, nil))
	return bytes.Contains(text, []byte(coreLibrary)) && namesCoreLibrary.Match(text)
}
