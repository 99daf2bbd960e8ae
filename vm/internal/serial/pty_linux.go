package serial

import (
	"errors"
	"fmt"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// A pty is a pseudo-terminal that never blocks. Its other end is kept open, so
// that it stays raw and whole while programs come and go.
type pty struct {
	name          string
	master, other int
}

func openPTY() (*pty, error) {
	const flags = unix.O_RDWR | unix.O_NOCTTY | unix.O_CLOEXEC | unix.O_NONBLOCK
	master, err := unix.Open("/dev/ptmx", flags, 0)
	if err != nil {
		return nil, err
	}
	p := &pty{master: master}
	number, err := unix.IoctlGetUint32(master, unix.TIOCGPTN)
	if p.name = fmt.Sprintf("/dev/pts/%d", number); err == nil {
		err = unix.IoctlSetPointerInt(master, unix.TIOCSPTLCK, 0)
	}
	if err == nil {
		p.other, err = unix.Open(p.name, flags, 0)
	}
	if err != nil {
		return nil, errors.Join(err, unix.Close(master))
	}
	if _, err := term.MakeRaw(p.other); err != nil {
		return nil, errors.Join(err, p.close())
	}
	return p, nil
}

// read returns what has been typed, if anything.
func (p *pty) read() []byte {
	var buffer [1024]byte
	n, _ := unix.Read(p.master, buffer[:])
	return append([]byte(nil), buffer[:max(n, 0)]...)
}

// write drops what nobody reads, as a line does.
func (p *pty) write(value byte) { _, _ = unix.Write(p.master, []byte{value}) }

func (p *pty) close() error { return errors.Join(unix.Close(p.other), unix.Close(p.master)) }
