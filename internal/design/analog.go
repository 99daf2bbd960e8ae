package design

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"strconv"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/chart"
	"github.com/riser-sim/riser/internal/outfile"
	"github.com/riser-sim/riser/vhdl"
)

// Integration says how the equations of VHDL-AMS are integrated.
type Integration struct {
	Integrator string   `key:"integrator" saved:"" of:"quantized,euler,rk4" help:"how equations are integrated (default quantized)"`
	TimeStep   bus.Time `key:"time-step" saved:"" arg:"TIME" help:"the step of euler and rk4 (default 1us), or the longest of quantized"`
	Quanta     []string `key:"quantum,quanta" saved:"" arg:"[PATTERN=]SIZE" help:"how far quantities may move between events (repeatable)"`
}

// Analog is the settings of a design's analog part.
type Analog struct {
	Integration

	CSV        string   `key:"csv" output:"" as:"path" arg:"FILE" help:"write quantities to a CSV file"`
	Plot       string   `key:"plot" output:"" as:"path" arg:"FILE" help:"draw quantities in a .png, .svg or .pdf file"`
	Quantities []string `key:"quantity,quantities" arg:"PATTERN" help:"write or draw only these quantities; * is any text (repeatable)"`
}

// AnalogConfig returns the settings as package vhdl takes them.
func AnalogConfig(i Integration) vhdl.Analog {
	return vhdl.Analog{
		Integrator: map[string]vhdl.Integrator{"euler": vhdl.Euler, "rk4": vhdl.RungeKutta}[i.Integrator],
		Step:       float64(i.TimeStep) / float64(bus.Second), Quanta: i.Quanta,
	}
}

// Curves are the files to which quantities go.
type Curves struct {
	settings   Analog
	from, to   bus.Time
	resolution vhdl.Resolution
	probe      *vhdl.Probe

	table, picture *outfile.File
	chart          *chart.Chart
	line           []byte
}

// RecordCurves starts the CSV file and the plot, and returns nil if neither is wanted.
// They keep to a window of time, which has no end if to is 0.
func RecordCurves(s Analog, from, to bus.Time, sim *vhdl.Simulation, resolution vhdl.Resolution) (c *Curves, err error) {
	if s.CSV == "" && s.Plot == "" {
		return nil, nil
	}
	c = &Curves{settings: s, from: from, to: cmp.Or(to, bus.Never), resolution: resolution}
	if c.probe, err = sim.Probe(s.Quantities, c.row); err != nil {
		return nil, err
	}
	if s.Plot != "" {
		if c.chart, err = chart.New(s.Plot, c.probe.Paths); err != nil {
			return nil, err
		}
		if c.picture, err = outfile.Create(s.Plot); err != nil {
			return nil, err
		}
	}
	if s.CSV == "" {
		return c, nil
	}
	if c.table, err = outfile.Create(s.CSV); err != nil {
		c.Discard()
		return nil, err
	}
	_ = csv.NewWriter(c.table).WriteAll([][]string{append([]string{"time"}, c.probe.Paths...)}) // the file keeps any error
	return c, nil
}

func (c *Curves) row(at vhdl.Time, values []float64) error {
	if t := TimeOf(at, c.resolution); t < c.from || t > c.to {
		return nil
	}
	seconds := float64(at) / float64(Steps(bus.Second, c.resolution))
	if c.chart != nil {
		c.chart.Add(seconds, values)
	}
	if c.table == nil {
		return nil
	}
	c.line = strconv.AppendFloat(c.line[:0], seconds, 'g', -1, 64)
	for _, x := range values {
		c.line = strconv.AppendFloat(append(c.line, ','), x, 'g', -1, 64)
	}
	c.line = append(c.line, '\n')
	if _, err := c.table.Write(c.line); err != nil {
		return fmt.Errorf("cannot write %s: %w", c.settings.CSV, err)
	}
	return nil
}

// Close completes the files, however the run ended. It is called before the simulation is closed. c may be nil.
func (c *Curves) Close() error {
	if c == nil {
		return nil
	}
	err := c.probe.Flush()
	if c.table != nil {
		err = cmp.Or(err, c.table.Commit())
	}
	if c.picture == nil {
		return err
	}
	if failure := c.chart.Write(c.picture); failure != nil {
		c.picture.Discard()
		return errors.Join(err, fmt.Errorf("cannot draw %s: %w", c.settings.Plot, failure))
	}
	return errors.Join(err, c.picture.Commit())
}

// Discard leaves no files. c may be nil.
func (c *Curves) Discard() {
	if c != nil && c.table != nil {
		c.table.Discard()
	}
	if c != nil && c.picture != nil {
		c.picture.Discard()
	}
}
