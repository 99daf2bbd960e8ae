package vhdl

import (
	"errors"
	"fmt"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/elab"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/source"
)

// The positions of the literals of SEVERITY_LEVEL.
const (
	severityNote = iota
	severityWarning
	severityError
	severityFailure
)

var errFinished = errors.New("the design has finished")

// reports prints what the design reports, and keeps the score.
type reports struct {
	sim *Simulation

	score

	index map[libraryWarning]int // in Warnings

	echoes echoes
}

// score is what the reports so far add up to.
type score struct {
	Errors     int
	FirstError string
	Warnings   []repeatedWarning
}

// A libraryWarning is one such as that of a metavalue, at one call.
type libraryWarning struct {
	Span    source.Span
	Message string
}

type repeatedWarning struct {
	libraryWarning
	Count int
}

// Report implements [lower.Kernel].
func (r *reports) Report(report lower.Report) error {
	if report.Builtin && report.Severity <= severityWarning && r.isNeedless(libraryWarning{report.Span, report.Message}) {
		return nil
	}
	severity := [...]string{"note", "warning", "error", "failure"}[report.Severity]
	if r.isBrief() && !report.Builtin && report.Severity < severityError {
		if echo, err := r.isEcho(report.Span, severity, report.Message); echo || err != nil {
			return err
		}
	}
	when := "at " + r.now()
	if path := elab.RegionOf(report.Scope); path != "" && report.Severity > severityNote {
		when += " in " + path
	}
	position := r.sim.program.position(report.Span)
	if err := r.print("%s: %s %s: %s\n", position, severity, when, report.Message); err != nil || report.Severity < severityError {
		return err
	}
	summary := fmt.Sprintf("%s, %s: %s", when, position, report.Message)
	if report.Severity == severityFailure || r.sim.config.StopOnError {
		return &Error{Cause: Failed, Message: "the design failed " + summary}
	}
	if r.Errors++; r.Errors == 1 {
		r.FirstError = summary
	}
	return nil
}

// isNeedless counts a warning, and reports whether it has been printed before or
// comes at time 0, when signals have hardly had their values.
func (r *reports) isNeedless(w libraryWarning) bool {
	if r.sim.Now() == 0 {
		return true
	}
	if r.index == nil {
		r.index = map[libraryWarning]int{}
		for i, known := range r.Warnings {
			r.index[known.libraryWarning] = i
		}
	}
	i, known := r.index[w]
	if !known {
		i, r.Warnings = len(r.Warnings), append(r.Warnings, repeatedWarning{libraryWarning: w})
		r.index[w] = i
	}
	r.Warnings[i].Count++
	return known || r.isBrief() && i >= shownPlaces
}

// Stop implements [lower.Kernel].
func (r *reports) Stop(status int64, _ bool) error {
	if status != 0 {
		return &Error{Cause: Failed, Message: fmt.Sprintf("the design stopped at %s with status %d", r.now(), status)}
	}
	return errFinished
}

func (r *reports) print(format string, args ...any) error {
	if _, err := fmt.Fprintf(r.sim.config.Output, format, args...); err != nil {
		return badInput("cannot write the design's output: %v", err)
	}
	return nil
}

func (r *reports) summarize() (err error) {
	shown, rest := r.Warnings, ""
	if r.isBrief() {
		if shown, rest, err = r.summarizeBriefly(); err != nil {
			return err
		}
	}
	for _, w := range shown {
		times := fmt.Sprintf("%d times in all", w.Count)
		if w.Count >= lower.MaxRepeats {
			times = fmt.Sprintf("%d times or more", w.Count)
		}
		if w.Count > 1 {
			if err := r.print("%s: warning, %s: %s\n", r.sim.program.position(w.Span), times, w.Message); err != nil {
				return err
			}
		}
	}
	if rest == "" {
		return nil
	}
	return r.print("%s", rest)
}

func (r *reports) verdict() error {
	switch r.Errors {
	case 0:
		return nil
	case 1:
		return &Error{Cause: Failed, Message: "the design reported an error " + r.FirstError}
	}
	return &Error{Cause: Failed, Message: fmt.Sprintf("the design reported %d errors, the first %s", r.Errors, r.FirstError)}
}

// circumstances says when and where in the hierarchy a check failed.
func (r *reports) circumstances(scope *lower.Scope) string {
	path := elab.RegionOf(scope)
	switch running := r.sim.kernel.Launched(); {
	case running && path != "":
		return "at " + r.now() + " in " + path
	case running:
		return "at " + r.now()
	case path != "":
		return "while elaborating " + path
	}
	return ""
}

// now returns the time, exactly, in the largest unit of which there is at least one.
func (r *reports) now() string {
	t, units := int64(r.sim.Now()), []string{"fs", "ps", "ns", "us", "ms", "s"}
	if t == 0 {
		return "0 ns"
	}
	if r.sim.config.Resolution == Picosecond {
		units = units[1:]
	}
	scale, digits := int64(1), 0
	for ; len(units) > 1 && t/scale >= 1000; units = units[1:] {
		scale, digits = scale*1000, digits+3
	}
	fraction := strings.TrimRight(fmt.Sprintf(".%0*d", digits, t%scale), ".0")
	return fmt.Sprintf("%d%s %s", t/scale, fraction, units[0])
}
