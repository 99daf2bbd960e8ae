package x86

import "golang.org/x/sys/unix"

// mapMemory keeps large tables off the Go heap, where their size would let as
// much garbage pile up between collections. The host backs a page once it is touched.
func mapMemory(size int) ([]byte, error) {
	data, err := unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON|unix.MAP_NORESERVE)
	if err == nil {
		_ = unix.Madvise(data, unix.MADV_NOHUGEPAGE) // only a hint
	}
	return data, err
}

func preferHugePages(data []byte) { _ = unix.Madvise(data, unix.MADV_HUGEPAGE) }

func unmapMemory(data []byte) error { return unix.Munmap(data) }
