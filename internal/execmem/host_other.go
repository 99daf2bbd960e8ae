//go:build !linux || !amd64

package execmem

// Supported says whether this host can run generated code.
const Supported = false

func mapCode(int, int) (running, writable []byte, err error) { return nil, nil, ErrUnsupported }

func mapStack(int) ([]byte, error) { return nil, ErrUnsupported }

func unmap([]byte) error { return nil }

func enter(*switchState) { panic(ErrUnsupported) }

func resume(*switchState) { panic(ErrUnsupported) }

// Call is never reached, as there can be no code to run.
func Call(uintptr) uint64 { panic(ErrUnsupported) }

func useHugePages([]byte) {}
