// Package report holds the results of a suite, and writes them for those who read
// them: as text for a terminal, as JUnit XML and JSON for programs, and as one
// HTML page. What a guest printed stays text in each.
package report

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"
	"unicode"

	"github.com/riser-sim/riser/bus"
)

// version is that of the JSON. Fields are only ever added to it.
const version = 1

// A Verdict is how a test came out.
type Verdict string

// The verdicts.
const (
	Passed  Verdict = "passed"
	Failed  Verdict = "failed"
	Invalid Verdict = "invalid" // its file, or one that it names, is wrong
	Broken  Verdict = "broken"  // a plugin or riser broke, or the job was lost
	Skipped Verdict = "skipped" // as its file asks, or since the run ended early
)

var verdicts = []Verdict{Passed, Failed, Invalid, Broken, Skipped}

// Bad reports whether the verdict fails a suite.
func (v Verdict) Bad() bool { return v != Passed && v != Skipped }

// A Result is what became of one test. Its texts are [Printable].
type Result struct {
	Name        string  `json:"name"`
	File        string  `json:"file"`
	Description string  `json:"description,omitempty"`
	Verdict     Verdict `json:"result"`
	Message     string  `json:"message,omitempty"`

	Digest       string  `json:"digest,omitempty"`
	Instructions uint64  `json:"instructions"`
	Picoseconds  int64   `json:"time_ps"`
	WallSeconds  float64 `json:"wall_seconds"`

	Findings []string `json:"findings,omitempty"` // of the protocol checker

	// The rest is kept only for a bad verdict.
	Repeat       string   `json:"repeat,omitempty"`  // a command
	Console      string   `json:"console,omitempty"` // its end
	Log          string   `json:"log,omitempty"`
	Transactions []string `json:"transactions,omitempty"` // the last, as lines of a trace

	// Wave is drawn in a page. If there is none, NoWave may say why.
	Wave   *Wave  `json:"-"`
	NoWave string `json:"-"`
}

// Time returns the simulated time at the test's end.
func (r *Result) Time() bus.Time { return bus.Time(r.Picoseconds) }

// A Suite is the results of one run, in the order of the tests.
type Suite struct {
	Results []Result
	Start   time.Time
	Wall    time.Duration
}

// Count returns how many tests have a verdict.
func (s *Suite) Count(v Verdict) (count int) {
	for i := range s.Results {
		if s.Results[i].Verdict == v {
			count++
		}
	}
	return count
}

// Tally is a phrase such as "7 passed, 1 failed".
func (s *Suite) Tally() string {
	var parts []string
	for _, v := range verdicts {
		if count := s.Count(v); count > 0 || v == Passed {
			parts = append(parts, fmt.Sprint(count, " ", v))
		}
	}
	return strings.Join(parts, ", ")
}

// WriteJSON writes the results for programs.
func (s *Suite) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(struct {
		Version int      `json:"version"`
		Tests   []Result `json:"tests"`
	}{version, append([]Result{}, s.Results...)})
}

// Printable returns text that no terminal obeys and that XML can hold. A control
// character becomes its picture, as ␛ for escape, and a carriage return is dropped.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		const pictures, deletePicture = 0x2400, 0x2421
		switch {
		case r == '\n' || r == '\t':
			return r
		case r == '\r':
			return -1
		case r < ' ':
			return pictures + r
		case r == 0x7f:
			return deletePicture
		case unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == 0xfffe || r == 0xffff:
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
