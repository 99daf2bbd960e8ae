//go:build !linux

package x86

func mapMemory(size int) ([]byte, error) { return make([]byte, size), nil }

func preferHugePages([]byte) {}

func unmapMemory([]byte) error { return nil }
