package live

import (
	"errors"
	"fmt"
	"os"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// OpenPTY returns the two ends of a raw pseudo-terminal. Other programs open it
// by the name of the second.
func OpenPTY() (master, other *os.File, err error) {
	const flags = unix.O_RDWR | unix.O_NOCTTY | unix.O_CLOEXEC | unix.O_NONBLOCK
	fd, err := unix.Open("/dev/ptmx", flags, 0)
	if err != nil {
		return nil, nil, err
	}
	master = os.NewFile(uintptr(fd), "/dev/ptmx")
	number, err := unix.IoctlGetUint32(fd, unix.TIOCGPTN)
	name := fmt.Sprintf("/dev/pts/%d", number)
	if err == nil {
		err = unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0)
	}
	if err == nil {
		fd, err = unix.Open(name, flags, 0)
	}
	if err != nil {
		return nil, nil, errors.Join(err, master.Close())
	}
	other = os.NewFile(uintptr(fd), name)
	if _, err := term.MakeRaw(fd); err != nil {
		return nil, nil, errors.Join(err, other.Close(), master.Close())
	}
	return master, other, nil
}

// inBackground reports whether the process would be stopped for touching a terminal.
func inBackground(fd int) bool {
	group, err := unix.IoctlGetUint32(fd, unix.TIOCGPGRP)
	return err == nil && int(group) != unix.Getpgrp()
}

// keepNewlines makes a raw terminal return the carriage at each line feed, which
// riser's messages and most bare guests rely on.
func keepNewlines(fd int) error {
	modes, err := unix.IoctlGetTermios(fd, unix.TCGETS)
	if err != nil {
		return err
	}
	modes.Oflag |= unix.OPOST | unix.ONLCR
	return unix.IoctlSetTermios(fd, unix.TCSETS, modes)
}
