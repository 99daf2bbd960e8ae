package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/bus"
)

// Sizes in a drawing, in pixels.
const (
	clockWidth     = 62.0 // which holds eight digits
	gapWidth       = 96.0
	characterWidth = 6.7
	rowPitch       = 22
	rowHeight      = 14
	rulerHeight    = 40 // times, and below them commands
	endMargin      = 8
)

// commands are what C/BE# means in an address phase (PCI 2.3, 3.1.1).
var commands = map[string]string{
	"0": "interrupt acknowledge", "1": "special cycle", "2": "I/O read", "3": "I/O write",
	"6": "memory read", "7": "memory write", "a": "configuration read", "b": "configuration write",
	"c": "memory read multiple", "d": "dual address", "e": "memory read line", "f": "memory write and invalidate",
}

// A drawing is a wave as shapes, for the page's template.
type drawing struct {
	Width, Height int
	From, To      bus.Time
	Grid          string // a path, through the rising edges
	Times         []label
	Commands      []label
	Gaps          []gap
	Rows          []row
	End           float64
}

type label struct {
	X    float64
	Text string
}

type gap struct {
	X, Width, Middle float64
	Text             string
}

type row struct {
	Name   string
	Y      int
	Paths  map[string]string // by their classes: driven, weak, floating, unknown
	Labels []label
}

// A stretch is a part of the time that is drawn to scale.
type stretch struct {
	from, to int64
	x        float64
}

type painter struct {
	*Wave
	stretches []stretch
}

func (w *Wave) draw() *drawing {
	if w == nil || len(w.Samples) == 0 {
		return nil
	}
	p := painter{w, []stretch{{from: w.Samples[0].Time}}}
	d := &drawing{From: bus.Time(w.Samples[0].Time), To: bus.Time(w.End), Height: rulerHeight + rowPitch*(len(Pins)+1)}
	for i, s := range w.Samples {
		if until := w.until(i); until-s.Time > w.longestRest() {
			stop, resume := s.Time+restClocks*w.Period, until-restClocks*w.Period
			p.stretches[len(p.stretches)-1].to = stop
			x := p.x(stop)
			p.stretches = append(p.stretches, stretch{from: resume, x: x + gapWidth})
			d.Gaps = append(d.Gaps, gap{x, gapWidth, x + gapWidth/2, bus.Time(resume - stop).String()})
		}
	}
	p.stretches[len(p.stretches)-1].to = w.End
	d.End = p.x(w.End)
	d.Width = int(d.End) + endMargin
	p.clock(d)
	for pin := range Pins {
		d.Rows = append(d.Rows, p.row(pin))
	}
	d.Commands = p.commands()
	return d
}

// x returns the place of a time that is in a stretch, to a tenth of a pixel.
func (p painter) x(time int64) float64 {
	s := p.stretches[0]
	for _, later := range p.stretches {
		if later.from <= time {
			s = later
		}
	}
	return float64(int(10*(s.x+float64(time-s.from)*clockWidth/float64(p.Period)))) / 10
}

// clock draws the first row, the grid and the times.
func (p painter) clock(d *drawing) {
	var wave, grid strings.Builder
	half := p.Period / 2
	for _, s := range p.stretches {
		level := func(time int64) int64 { return rowHeight * (1 - time/half%2) }
		fmt.Fprintf(&wave, "M%g %d", p.x(s.from), level(s.from))
		rises := 0
		for edge := (s.from/half + 1) * half; edge <= s.to; edge += half {
			x := p.x(edge)
			if fmt.Fprintf(&wave, "H%gV%d", x, level(edge)); level(edge) != 0 {
				continue
			}
			fmt.Fprintf(&grid, "M%g %dV%d", x, rulerHeight-4, d.Height)
			if text := bus.Time(edge).String(); rises%3 == 0 && x+widthOf(text) <= p.x(s.to) {
				d.Times = append(d.Times, label{x, text})
			}
			rises++
		}
		fmt.Fprintf(&wave, "H%g", p.x(s.to))
	}
	d.Grid = grid.String()
	d.Rows = append(d.Rows, row{Name: "CLK", Y: rulerHeight, Paths: map[string]string{"driven": wave.String()}})
}

func widthOf(text string) float64 { return characterWidth * float64(len(text)) }

func (p painter) row(pin int) row {
	name := strings.ToUpper(strings.Replace(strings.Replace(Pins[pin], "_n", "#", 1), "cbe", "c/be", 1))
	r := row{Name: name, Y: rulerHeight + rowPitch*(pin+1), Paths: map[string]string{}}
	last := -1 // the level of a single line
	for i := 0; i < len(p.Samples); {
		value, left := p.Samples[i].Values[pin], p.x(p.Samples[i].Time)
		for i++; i < len(p.Samples) && p.Samples[i].Values[pin] == value; {
			i++
		}
		right, class := p.x(p.until(i-1)), classOf(value)
		if level, isLine := levelOf(value); isLine {
			if last < 0 {
				last = level
			}
			r.Paths[class] += fmt.Sprintf("M%g %dV%dH%g", left, last, level, right)
			last = level
			continue
		}
		last = -1
		slope := min(2, float64(int(right-left))/2)
		r.Paths[class] += fmt.Sprintf("M%g %dl%g -%[2]dH%[4]gl%[3]g %[2]dl-%[3]g %[2]dH%[5]gz", left, rowHeight/2, slope, right-slope, left+slope)
		if text := textOf(value, Pins[pin] == "ad" || Pins[pin] == "cbe_n"); widthOf(text)+4 <= right-left {
			r.Labels = append(r.Labels, label{left + 4, text})
		}
	}
	return r
}

func classOf(value string) string {
	switch {
	case strings.ContainsAny(value, "UXW-"):
		return "unknown"
	case strings.Trim(value, "Z") == "":
		return "floating"
	case strings.Trim(value, "HLZ") == "":
		return "weak"
	}
	return "driven"
}

// levelOf returns the height of a value that is drawn as a line.
func levelOf(value string) (int, bool) {
	switch value {
	case "1", "H":
		return 0, true
	case "0", "L":
		return rowHeight, true
	}
	return rowHeight / 2, classOf(value) == "floating"
}

// textOf gives a value as it is, or in hexadecimal, with a digit's first odd bit in its place.
func textOf(value string, hexadecimal bool) string {
	if !hexadecimal {
		return value
	}
	var text strings.Builder
	for bits := range slices.Chunk([]byte(strings.NewReplacer("H", "1", "L", "0").Replace(value)), 4) {
		if digit, err := strconv.ParseUint(string(bits), 2, 4); err == nil {
			fmt.Fprintf(&text, "%x", digit)
		} else {
			text.WriteByte(strings.TrimLeft(string(bits), "01")[0])
		}
	}
	return text.String()
}

// commands names the transaction that starts at each fall of FRAME#.
func (p painter) commands() (labels []label) {
	frame, cbe := slices.Index(Pins, "frame_n"), slices.Index(Pins, "cbe_n")
	for i := 1; i < len(p.Samples); i++ {
		if p.Samples[i].Values[frame] != "0" || p.Samples[i-1].Values[frame] == "0" {
			continue
		}
		// The command is what the next rising edge finds.
		edge, at := (p.Samples[i].Time+p.Period/2)/p.Period*p.Period+p.Period/2, i
		for at+1 < len(p.Samples) && p.Samples[at+1].Time < edge {
			at++
		}
		if command, ok := commands[textOf(p.Samples[at].Values[cbe], true)]; ok {
			labels = append(labels, label{p.x(p.Samples[i].Time), command})
		}
	}
	return labels
}
