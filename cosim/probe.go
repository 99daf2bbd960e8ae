package cosim

import (
	"context"

	"github.com/riser-sim/riser/cosim/internal/machine"
)

// Probe is the command "riser probe". With no guest, it writes to the options'
// Console a description of each of their Cards and the results of a compliance
// pass. It fails if a card does not answer or stalls, and with Strict also if a
// check fails or the protocol checker has a finding. The results are as for [Run].
func Probe(ctx context.Context, options Options) (*Summary, error) {
	return machine.Probe(ctx, options)
}
