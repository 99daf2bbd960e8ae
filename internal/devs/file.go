// Package devs runs coupled DEVS models that are written for CD++.
//
// A model file (file.go) is flattened into atomic models and the links between them
// (build.go). The result is a [Coupled], which is an atomic model itself, and follows
// Parallel DEVS: all models that are due send their outputs, and then all make their
// transitions (coupled.go). The classes are in library.go and integrator.go; one can
// also be a plugin's component (plugged.go), or a process of a VHDL design (export.go).
package devs

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/text"
)

// A Word is some text of a file, and where it is.
type Word struct {
	Text   string
	file   string
	source string // the whole line
	line   int
	offset int
}

func (w Word) lower() string { return strings.ToLower(w.Text) }

// diagnostic shows the word in its line.
func (w Word) diagnostic(severity, format string, args ...any) string {
	const widest = 200
	message := fmt.Sprintf("%s:%d:%d: %s: %s", w.file, w.line, w.offset+1, severity, fmt.Sprintf(format, args...))
	if len(w.source) > widest {
		return message
	}
	shown := strings.Map(func(r rune) rune { return map[bool]rune{true: ' ', false: r}[r < ' '] }, w.source)
	return fmt.Sprintf("%s\n%5d | %s\n      | %s%s", message, w.line, shown, strings.Repeat(" ", w.offset), strings.Repeat("^", max(len(w.Text), 1)))
}

// Errorf returns an error at the word.
func (w Word) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s", w.diagnostic("error", format, args...))
}

// slice returns a part of the word, without the space around it.
func (w Word) slice(from, to int) Word {
	part := w.Text[from:to]
	w.offset += from + len(part) - len(strings.TrimLeft(part, " \t\r"))
	w.Text = strings.Trim(part, " \t\r")
	return w
}

func (w Word) cut(separator string) (before, after Word, found bool) {
	at := strings.Index(w.Text, separator)
	if at < 0 {
		return w, w.slice(len(w.Text), len(w.Text)), false
	}
	return w.slice(0, at), w.slice(at+len(separator), len(w.Text)), true
}

var field = regexp.MustCompile(`\S+`)

func (w Word) fields() (words []Word) {
	for _, at := range field.FindAllStringIndex(w.Text, -1) {
		words = append(words, w.slice(at[0], at[1]))
	}
	return words
}

// readLines returns the lines that have more than a comment, without that.
func readLines(path string) (lines []Word, err error) {
	data, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	for i, source := range strings.Split(string(data), "\n") {
		source = strings.TrimRight(source, "\r")
		line, _, _ := Word{Text: source, file: path, source: source, line: i + 1}.cut("%")
		if line = line.slice(0, len(line.Text)); line.Text != "" {
			lines = append(lines, line)
		}
	}
	return lines, nil
}

// A Section is the part of a model file that describes one model.
type Section struct {
	Name    Word
	Entries []Entry
}

// An Entry is a line KEY : VALUE.
type Entry struct{ Key, Value Word }

// all returns the values of a key, which is in lower case. s may be nil.
func (s *Section) all(key string) (values []Word) {
	if s == nil {
		return nil
	}
	for _, e := range s.Entries {
		if e.Key.lower() == key {
			values = append(values, e.Value)
		}
	}
	return values
}

// words returns the words of all the values of a key.
func (s *Section) words(key string) (words []Word) {
	for _, value := range s.all(key) {
		words = append(words, value.fields()...)
	}
	return words
}

// A File is a model file.
type File struct {
	Path     string
	sections map[string]*Section
}

// ReadFile reads a model file.
func ReadFile(path string) (*File, error) {
	lines, err := readLines(path)
	if err != nil {
		return nil, err
	}
	f := &File{path, map[string]*Section{}}
	var section *Section
	for _, line := range lines {
		key, value, isEntry := line.cut(":")
		switch {
		case line.Text[0] == '#':
			return nil, line.Errorf("the macros and inclusions of CD++ are not implemented")
		case line.Text[0] == '[' && strings.HasSuffix(line.Text, "]"):
			name := line.slice(1, len(line.Text)-1)
			if section = f.sections[name.lower()]; section == nil {
				section = &Section{Name: name}
				f.sections[name.lower()] = section
			}
		case section == nil:
			return nil, line.Errorf("expected the name of a model in brackets, such as [top]")
		case isEntry:
			section.Entries = append(section.Entries, Entry{key, value})
		case section.Entries != nil && section.Entries[len(section.Entries)-1].Key.lower() == "components":
			section.Entries = append(section.Entries, Entry{section.Entries[len(section.Entries)-1].Key, line})
		default:
			return nil, line.Errorf(`expected "KEY : VALUE", or the name of a model in brackets`)
		}
	}
	if f.sections["top"] == nil {
		return nil, fmt.Errorf("%s has no model [top]", path)
	}
	return f, nil
}

