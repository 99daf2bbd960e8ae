package cosim

import (
	"context"

	"github.com/riser-sim/riser/cosim/internal/campaign"
)

// CampaignOptions have a field for each flag of "riser campaign", among them the
// [Options] of the run that is disturbed. Since each fault runs in a process of
// its own, Arguments must give the flags that make Program, the riser command, do
// that same run. Output receives the results.
type CampaignOptions = campaign.Options

// Campaign is the command "riser campaign". The error is nil, that of ctx or an [*Error].
func Campaign(ctx context.Context, options CampaignOptions) error { return campaign.Run(ctx, options) }
