//go:build !linux

package serial

import "errors"

type pty struct{ name string }

func openPTY() (*pty, error) { return nil, errors.New("riser has them on Linux only") }

func (*pty) read() []byte { return nil }
func (*pty) write(byte)   {}
func (*pty) close() error { return nil }
