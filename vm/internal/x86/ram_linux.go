package x86

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// mapMemory keeps large tables off the Go heap, where their size would let as
// much garbage pile up between collections. The host backs a page once it is touched.
func mapMemory(size int) ([]byte, error) { return mapAt(0, size, 0, unix.MADV_NOHUGEPAGE) }

// mapRAM prefers an address that fits in an instruction's displacement.
func mapRAM(size int) ([]byte, error) {
	const step = 1 << 28
	for at := step; at < 7*step; at += step {
		if data, err := mapAt(at, size, unix.MAP_FIXED_NOREPLACE, unix.MADV_HUGEPAGE); err == nil {
			return data, nil
		}
	}
	return mapAt(0, size, 0, unix.MADV_HUGEPAGE)
}

func mapAt(at, size, flags, advice int) ([]byte, error) {
	flags |= unix.MAP_PRIVATE | unix.MAP_ANON | unix.MAP_NORESERVE
	start, err := unix.MmapPtr(-1, 0, unsafe.Add(nil, at), uintptr(size), unix.PROT_READ|unix.PROT_WRITE, flags)
	if err != nil {
		return nil, err
	}
	data := unsafe.Slice((*byte)(start), size)
	_ = unix.Madvise(data, advice) // only a hint
	return data, nil
}

func unmapMemory(data []byte) error {
	return unix.MunmapPtr(unsafe.Pointer(&data[0]), uintptr(len(data)))
}

// These two are only hints.
func avoidHugePages(data []byte) { _ = unix.Madvise(data, unix.MADV_NOHUGEPAGE) }
func populate(data []byte)       { _ = unix.Madvise(data, unix.MADV_POPULATE_WRITE) }
