package suite

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/converter"
	"github.com/riser-sim/riser/cosim/internal/farm"
	"github.com/riser-sim/riser/cosim/internal/machine"
	"github.com/riser-sim/riser/cosim/internal/report"
)

// maxWaves keeps a page small enough to open when a whole suite fails.
const maxWaves = 200

// drawWaves runs each test that went wrong again, with waves in its window.
func (r *run) drawWaves(ctx context.Context) error {
	var failed []int
	for _, i := range slices.Sorted(maps.Keys(r.windows)) {
		switch result := &r.suite.Results[i]; {
		case r.windows[i].To == 0:
		case len(failed) == maxWaves:
			result.NoWave = fmt.Sprintf("Only the first %d failures have waves.", maxWaves)
		default:
			result.NoWave, failed = "The run ended before its waves were made.", append(failed, i)
		}
	}
	plan := r.plan(len(failed), func(i int) (*item, request) { return r.items[failed[i]], request{Pins: new(r.windows[failed[i]])} })
	plan.Done = func(i int, o outcome) error {
		result := &r.suite.Results[failed[i]]
		switch result.Wave, result.NoWave = o.Drawn, o.Message; {
		case o.Verdict.Bad():
			result.Wave, result.NoWave = nil, "The run for the waves went wrong: "+shorten(report.Printable(o.Message))
		case o.Drawn != nil && result.Digest != "" && o.Digest != result.Digest:
			result.NoWave = "The run for these waves had another digest, so something in this test is not deterministic."
		}
		return nil
	}
	return farm.Run(ctx, r.farm, plan)
}

// draw repeats a run. It goes on to the same end, so that files which its cards write stay as they were.
func (j *job) draw(ctx context.Context) {
	t, from, to := j.test, bus.Time(j.Pins.From), bus.Time(j.Pins.To)
	if t.NoFiles, t.Summary = true, ""; j.Pins.Cut {
		t.Timeout = to + bus.Microsecond
	}
	if to <= startOf(t.Restore) {
		j.Verdict, j.Message = report.Passed, "The failure is not after the snapshot that the test starts from."
		return
	}
	m, err := machine.Open(ctx, t.Options)
	if err != nil {
		j.invalid(err)
		return
	}
	from = max(from, m.Now())
	pins := report.NewPinReader(converter.Period, from, to)
	hasPins, err := m.RecordPins(pins, report.Pins, from, to)
	if !hasPins || err != nil {
		m.Discard()
		if j.Verdict, j.Message = report.Passed, "No card of this machine is in VHDL, so it has no pins."; err != nil {
			j.invalid(err)
		}
		return
	}
	if summary, err := m.Run(ctx); summary == nil {
		j.invalid(cmp.Or(err, ctx.Err()))
	} else if ctx.Err() == nil {
		j.Verdict, j.Digest, j.Drawn = report.Passed, summary.Digest, pins.Wave()
	}
}
