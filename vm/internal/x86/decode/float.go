package decode

// The x87, MMX and SSE operations.
const (
	Fwait Op = FirstFloat + iota
	X87      // Code and ModRM say which
)

// addX87 adds the floating-point escapes to the one-byte map.
func addX87(m *[256]entry) {
	m[0x9b] = ins(Fwait)
	fill(m, 0xd8, 8, byMod(ins(X87, mem), ins(X87)))
}

// addVector adds MMX, SSE and SSE2 to the two-byte map.
func addVector(m *[256]entry) {
	fence := byMod(entry{}, ins(Nop))
	m[0xae] = byReg([8]entry{5: fence, fence, byMod(ins(Nop, mem), ins(Nop))})
}
