package outfile

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// An Output is a file that a flag asks for.
type Output struct {
	Flag, Path string
	VHDL       bool // it is rightly named like a source
}

// sourceTypes end the names of files that people write or build. Such a name
// follows the flag of an output when that is taken for a switch.
var sourceTypes = []string{".vhd", ".vhdl", ".v", ".c", ".go", ".py", ".yaml", ".yml", ".toml", ".elf", ".so"}

// Check refuses outputs that would replace an input, a source or each other.
func Check(outputs []Output, inputs []string) error {
	flags := map[string]string{}
	for _, o := range outputs {
		info, err := os.Stat(o.Path)
		if o.Path == "" || err == nil && (!info.Mode().IsRegular() || standardStream(info) != nil) {
			continue
		}
		place, _ := filepath.Abs(o.Path)
		if real, err := filepath.EvalSymlinks(place); err == nil {
			place = real
		}
		if other := flags[place]; other != "" {
			return fmt.Errorf("--%s and --%s would both write %s", other, o.Flag, o.Path)
		}
		if flags[place] = o.Flag; err != nil {
			continue
		}
		isInput := slices.ContainsFunc(inputs, func(path string) bool {
			input, err := os.Stat(path)
			return err == nil && os.SameFile(info, input)
		})
		if isInput || !o.VHDL && slices.Contains(sourceTypes, strings.ToLower(filepath.Ext(o.Path))) {
			return fmt.Errorf("--%s would replace %s, which is an input or a source; give the flag a file of its own", o.Flag, o.Path)
		}
	}
	return nil
}
