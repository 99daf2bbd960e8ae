package x86

import "github.com/riser-sim/riser/vm/internal/x86/decode"

// executeFloat carries out an x87, MMX or SSE instruction.
func (c *CPU) executeFloat(*decode.Inst) { c.throwUD() }
