// Package execmem holds generated amd64 code and runs it.
//
// A [Code] is memory mapped twice, once writable and once executable, so no
// mapping is both. A [Stack] runs that code outside the goroutine's stack, as a
// coroutine that can yield to Go and be resumed.
//
// Go takes signals on a stack of its own and leaves alone a thread whose
// program counter it does not know, so profiling and preemption signals are
// harmless. For the same reason Go cannot stop generated code: it must return
// or yield within a bounded time, keep no Go pointer past that, and never fault.
package execmem

import (
	"errors"
	"unsafe"
)

var (
	// ErrUnsupported says that this host cannot run generated code.
	ErrUnsupported = errors.New("native code needs Linux on amd64")

	// ErrFull says that a Code has no room left.
	ErrFull = errors.New("the memory for native code is full")
)

const (
	pageSize     = 4096
	hugePageSize = 2 << 20
)

func roundToPage(n int) int { return (n + pageSize - 1) &^ (pageSize - 1) }

// Address returns where a slice starts.
func Address(b []byte) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(b))) }

// Code is room for machine code, and for data within its reach. Pages cost
// nothing until they are used.
type Code struct {
	// Data is zeroed, writable, not executable, unknown to the garbage
	// collector, and near enough for RIP-relative addressing.
	Data []byte

	running  []byte // the executable view, then Data
	writable []byte
	used     int
	huge     int // bytes for which huge pages were asked, once there is much code
}

// NewCode reserves room for code and data, together less than 2 GiB.
func NewCode(codeSize, dataSize int) (*Code, error) {
	codeSize = roundToPage(codeSize)
	running, writable, err := mapCode(codeSize, roundToPage(dataSize))
	if err != nil {
		return nil, err
	}
	return &Code{Data: running[codeSize:], running: running, writable: writable}, nil
}

// Next returns the address that Append will use.
func (c *Code) Next() uintptr { return Address(c.running) + uintptr(c.used) }

// Free returns how many more bytes fit.
func (c *Code) Free() int { return len(c.writable) - c.used }

// Append adds code and returns its address.
func (c *Code) Append(code []byte) (uintptr, error) {
	if len(code) > c.Free() {
		return 0, ErrFull
	}
	addr := c.Next()
	c.used += copy(c.writable[c.used:], code)
	if c.used > max(c.huge, hugePageSize/4) {
		end := min(c.huge+hugePageSize, len(c.writable))
		useHugePages(c.writable[c.huge:end])
		c.huge = end
	}
	return addr, nil
}

// Patch overwrites code that was appended.
func (c *Code) Patch(addr uintptr, code []byte) {
	offset := addr - Address(c.running)
	copy(c.writable[offset:offset+uintptr(len(code)):c.used], code)
}

// Truncate forgets the code from addr on, so that its room is used again.
func (c *Code) Truncate(addr uintptr) { c.used = len(c.writable[: addr-Address(c.running) : c.used]) }

// Close releases the memory.
func (c *Code) Close() error {
	err := errors.Join(unmap(c.running), unmap(c.writable))
	*c = Code{}
	return err
}
