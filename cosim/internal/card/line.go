package card

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/riser-sim/riser/internal/suggest"
)

type direction uint8

const (
	shared direction = iota
	toCard
	fromCard
)

// How much a card needs a line.
type need uint8

const (
	optional need = iota
	usual         // if no port has its name, but one could be it, the user is asked
	required
)

// A line is a signal of the PCI connector (PCI 2.3, 2.2).
type line struct {
	name      string
	stems     string // what ports call it, as a regular expression
	width     int    // 0 for a scalar
	direction direction
	pull      byte // 'H', 'L' or 0
	perSlot   bool
	spare     bool // the converter has no use for it
	need      need
}

var lines = []line{
	{name: "clk", stems: `(?:clk|clock)(?:33(?:m|mhz)?)?`, direction: toCard, need: required},
	{name: "rst_n", stems: "rst|reset|res", direction: toCard, need: usual},
	{name: "ad", stems: "ad|addrdata|addressdata|adr?data", width: 32, need: required},
	{name: "cbe_n", stems: "cn?be|cmdbe", width: 4, need: usual},
	{name: "par", stems: "par|parity"},
	{name: "frame_n", stems: "frame", pull: 'H', need: required},
	{name: "irdy_n", stems: "irdy", pull: 'H', need: usual},
	{name: "trdy_n", stems: "trdy", pull: 'H', need: usual},
	{name: "devsel_n", stems: "devsel", pull: 'H', need: usual},
	{name: "stop_n", stems: "stop", pull: 'H'},
	{name: "idsel", stems: "idsel", direction: toCard, perSlot: true, need: usual},
	{name: "perr_n", stems: "perr", pull: 'H'},
	{name: "serr_n", stems: "serr", pull: 'H'},
	{name: "req_n", stems: "req", direction: fromCard, pull: 'H', perSlot: true},
	{name: "gnt_n", stems: "gnt", direction: toCard, perSlot: true},
	{name: "inta_n", stems: "inta|irqa|int|irq|intr", direction: fromCard, pull: 'H', perSlot: true},
	{name: "intb_n", stems: "intb|irqb", direction: fromCard, pull: 'H', perSlot: true},
	{name: "intc_n", stems: "intc|irqc", direction: fromCard, pull: 'H', perSlot: true},
	{name: "intd_n", stems: "intd|irqd", direction: fromCard, pull: 'H', perSlot: true},
	{name: "lock_n", stems: "lock", pull: 'H', spare: true},
	{name: "req64_n", stems: "req64", pull: 'H', spare: true},
	{name: "ack64_n", stems: "ack64", pull: 'H', spare: true},
	{name: "pme_n", stems: "pme", pull: 'H', spare: true},
	{name: "clkrun_n", stems: "clkrun", pull: 'L', spare: true},
	{name: "m66en", stems: "m66en", pull: 'L', spare: true},
}

func (l *line) activeLow() bool { return strings.HasSuffix(l.name, "_n") }

// signal names the line as the card in a slot has it.
func (l *line) signal(slot int) string {
	if l.perSlot {
		return fmt.Sprintf("%s(%d)", l.name, slot)
	}
	return l.name
}

func lineNames() []string {
	names := make([]string, len(lines))
	for i := range lines {
		names[i] = lines[i].name
	}
	return names
}

// likeALine completes a mistyped name that lacks its mark of polarity, for the sake of a hint.
func likeALine(name string) string {
	if suggest.Closest(name, lineNames()) == "" {
		return name + "_n"
	}
	return name
}

// lineCalled takes a line's name, with or without its mark of polarity, or returns nil.
func lineCalled(name string) *line {
	bare := func(name string) string {
		return strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(name), "#"), "_n")
	}
	if i := slices.IndexFunc(lines, func(l line) bool { return bare(l.name) == bare(name) }); i >= 0 {
		return &lines[i]
	}
	return nil
}

// A spelling is what a port's name says about it.
type spelling struct {
	line   *line
	low    bool // it is marked as active low
	enable bool // it is the output enable of a split pin
	pci    bool // it says that it is PCI's, where another port may have the plain name
}

var (
	// Words that say only that a port is a pin, or its direction.
	decorations = []string{"i", "o", "io", "in", "out", "inout", "pad", "pin", "p", "bus", "ext", "bi", "bidir", "pads", "pins"}

	// These mark polarity only as words of their own: "intb|irqb" is not "int_b".
	lowMarks = []string{"l", "b", "bar", "neg"}

	spellingSyntax = sync.OnceValue(func() *regexp.Regexp {
		groups := make([]string, len(lines))
		for i, l := range lines {
			groups[i] = "(" + l.stems + ")"
		}
		return regexp.MustCompile(`^(n?)(pci|p|io|i|o|b|v|)(n?)(?:` + strings.Join(groups, "|") + `)(n?)(oe|en|enable|oen|tri|t|)(n?)(?:io|in|out|i|o|pci|)$`)
	})
)

// lazyPattern spares the commands that have no cards the cost of compiling it.
func lazyPattern(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

// spell reads a port's name, such as nFRAME, PCI_nFRAME, nFrame_io or c_n_be.
func spell(name string) (spelling, bool) {
	words := strings.Split(strings.ToLower(strings.Trim(name, `\`)), "_")
	words = slices.DeleteFunc(words, func(word string) bool { return slices.Contains(decorations, word) })
	for i := 1; i < len(words); i++ {
		if slices.Contains(lowMarks, words[i]) {
			words[i] = "n"
		}
	}
	squashed := strings.NewReplacer("#", "n", "/", "").Replace(strings.Join(words, ""))
	parts := spellingSyntax().FindStringSubmatch(squashed)
	if parts == nil {
		return spelling{}, false
	}
	before, stems, after := parts[1:4], parts[4:4+len(lines)], parts[4+len(lines):]
	s := spelling{
		line:   &lines[slices.IndexFunc(stems, func(stem string) bool { return stem != "" })],
		low:    before[0]+before[2]+after[0]+after[2] != "",
		enable: after[1] != "",
		pci:    strings.Contains(squashed, "pci"),
	}
	if s.enable {
		// The T input of an FPGA's buffer drives the pin when it is low.
		s.low = after[2] != "" || slices.Contains([]string{"oen", "tri", "t"}, after[1])
	}
	return s, s.enable || !s.low || s.line.activeLow()
}
