package live

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/devs"
)

const (
	deadlineHeader = "% riser deadlines 1\n"
	deadlineLine   = "%-13s %-13s %-7s %s %s\n"
)

// Deadlines holds a model's outputs against the deadlines of its input events, as real-time CD++ does.
type Deadlines struct {
	// File gets a line for each output, and Log one for each that had a deadline. Either may be nil.
	File, Log io.Writer

	State DeadlineState
}

// DeadlineState is what a snapshot keeps of [Deadlines].
type DeadlineState struct {
	Open        map[string][]bus.Time // by port, oldest first
	Met, Missed uint
}

// WriteHeader starts the file.
func (d *Deadlines) WriteHeader() {
	_, _ = io.WriteString(d.File, deadlineHeader) // the file's owner learns of an error on closing it
	fmt.Fprintf(d.File, deadlineLine, "% wall time", "deadline", "result", "port", "value")
}

// Expect notes that an output is due on a port.
func (d *Deadlines) Expect(port string, by bus.Time) {
	if d.State.Open == nil {
		d.State.Open = map[string][]bus.Time{}
	}
	d.State.Open[port] = append(d.State.Open[port], by)
}

// Output answers the oldest open deadline of the message's port.
func (d *Deadlines) Output(wall bus.Time, m bus.Message) {
	at, value := devs.Picosecond.Format(wall), strconv.FormatFloat(m.Value, 'g', -1, 64)
	if open := d.State.Open[m.Port]; len(open) > 0 {
		d.State.Open[m.Port] = open[1:]
		d.judge(at, open[0], wall <= open[0], m.Port, value)
	} else if d.File != nil {
		fmt.Fprintf(d.File, deadlineLine, at, "-", "-", m.Port, value)
	}
}

func (d *Deadlines) judge(at string, deadline bus.Time, met bool, port, value string) {
	result, count := "missed", &d.State.Missed
	if met {
		result, count = "met", &d.State.Met
	}
	*count++
	line := fmt.Sprintf(deadlineLine, at, devs.Picosecond.Format(deadline), result, port, value)
	if d.File != nil {
		fmt.Fprint(d.File, line)
	}
	if d.Log != nil {
		fmt.Fprint(d.Log, "riser: ", line)
	}
}

// Finish counts as missed the outputs that never came.
func (d *Deadlines) Finish() {
	for _, port := range slices.Sorted(maps.Keys(d.State.Open)) {
		for _, deadline := range d.State.Open[port] {
			d.judge("never", deadline, false, port, "-")
		}
	}
	d.State.Open = nil
}

// KeepTime makes a session stay with the wall clock to the millisecond, and never write off a lag.
func (s *Session) KeepTime() { s.pacer.strict = true }

// Wall returns the wall clock, rounded up to a millisecond, or what it showed in the run that is replayed.
func (s *Session) Wall() bus.Time {
	if r := s.config.Replay; r != nil {
		if len(r.walls) == 0 {
			return s.board.Now() // the digest will differ too
		}
		reading := r.walls[0].step
		r.walls = r.walls[1:]
		return reading
	}
	reading := (max(s.pacer.wall(), s.board.Now(), 1) + bus.Millisecond - 1) / bus.Millisecond * bus.Millisecond
	s.record(event{at: s.board.Now(), kind: wall, step: reading})
	return reading
}
