package lower

import "github.com/riser-sim/riser/vhdl/internal/ir"

// SourceAt returns the value at an address, for a process that is not made of VHDL to drive a signal with.
func (s *Scope) SourceAt(b *ir.Builder, shape *Shape, addr int64) *Source {
	c := s.coder(b, nil)
	return &Source{c, c.load(shape, ir.Int(addr))}
}
