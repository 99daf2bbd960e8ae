package suite

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/riser-sim/riser/cosim/internal/user"
)

// Steps returns a test's steps as a VHDL script. A matrix must not vary them.
func Steps(path string) (string, error) {
	f, err := readFile(path)
	if err != nil {
		return "", err
	}
	var first string
	for index := range f.matrix.Len() {
		t, err := f.test(index)
		if err != nil {
			return "", err
		}
		script, err := t.script()
		if err != nil {
			return "", err
		}
		if first = cmp.Or(first, script); script != first {
			return "", fmt.Errorf("the cases of %s have different steps: put the one that you want in a file of its own", path)
		}
	}
	return first, nil
}

// script starts at power-on, with the steps of the files that the test starts
// from: a script is part of the VHDL, so their snapshots cannot take one.
func (t *test) script() (string, error) {
	chain, err := t.starts()
	if err = cmp.Or(err, t.inherit()); err != nil {
		return "", err
	}
	for _, start := range chain {
		t.Steps = slices.Concat(start.leadUp(), t.Steps)
	}
	if len(t.Steps) == 0 {
		return "", fmt.Errorf("%s has no steps", t.path)
	}
	for _, output := range t.outputs() {
		if relative, err := filepath.Rel(filepath.Dir(t.path), *output); err == nil {
			*output = relative // a test runs in its folder
		}
	}
	return user.VHDL(t.Steps, cmp.Or(t.Kernel, t.BIOS, t.Disk, t.CDROM, t.Restore) != "")
}
