//go:build !linux

package live

import (
	"errors"
	"os"
)

// OpenPTY fails, since pseudo-terminals are supported on Linux only.
func OpenPTY() (master, other *os.File, err error) {
	return nil, nil, errors.New("riser has them on Linux only")
}

func inBackground(int) bool { return false }

func keepNewlines(int) error { return nil }
