package report

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/bus"
)

// Pins are the ports of riser.pci_converter that are drawn, from top to bottom. The
// clock is not recorded, since that would keep a long idle stretch from being skipped.
var Pins = []string{
	"rst_n", "frame_n", "ad", "cbe_n", "irdy_n", "trdy_n", "devsel_n", "stop_n",
	"par", "perr_n", "serr_n", "idsel", "req_n", "gnt_n", "inta_n",
}

const (
	// A wave shows this many clocks at most, not counting those that it leaves out.
	drawnClocks = 96

	// Where no pin changes, it shows this many clocks at each end of the stretch.
	restClocks = 3

	maxSamples = 8 * drawnClocks
)

// A Wave is the PCI pins over a stretch of time. Times are in picoseconds.
type Wave struct {
	Period  int64 // of the clock, which rises at half of it
	End     int64
	Samples []Sample
}

// A Sample has the value of each of [Pins] from a time on, in the letters of std_logic.
type Sample struct {
	Time   int64
	Values []string
}

// A PinReader takes a VCD file as it is written, and keeps its end.
type PinReader struct {
	wave  Wave
	rest  []byte           // of a line
	pins  map[string][]int // by their codes in the file
	now   Sample
	moved bool
}

// NewPinReader returns a reader for a file of the [Pins] between two times.
func NewPinReader(period, from, to bus.Time) *PinReader {
	return &PinReader{
		wave: Wave{Period: int64(period), End: int64(to)}, pins: map[string][]int{},
		now: Sample{int64(from), slices.Repeat([]string{"U"}, len(Pins))}, moved: true,
	}
}

func (r *PinReader) Write(data []byte) (int, error) {
	r.rest = append(r.rest, data...)
	whole := bytes.LastIndexByte(r.rest, '\n') + 1
	for line := range strings.Lines(string(r.rest[:whole])) {
		r.take(strings.Fields(line))
	}
	r.rest = r.rest[:copy(r.rest, r.rest[whole:])]
	return len(data), nil
}

// take reads a line of the file (IEEE 1364-2005, 18.2).
func (r *PinReader) take(words []string) {
	switch {
	case len(words) > 4 && words[0] == "$var":
		if pin := slices.Index(Pins, words[4]); pin >= 0 {
			r.pins[words[3]] = append(r.pins[words[3]], pin)
		}
	case len(words) == 2 && words[0][0] == 'b':
		r.set(words[1], words[0][1:])
	case len(words) != 1 || words[0][0] == '$':
	case words[0][0] == '#':
		if time, _ := strconv.ParseInt(words[0][1:], 10, 64); time > r.now.Time {
			r.keep()
			r.now.Time = time
		}
	default:
		r.set(words[0][1:], words[0][:1])
	}
}

func (r *PinReader) set(code, value string) {
	for _, pin := range r.pins[code] {
		r.now.Values[pin], r.moved = strings.ToUpper(value), true
	}
}

func (r *PinReader) keep() {
	if !r.moved || r.now.Time > r.wave.End {
		return
	}
	if len(r.wave.Samples) == 2*maxSamples {
		r.wave.Samples = slices.Delete(r.wave.Samples, 0, maxSamples)
	}
	r.wave.Samples, r.moved = append(r.wave.Samples, Sample{r.now.Time, slices.Clone(r.now.Values)}), false
}

// Wave returns as much of the file's end as is drawn.
func (r *PinReader) Wave() *Wave {
	r.keep()
	w := r.wave
	first, shown := len(w.Samples), int64(0)
	for ; first > 0 && shown < drawnClocks*w.Period && len(w.Samples)-first < maxSamples; first-- {
		shown += min(w.until(first-1)-w.Samples[first-1].Time, w.longestRest())
	}
	w.Samples = w.Samples[first:]
	return &w
}

// until returns the time at which a sample ends.
func (w *Wave) until(index int) int64 {
	if index+1 < len(w.Samples) {
		return w.Samples[index+1].Time
	}
	return w.End
}

// longestRest is the longest stretch with no change that is drawn in full.
func (w *Wave) longestRest() int64 { return (2*restClocks + 2) * w.Period }
