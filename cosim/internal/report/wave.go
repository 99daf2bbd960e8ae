package report

// A Wave is the PCI pins over a stretch of time.
type Wave struct{}
