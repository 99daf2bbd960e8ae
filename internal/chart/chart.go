// Package chart draws values against time, in memory that does not grow with their number.
package chart

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// MaxCurves is how many curves a chart may have.
const MaxCurves = 32

// A curve is thinned to columns of time, each with its extremes, whenever it has maxPoints.
const (
	columns   = 2000
	maxPoints = 16 * columns
)

// Chart is curves that share an axis of time.
type Chart struct {
	format string
	names  []string
	curves []plotter.XYs
}

// New returns an empty chart, in the format that the name of a file asks for.
func New(file string, names []string) (*Chart, error) {
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(file), "."))
	if !slices.Contains([]string{"png", "svg", "pdf"}, format) {
		return nil, fmt.Errorf("cannot tell the format of the plot %s: end its name in .png, .svg or .pdf", file)
	}
	if len(names) > MaxCurves {
		return nil, fmt.Errorf("a plot has room for %d quantities, not %d: choose some with --quantity", MaxCurves, len(names))
	}
	return &Chart{format, names, make([]plotter.XYs, len(names))}, nil
}

// Add gives each curve a point.
func (c *Chart) Add(seconds float64, values []float64) {
	for i, y := range values {
		const largest = 1e300 // so that the range of an axis is finite
		if c.curves[i] = append(c.curves[i], plotter.XY{X: seconds, Y: min(max(y, -largest), largest)}); len(c.curves[i]) >= maxPoints {
			c.curves[i] = thinned(c.curves[i])
		}
	}
}

// thinned keeps the first, the least, the greatest and the last point of each column.
func thinned(points plotter.XYs) plotter.XYs {
	start, width := points[0].X, (points[len(points)-1].X-points[0].X)/columns
	column := func(p plotter.XY) float64 { return math.Floor((p.X - start) / max(width, math.SmallestNonzeroFloat64)) }
	kept := make(plotter.XYs, 0, maxPoints)
	for len(points) > 0 {
		n, low, high := 0, 0, 0
		for ; n < len(points) && column(points[n]) == column(points[0]); n++ {
			if points[n].Y < points[low].Y {
				low = n
			} else if points[n].Y > points[high].Y {
				high = n
			}
		}
		for _, i := range slices.Compact([]int{0, min(low, high), max(low, high), n - 1}) {
			kept = append(kept, points[i])
		}
		points = points[n:]
	}
	return kept
}

// panels groups the curves by size, so that a current of milliamperes is not flat beside a voltage.
func (c *Chart) panels() (groups [][]int) {
	const widestRatio, mostPanels = 20, 4
	sizes, order := make([]float64, len(c.curves)), make([]int, len(c.curves))
	for i, curve := range c.curves {
		for order[i] = i; len(curve) > 0; curve = curve[1:] {
			sizes[i] = max(sizes[i], math.Abs(curve[0].Y))
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(sizes[j], sizes[i]) })
	var largest float64
	for _, i := range order {
		if groups == nil || sizes[i] > 0 && sizes[i]*widestRatio < largest && len(groups) < mostPanels {
			groups, largest = append(groups, nil), sizes[i]
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], i)
	}
	for _, group := range groups {
		slices.Sort(group)
	}
	return groups
}

// timeUnit returns the unit in which the axis has small numbers, and how many make a second.
func (c *Chart) timeUnit() (name string, scale float64) {
	var end float64
	if len(c.curves) > 0 && len(c.curves[0]) > 0 {
		end = c.curves[0][len(c.curves[0])-1].X
	}
	scale = 1
	for _, name = range []string{"s", "ms", "µs", "ns"} {
		if end*scale >= 1 || end == 0 {
			return name, scale
		}
		scale *= 1000
	}
	return "ps", scale
}

func (c *Chart) panel(curves []int) (*plot.Plot, error) {
	unit, scale := c.timeUnit()
	p := plot.New()
	p.X.Label.Text, p.Legend.Top = "time ("+unit+")", true
	p.Add(plotter.NewGrid())
	for n, i := range curves {
		points := slices.Clone(c.curves[i])
		if len(points) > 4*columns {
			points = thinned(points)
		}
		for j := range points {
			points[j].X *= scale
		}
		line, err := plotter.NewLine(points)
		if err != nil {
			return nil, err
		}
		line.Color, line.Dashes = plotutil.DarkColors[n%len(plotutil.DarkColors)], plotutil.Dashes(n/len(plotutil.DarkColors))
		p.Add(line)
		p.Legend.Add(c.names[i], line)
	}
	// The legend goes in a margin at the right.
	p.X.Max += (p.X.Max - p.X.Min) / 6
	return p, nil
}

// Write draws the chart.
func (c *Chart) Write(w io.Writer) error {
	var panels [][]*plot.Plot
	for _, curves := range c.panels() {
		p, err := c.panel(curves)
		if err != nil {
			return err
		}
		panels = append(panels, []*plot.Plot{p})
	}
	canvas, err := draw.NewFormattedCanvas(28*vg.Centimeter, vg.Length(5+7*len(panels))*vg.Centimeter, c.format)
	if err != nil {
		return err
	}
	margin := 3 * vg.Millimeter
	tiles := draw.Tiles{Rows: len(panels), Cols: 1, PadY: margin, PadTop: margin, PadBottom: margin, PadLeft: margin, PadRight: margin}
	for i, row := range plot.Align(panels, tiles, draw.New(canvas)) {
		panels[i][0].Draw(row[0])
	}
	_, err = canvas.WriteTo(w)
	return err
}
