package vhdl

import (
	"fmt"

	"github.com/riser-sim/riser/vhdl/internal/source"
)

// Cards written for synthesis often report in a clocked process, which a
// synthesizer prints once and a machine would print millions of times.
const (
	shownRepeats = 10 // of one text in a row, from one statement
	shownPlaces  = 3  // of the libraries' warnings
)

// An echo is what a statement last reported, and how often in a row.
type echo struct {
	span              source.Span
	severity, message string
	count             int
}

// echoes are in the order of their first reports.
type echoes struct {
	list  []*echo
	index map[source.Span]*echo
}

// isBrief holds in a machine, where reports are messages and not the output of the run.
func (r *reports) isBrief() bool { return r.sim.config.Resolution == Picosecond }

// isEcho counts a report, and returns whether it has been shown often enough.
func (r *reports) isEcho(span source.Span, severity, message string) (bool, error) {
	e := r.echoes.index[span]
	if e == nil {
		if e = (&echo{span: span}); r.echoes.index == nil {
			r.echoes.index = map[source.Span]*echo{}
		}
		r.echoes.index[span], r.echoes.list = e, append(r.echoes.list, e)
	}
	var err error
	if e.message != message || e.severity != severity {
		err = r.tally(e)
		*e = echo{span, severity, message, 0}
	}
	e.count++
	return e.count > shownRepeats, err
}

func (r *reports) tally(e *echo) error {
	if e.count <= shownRepeats {
		return nil
	}
	return r.print("%s: %s, %d times in a row: %s\n", r.sim.program.position(e.span), e.severity, e.count, e.message)
}

// summarizeBriefly ends a machine's reports, and returns the warnings that were shown.
func (r *reports) summarizeBriefly() (shown []repeatedWarning, rest string, err error) {
	for _, e := range r.echoes.list {
		if err := r.tally(e); err != nil {
			return nil, "", err
		}
	}
	if more := len(r.Warnings) - shownPlaces; more > 0 {
		return r.Warnings[:shownPlaces], fmt.Sprintf("warning: there are warnings like these at %d more places; "+
			"if registers rely on an FPGA's power-up value, use --zero-registers\n", more), nil
	}
	return r.Warnings, "", nil
}
