package execmem

import (
	"errors"
	"fmt"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Supported says whether this host can run generated code.
const Supported = true

//go:noescape
func enter(s *switchState)

//go:noescape
func resume(s *switchState)

// Call runs code that leaves the goroutine's stack at once for one of its own,
// and returns RAX. It costs less than [Stack.Enter], and the code cannot yield.
func Call(entry uintptr) uint64

const readWrite = unix.PROT_READ | unix.PROT_WRITE

func mapPrivate(size int) ([]byte, error) {
	return unix.Mmap(-1, 0, size, readWrite, unix.MAP_PRIVATE|unix.MAP_ANON|unix.MAP_NORESERVE)
}

func mapCode(codeSize, dataSize int) (running, writable []byte, err error) {
	fd, err := unix.MemfdCreate("riser-code", unix.MFD_CLOEXEC)
	if err == nil {
		running, writable, err = mapTwice(fd, codeSize, dataSize)
		err = errors.Join(err, unix.Close(fd))
	}
	if err != nil {
		return nil, nil, fmt.Errorf("mapping memory for native code: %w", errors.Join(err, unmap(running), unmap(writable)))
	}
	return running, writable, nil
}

func mapTwice(fd, codeSize, dataSize int) (running, writable []byte, err error) {
	if err = unix.Ftruncate(fd, int64(codeSize)); err != nil {
		return nil, nil, err
	}
	if running, err = mapPrivate(codeSize + dataSize); err != nil {
		return nil, nil, err
	}
	start := unsafe.Pointer(&running[0])
	if _, err = unix.MmapPtr(fd, 0, start, uintptr(codeSize), unix.PROT_READ|unix.PROT_EXEC, unix.MAP_SHARED|unix.MAP_FIXED); err != nil {
		return running, nil, err
	}
	writable, err = unix.Mmap(fd, 0, codeSize, readWrite, unix.MAP_SHARED)
	return running, writable, err
}

// useHugePages spares large code the host's TLB misses. It is only a hint.
func useHugePages(mem []byte) { _ = unix.Madvise(mem, unix.MADV_COLLAPSE) }

func mapStack(size int) ([]byte, error) {
	mem, err := mapPrivate(size)
	if err == nil {
		err = unix.Mprotect(mem[:pageSize], unix.PROT_NONE)
	}
	if err != nil {
		return nil, fmt.Errorf("mapping a stack for native code: %w", errors.Join(err, unmap(mem)))
	}
	return mem, nil
}

func unmap(mem []byte) error {
	if mem == nil {
		return nil
	}
	return unix.Munmap(mem)
}
