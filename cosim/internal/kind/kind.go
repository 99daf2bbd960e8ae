// Package kind recognises the files that users keep beside each other, so that
// one given in the wrong place gets advice and not a syntax error.
package kind

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A Kind says what a file is, and where it belongs.
type Kind struct{ is, advice string }

// The kinds that some place accepts.
var (
	VHDL     = Kind{"VHDL", `give a card with --card, or use "riser sim"`}
	Plugin   = Kind{"a program", "give a plugin with --card or --plugin"}
	Test     = Kind{"a test", `give it to "riser test", or with --config`}
	Settings = Kind{"a file of settings", "give it with --config, or a card description with --card"}
)

var (
	guest       = Kind{"a guest", "give it with --kernel"}
	snapshot    = Kind{"a snapshot", "give it with --restore"}
	source      = Kind{"the source of a program", "build it, and give the result"}
	bareScript  = Kind{"a script with no interpreter", "start a plugin with a line such as #!/usr/bin/python3, with nothing before it"}
	notCompiled = Kind{"empty or damaged", "build it again"}
)

// TestSuffix ends the name of a test file.
var TestSuffix = regexp.MustCompile(`(?i)\.test\.ya?ml$`)

// Expect refuses a file that is of a known kind, and not of one that fits a role such as "a card".
func Expect(path, role string, fitting ...Kind) error {
	if k := Of(path); k != (Kind{}) && !slices.Contains(fitting, k) {
		return fmt.Errorf("%s cannot be %s: it is %s; %s", path, role, k.is, k.advice)
	}
	return nil
}

// Of returns a file's kind, or the zero Kind. Programs are known by their
// contents, since VHDL from a Windows disk is executable too.
func Of(path string) Kind {
	start, ok := startOf(path)
	if !ok {
		return Kind{}
	}
	opens := func(magic string) bool { return bytes.HasPrefix(start, []byte(magic)) }
	const elf, script, machO = "\x7fELF", "#!", "\xcf\xfa\xed\xfe"
	switch extension := strings.ToLower(filepath.Ext(path)); {
	case extension == ".vhd" || extension == ".vhdl":
		return VHDL
	case TestSuffix.MatchString(path):
		return Test
	case slices.Contains([]string{".yaml", ".yml", ".toml", ".json"}, extension):
		return Settings
	case isGuest(start):
		return guest
	case opens(elf) || opens(script) || opens(machO):
		return Plugin
	case opens("riser snapshot "):
		return snapshot
	case slices.Contains([]string{".c", ".cc", ".cpp", ".h", ".go", ".rs"}, extension):
		return source
	case extension == ".py":
		return bareScript
	case extension == ".so":
		return notCompiled
	}
	return Kind{}
}

// startOf reads as far as a Multiboot header can lie. It leaves a pipe alone, which can be read only once.
func startOf(path string) ([]byte, bool) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil, false
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, false
	}
	defer func() { _ = file.Close() }()
	start, err := io.ReadAll(io.LimitReader(file, 8192))
	return start, err == nil
}

// isGuest looks for the header of Linux's boot protocol, or for that of Multiboot (0.6.96, 3.1).
func isGuest(start []byte) bool {
	const linuxOffset, linuxMagic, multibootMagic = 0x1fe, "\x55\xaa", 0x1badb002
	if len(start) >= linuxOffset+8 && string(start[linuxOffset:][:2]) == linuxMagic && string(start[linuxOffset+4:][:4]) == "HdrS" {
		return true
	}
	for word := binary.LittleEndian.Uint32; len(start) >= 12; start = start[4:] {
		if word(start) == multibootMagic && word(start)+word(start[4:])+word(start[8:]) == 0 {
			return true
		}
	}
	return false
}
