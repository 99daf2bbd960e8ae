// Package jit translates guest code to amd64.
package jit

import (
	"github.com/riser-sim/riser/vm/internal/x86/arch"
	"github.com/riser-sim/riser/vm/internal/x86/tlb"
)

// Context is all the data that translated code touches, guest RAM aside.
type Context struct {
	State arch.State

	// Room holds, for reads and for writes outside 64-bit mode, the size of
	// each segment, or 0 if the interpreter must check each access.
	Room [2][6]uint64

	// TLB is the supervisor's set, then the user's.
	TLB [2]tlb.Set
}
