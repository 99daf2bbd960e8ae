//go:build !linux

package x86

func mapMemory(size int) ([]byte, error) { return make([]byte, size), nil }

func mapRAM(size int) ([]byte, error) { return mapMemory(size) }

func unmapMemory([]byte) error { return nil }

func avoidHugePages([]byte) {}
func populate([]byte)       {}
