//go:build !linux

package farm

import (
	"os"
	"syscall"
)

func ownGroup() *syscall.SysProcAttr { return nil }

func killGroup(*os.Process) {}

func isTaken(*os.File) bool { return false }
