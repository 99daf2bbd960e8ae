//go:build !linux && !darwin

package ir

func reserve(size int) ([]byte, error) { return make([]byte, size), nil }

func unreserve([]byte) error { return nil }
