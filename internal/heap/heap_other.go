//go:build !linux

package heap

// UseHugePages does nothing on this host.
func UseHugePages() {}
