package farm

import (
	"os"
	"syscall"
)

// ownGroup keeps the terminal's Ctrl-C from a job, and ends the job if we are killed.
func ownGroup() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}

func killGroup(leader *os.Process) { _ = syscall.Kill(-leader.Pid, syscall.SIGKILL) }

// isTaken locks a file until it is closed, unless another process has. A file system with no locks has no takers.
func isTaken(file *os.File) bool {
	return syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) == syscall.EWOULDBLOCK
}
