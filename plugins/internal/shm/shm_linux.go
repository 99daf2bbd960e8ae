package shm

import (
	"errors"
	"math"
	"os"
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Operations of futex(2).
const (
	futexWait = 0
	futexWake = 1
)

// Create returns the host's end, and the file to hand to the plugin. The file has
// no name, so only those two processes can reach it, and it ends with them.
func Create() (*Channel, *os.File, error) {
	fd, err := unix.MemfdCreate("riser-plugin", unix.MFD_CLOEXEC|unix.MFD_ALLOW_SEALING)
	if err != nil {
		return nil, nil, err
	}
	file := os.NewFile(uintptr(fd), "riser-plugin")
	var c *Channel
	if err = errors.Join(file.Chmod(0o600), file.Truncate(size)); err == nil {
		// A plugin that shrank the file would bring the host down with SIGBUS.
		_, err = unix.FcntlInt(uintptr(fd), unix.F_ADD_SEALS, unix.F_SEAL_SHRINK|unix.F_SEAL_GROW|unix.F_SEAL_SEAL)
	}
	if err == nil {
		c, err = mapped(fd, 0)
	}
	if err != nil {
		return nil, nil, errors.Join(err, file.Close())
	}
	return c, file, nil
}

// Open returns the plugin's end. It fails if the descriptor is some other file,
// as it may be when a script has started the plugin.
func Open(fd int) (*Channel, error) {
	var info unix.Stat_t
	seals, err := unix.FcntlInt(uintptr(fd), unix.F_GET_SEALS, 0)
	if err != nil || seals&unix.F_SEAL_SHRINK == 0 || unix.Fstat(fd, &info) != nil || info.Size != size {
		return nil, errors.New("the descriptor is not the channel")
	}
	return mapped(fd, 1)
}

func mapped(fd, side int) (*Channel, error) {
	memory, err := unix.Mmap(fd, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	if err != nil {
		return nil, err
	}
	return newChannel(memory, side), nil
}

// Close releases this end.
func (c *Channel) Close() error { return unix.Munmap(c.memory) }

// sleep returns when it is woken, after the limit, or at once if the word has changed.
func sleep(word *atomic.Uint32, value uint32, limit time.Duration) {
	timeout := unix.NsecToTimespec(int64(limit))
	if limit <= doze {
		_, _, _ = unix.RawSyscall6(unix.SYS_FUTEX, uintptr(unsafe.Pointer(word)), futexWait, uintptr(value), uintptr(unsafe.Pointer(&timeout)), 0, 0)
	} else {
		_, _, _ = unix.Syscall6(unix.SYS_FUTEX, uintptr(unsafe.Pointer(word)), futexWait, uintptr(value), uintptr(unsafe.Pointer(&timeout)), 0, 0)
	}
}

func wake(word *atomic.Uint32) {
	_, _, _ = unix.RawSyscall(unix.SYS_FUTEX, uintptr(unsafe.Pointer(word)), futexWake, math.MaxInt32)
}
