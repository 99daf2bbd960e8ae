package campaign

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/farm"
	"github.com/riser-sim/riser/cosim/internal/machine"
	"github.com/riser-sim/riser/internal/outfile"
)

func compact(t bus.Time) string { return strings.ReplaceAll(t.String(), " ", "") }

// command repeats a fault with no snapshot, which gives the same run.
func (c *campaign) command(index int) string { return "riser " + farm.Quote(c.arguments(index)...) }

// conclude prints the faults that were not masked and the counts, and writes all to the file, unless that is nil.
func (c *campaign) conclude(file *outfile.File) error {
	out := bufio.NewWriter(c.Output)
	var counts [outcomes]int
	for _, o := range c.outcomes {
		counts[o]++
	}
	for o := detected; o < outcomes; o++ {
		for index := range c.outcomes {
			if c.outcomes[index] == o {
				fmt.Fprintf(out, "%-12s  %s\n", o, c.command(index))
			}
		}
	}
	fmt.Fprintf(out, "\n%d faults between %v and %v, seed %d\n", c.done, c.Start, c.End, c.Seed)
	var unwanted []string
	for o := masked; o < outcomes; o++ {
		fmt.Fprintf(out, "  %-12s %7d %5.1f%%\n", o, counts[o], 100*float64(counts[o])/float64(max(c.done, 1)))
		if counts[o] > 0 && slices.Contains(c.FailOn, o.String()) {
			unwanted = append(unwanted, fmt.Sprintf("%d ended as %v", counts[o], o))
		}
	}
	if file != nil {
		if err := c.writeResults(file); err != nil {
			return err
		}
	}
	if err := out.Flush(); err != nil {
		return fmt.Errorf("cannot write the results: %w", err)
	}
	if unwanted != nil {
		return &machine.Error{Status: machine.Failed, Err: fmt.Errorf("of the faults, %s", strings.Join(unwanted, " and "))}
	}
	return nil
}

func (c *campaign) writeResults(file *outfile.File) error {
	// Commit returns the error of any write.
	table := csv.NewWriter(file)
	_ = table.Write([]string{"number", "outcome", "fault", "command"})
	for index, o := range c.outcomes {
		if o != 0 {
			_ = table.Write([]string{strconv.Itoa(index + 1), o.String(), c.fault(index).String(), c.command(index)})
		}
	}
	table.Flush()
	return file.Commit()
}
