// Bench runs riser beside QEMU and GHDL, and prints the table of docs/performance.md.
// It is run from the root of the repository:
//
//	go run ./internal/bench [-run PATTERN] [-write docs/performance.md]
//
// Every comparison checks that both sides give the same result.
package main

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/riser-sim/riser/internal/outfile"
)

// A benchmark gives one row of the table.
type benchmark struct {
	name, work string
	measure    func() (row, error)
}

type row struct{ reference, riser, figure string }

func main() {
	if err := execute(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func execute() error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	b := &bench{ctx: ctx}
	var own design
	pattern := flag.String("run", "", "run only the benchmarks whose names match this regular expression")
	list := flag.Bool("list", false, "list the benchmarks")
	write := flag.String("write", "", "also put the table into this page, in place of its own")
	flag.IntVar(&b.runs, "runs", 3, "how often riser is run; a peer is run once")
	flag.IntVar(&b.pairs, "pairs", 7, "how often each side of an overhead is run")
	flag.StringVar(&b.shared, "shared", "../shared", "the folder of the acceptance checks")
	flag.StringVar(&b.riser, "riser", "", "a binary to measure, in place of building one")
	flag.StringVar(&own.top, "top", "", "[LIBRARY.]ENTITY of a further design, whose folders and files are the arguments")
	flag.StringVar(&own.stop, "stop-time", "", "the simulated time at which that design is stopped")
	flag.Parse()
	own.sources = flag.Args()
	chosen, err := regexp.Compile(*pattern)
	if err != nil {
		return err
	}
	if b.runs < 1 || b.pairs < 1 || (own.top == "") != (len(own.sources) == 0) {
		return errors.New("-runs and -pairs must be at least 1, and -top goes with the design's files")
	}
	all := slices.Concat(b.guestBenchmarks(), b.designBenchmarks(own), b.cardBenchmarks(), b.scaleBenchmarks())
	if all = slices.DeleteFunc(all, func(m benchmark) bool { return !chosen.MatchString(m.name) }); len(all) == 0 {
		return fmt.Errorf("no benchmark matches %q; -list shows them", *pattern)
	}
	if *list {
		for _, m := range all {
			fmt.Printf("%-20s %s\n", m.name, m.work)
		}
		return nil
	}
	if b.scratch, err = os.MkdirTemp("", "riser-bench-"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(b.scratch) }()
	if err := b.build(); err != nil {
		return err
	}
	table, err := b.measure(all)
	if *write != "" && ctx.Err() == nil {
		err = errors.Join(err, replaceTable(*write, table))
	}
	return err
}

// measure prints each row as it comes, and returns the table. A benchmark that fails has none.
func (b *bench) measure(all []benchmark) (table string, err error) {
	emit := func(format string, args ...any) {
		table += fmt.Sprintf(format, args...)
		fmt.Printf(format, args...)
	}
	emit("Measured on %s.\n\n| Benchmark | Work | Reference | riser | Figure |\n|---|---|---|---|---|\n", host())
	for _, m := range all {
		r, failure := m.measure()
		switch {
		case b.ctx.Err() != nil:
			return table, errors.New("interrupted")
		case failure != nil:
			err = errors.Join(err, fmt.Errorf("%s: %w", m.name, failure))
		default:
			emit("| `%s` | %s | %s | %s | **%s** |\n", m.name, m.work, r.reference, r.riser, r.figure)
		}
	}
	return table, err
}

func host() string {
	model := runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo") // where there is none, the architecture will do
	if found := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(info); found != nil {
		model = string(found[1])
	}
	return fmt.Sprintf("%d cores of an %s, with %s", runtime.NumCPU(), model, runtime.Version())
}

const tableStart, tableEnd = "<!-- table -->\n", "<!-- end of table -->"

func replaceTable(path, table string) error {
	page, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	before, rest, _ := bytes.Cut(page, []byte(tableStart))
	_, after, found := bytes.Cut(rest, []byte(tableEnd))
	if !found {
		return fmt.Errorf("%s has no lines %s and %s", path, strings.TrimSpace(tableStart), tableEnd)
	}
	return outfile.WriteFile(path, slices.Concat(before, []byte(tableStart+table+tableEnd), after))
}
