package design

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/riser-sim/riser/vhdl"
)

// A ProfileWriter writes where a run's time went.
type ProfileWriter struct {
	out   io.Writer
	total time.Duration
}

// NewProfileWriter writes the heading.
func NewProfileWriter(out io.Writer, total time.Duration) ProfileWriter {
	fmt.Fprintf(out, "riser: profile of %.3f s on the host\n", total.Seconds())
	return ProfileWriter{out, max(total, 1)}
}

// Line writes one share of the time.
func (w ProfileWriter) Line(spent time.Duration, format string, args ...any) {
	spent = min(max(spent, 0), w.total)
	fmt.Fprintf(w.out, "%9.3f s %3.0f%%  %s\n", spent.Seconds(), 100*spent.Seconds()/w.total.Seconds(), fmt.Sprintf(format, args...))
}

// Part writes the time of some processes, the busiest of them, and what keeps their clocks running.
func (w ProfileWriter) Part(title string, p vhdl.Profile, most int) {
	w.Line(ProcessTime(p), "%s", title)
	for _, process := range p.Processes[:min(len(p.Processes), most)] {
		w.Line(process.Time, "  %s (%s)", process.Path, process.Position)
	}
	w.signals("busy, so every clock edge is run", p.Busy)
	w.signals("counting, so clocks are skipped but not parked", p.Counting)
}

func (w ProfileWriter) signals(title string, paths []string) {
	const most = 8
	if len(paths) > most {
		paths = append(paths[:most:most], fmt.Sprintf("and %d more", len(paths)-most))
	}
	if len(paths) > 0 {
		fmt.Fprintf(w.out, "%20s%s: %s\n", "", title, strings.Join(paths, ", "))
	}
}

// ProcessTime returns the time of all the processes of a profile.
func ProcessTime(p vhdl.Profile) (sum time.Duration) {
	for _, process := range p.Processes {
		sum += process.Time
	}
	return sum
}
