package kernel

// SetTime changes what NOW gives, for code that is run from outside the simulation
// cycle, and returns what it gave. The caller puts that back before the cycle goes on.
func (k *Kernel) SetTime(t int64) (was int64) {
	was = k.Time()
	k.arena.Store(8, k.now, t)
	return was
}
