package x86

import "golang.org/x/sys/unix"

// mapMemory keeps guest memory off the Go heap, where its size would let as
// much garbage pile up between collections.
func mapMemory(size int) ([]byte, error) {
	data, err := unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON|unix.MAP_NORESERVE)
	if err != nil {
		return nil, err
	}
	_ = unix.Madvise(data, unix.MADV_HUGEPAGE) // only a hint
	return data, nil
}

func unmapMemory(data []byte) error { return unix.Munmap(data) }
