package main

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const (
	cards    = "internal/bench/cards/"
	loadCard = cards + "load.vhd"
	pciClock = 30e-9 // seconds
)

// load returns the flags for the card of that name, in one of its styles.
func load(style string) []string {
	if style == "crystal" {
		return []string{"--card", cards + "crystal.card.yaml"}
	}
	return []string{"--card", loadCard, "-g", "load.style=" + style}
}

func (b *bench) cardBenchmarks() []benchmark {
	beside := func(style string) func() (row, error) {
		return func() (row, error) {
			kernel, err := b.cardGuest("COMPUTE", 500)
			settings := *b
			if style == "watch" { // its cost is far above the noise
				settings.pairs = 1
			}
			return settings.overhead(err, []string{"--kernel", kernel}, load(style))
		}
	}
	seven := strings.Fields("--card uart" + strings.Repeat(" --card edu", 6))
	const accesses, transfers, hundredths = 500_000, 1000, 100
	perAccess := func(s float64) string { return fmt.Sprintf("%.2f µs each", s/accesses*1e6) }
	clocks := func(s float64) string { return fmt.Sprintf("%.0f million clocks/s", hundredths/100/pciClock/s/1e6) }
	return []benchmark{
		{"idle/two", "`guest/cpu-32` beside `edu` and a counting card", func() (row, error) {
			kernel, err := b.sharedGuest("cpu")
			return b.overhead(err, []string{"--kernel", kernel}, []string{"--card", "edu", "--card", filepath.Join(b.shared, "cards/timer.vhd")})
		}},
		{"idle/linux", "`guest/linux` beside `edu` and a counting card", func() (row, error) {
			flags, err := b.linux()
			return b.overhead(err, flags, append(load("counter"), "--card", "edu"))
		}},
		{"idle/counter", "A busy guest that reads a counter every 13 ms", beside("counter")},
		{"idle/prescaler", "The same, with a prescaler in a variable", beside("prescaler")},
		{"idle/crystal", "The same, with counters on two unrelated clocks", beside("crystal")},
		{"idle/watch", "The same, with two prescalers in one record", beside("watch")},
		{"card/access", "500,000 register reads, with the protocol checker", b.rate("POLL", accesses, load("idle"), perAccess)},
		{"card/access-8", "The same, with seven more cards", b.rate("POLL", accesses, append(load("idle"), seven...), perAccess)},
		{"card/dma", "8 MiB to and from `edu`", b.rate("DMA", transfers, []string{"--card", "edu"}, func(s float64) string {
			return fmt.Sprintf("%.1f MiB/s", transfers*8.0/1024/s)
		})},
		{"card/lfsr", "One second of a card that is never idle", b.rate("SLEEP", hundredths, load("lfsr"), clocks)},
		{"card/lfsr-8", "The same, with seven idle cards", b.rate("SLEEP", hundredths, append(load("lfsr"), seven...), clocks)},
	}
}

func (b *bench) cardGuest(mode string, count int) (string, error) {
	return b.compileGuest(cards+"guest.c", "-m32", "-mgeneral-regs-only", "-DMODE="+mode, "-DCOUNT="+strconv.Itoa(count))
}

// rate measures a run with some cards, and words its time less that of a run that does nothing.
func (b *bench) rate(mode string, count int, cards []string, figure func(seconds float64) string) func() (row, error) {
	return func() (row, error) {
		var times [2]float64
		for i, count := range []int{0, count} {
			kernel, err := b.cardGuest(mode, count)
			if err != nil {
				return row{}, err
			}
			o, err := b.median(append([]string{"run", "--kernel", kernel}, cards...)...)
			if err != nil {
				return row{}, err
			}
			times[i] = o.wall
		}
		return row{fmt.Sprintf("start-up %.2f s", times[0]), fmt.Sprintf("%.2f s", times[1]), figure(times[1] - times[0])}, nil
	}
}

// overhead compares the least CPU time of a guest with and without some cards, run
// in turn. Below the noise of that, a profile gives the share of the simulation.
func (b *bench) overhead(preparing error, guest, cards []string) (row, error) {
	if preparing != nil {
		return row{}, preparing
	}
	alone := append([]string{b.riser, "run"}, guest...)
	commands, least := [2][]string{alone, slices.Concat(alone, cards)}, [2]float64{math.Inf(1), math.Inf(1)}
	for i := range 2 * b.pairs {
		o, err := b.run(commands[i%2]...)
		if err != nil {
			return row{}, err
		}
		least[i%2] = min(least[i%2], o.cpu)
	}
	o, err := b.run(append(commands[1], "--profile")...)
	simulating, failure := simulationTime(o.stderr)
	figure := fmt.Sprintf("%+.1f%%; VHDL %.2f%%", 100*(least[1]/least[0]-1), 100*simulating/least[0])
	return row{fmt.Sprintf("no card %.2f s", least[0]), fmt.Sprintf("%.2f s", least[1]), figure}, cmp.Or(err, failure)
}

var profileLine = regexp.MustCompile(`(?m)^ *([\d.]+) s +\d+%  (?:card|the converter|updating)`)

// simulationTime returns the seconds that a profile gives to the VHDL.
func simulationTime(profile string) (sum float64, err error) {
	lines := profileLine.FindAllStringSubmatch(profile, -1)
	if len(lines) == 0 {
		return 0, fmt.Errorf("this is no profile of cards: %s", profile)
	}
	for _, found := range lines {
		seconds, _ := strconv.ParseFloat(found[1], 64) // riser wrote it
		sum += seconds
	}
	return sum, nil
}