// A Resolution is how many of a model's ticks make a picosecond.
type Resolution int64

// The resolutions. Only an exported VHDL design has the finer one.
const (
	Picosecond  Resolution = 1
	Femtosecond Resolution = 1000
)

// Ticks converts a time. One that is too long is [bus.Never].
func (r Resolution) Ticks(t bus.Time) bus.Time {
	if t >= bus.Never/bus.Time(r) {
		return bus.Never
	}
	return t * bus.Time(r)
}

var clockTime = regexp.MustCompile(`^(\d+):(\d+):(\d+):(\d+)(?::(\d*\.?\d+))?$`)

// parseTime reads hours:minutes:seconds:milliseconds[:fraction of a millisecond], or a time with a unit.
func (r Resolution) parseTime(w Word) (bus.Time, error) {
	parts := clockTime.FindStringSubmatch(w.Text)
	if parts == nil || len(w.Text) > 100 {
		t, err := bus.ParseTime(w.Text)
		if err != nil {
			return 0, w.Errorf("expected a time such as 00:00:01:500 or 20us")
		}
		return r.Ticks(t), nil
	}
	sum := new(big.Rat)
	for i, milliseconds := range []int64{3_600_000, 60_000, 1000, 1, 1} {
		if x, ok := new(big.Rat).SetString("0" + parts[i+1] + map[bool]string{true: ".0"}[!strings.Contains(parts[i+1], ".")]); ok {
			sum.Add(sum, x.Mul(x, big.NewRat(milliseconds*int64(r.Ticks(bus.Millisecond)), 1)))
		}
	}
	ticks := new(big.Int).Quo(sum.Num(), sum.Denom())
	if !ticks.IsInt64() || ticks.Int64() == math.MaxInt64 {
		return 0, w.Errorf("this is past the end of time, %s", r.Format(bus.Never))
	}
	return bus.Time(ticks.Int64()), nil
}

// Format gives a time as CD++ does, with a fifth field if it has a fraction of a millisecond.
func (r Resolution) Format(t bus.Time) string {
	unit := r.Ticks(bus.Millisecond)
	ms := int64(t / unit)
	text := fmt.Sprintf("%02d:%02d:%02d:%03d", ms/3_600_000, ms/60_000%60, ms/1000%60, ms%1000)
	if t%unit != 0 {
		text += ":0." + strings.TrimRight(strconv.FormatInt(int64(unit+t%unit), 10)[1:], "0")
	}
	return text
}

// Line returns the line of an output file for a message.
func (r Resolution) Line(t bus.Time, m bus.Message) string {
	return r.Format(t) + " " + m.Port + " " + formatNumber(m.Value) + "\n"
}

func formatNumber(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

func parseNumber(w Word) (float64, error) {
	x, err := strconv.ParseFloat(w.Text, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, w.Errorf("expected a number")
	}
	return x, nil
}

// An Event is a line of an event file: a message for a port of the top model.
type Event struct {
	Time bus.Time
	bus.Message

	// In real time, an output is to come on the port Answer by the time Deadline. Answer may be "".
	Deadline bus.Time
	Answer   string
}

// parseEvent reads TIME PORT VALUE, or TIME DEADLINE PORT ANSWER VALUE.
func (b *builder) parseEvent(line Word) (e Event, err error) {
	words := line.fields()
	if len(words) != 3 && len(words) != 5 {
		return e, line.Errorf("expected TIME PORT VALUE, or TIME DEADLINE PORT OUTPUT VALUE")
	}
	if e.Time, err = b.resolution.parseTime(words[0]); err != nil {
		return e, err
	}
	port := words[len(words)/2]
	if e.Port = port.lower(); len(words) == 5 {
		if e.Deadline, err = b.resolution.parseTime(words[1]); err != nil {
			return e, err
		}
		if e.Deadline < e.Time {
			return e, words[1].Errorf("the deadline is before the event")
		}
		if e.Answer = words[3].lower(); !b.top.has(e.Answer, false) {
			return e, b.top.noPort(words[3], false)
		}
	}
	if !b.top.has(e.Port, true) {
		return e, b.top.noPort(port, true)
	}
	e.Value, err = parseNumber(words[len(words)-1])
	return e, err
}
