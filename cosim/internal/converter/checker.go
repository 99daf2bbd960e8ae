package converter

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/bus"
)

// A Checker keeps the findings of one converter's protocol checker.
type Checker struct {
	*bridge
	socket       *bus.Socket
	code, serial *bus.Pin[int32]
	byHost       *bus.Pin[bool]

	state struct{ Entries []entry }

	// repeats leads from a code to its entry, where that needs no look at the drivers.
	repeats map[repeat]int
}

type entry struct {
	Finding
	Kind   string // tells the symptoms of one rule apart
	Serial int32  // of the transaction that was last counted
}

type repeat struct {
	code   int32
	byHost bool
}

func checkerModel() bus.Model {
	return bus.Model{
		Name:  "converter_findings",
		Ports: append(signals(bus.Boolean, bus.In, "raised", "by_host"), signals(bus.Integer, bus.In, "code", "serial")...),
	}
}

func newChecker(s *bus.Socket, b *bridge) bus.Component {
	c := &Checker{
		bridge: b, socket: s, repeats: map[repeat]int{},
		code: bus.PinOf[int32](s, "code"), serial: bus.PinOf[int32](s, "serial"), byHost: bus.PinOf[bool](s, "by_host"),
	}
	bus.PinOf[bool](s, "raised").OnChange(func(bool) { c.examine() })
	b.checker = c
	return c
}

// Reset implements [bus.Component]. Findings outlast it.
func (c *Checker) Reset() {}

// State implements [bus.Component].
func (c *Checker) State() any { return &c.state }

// Findings returns them in the order in which they first came up.
func (c *Checker) Findings() []Finding {
	var findings []Finding
	for _, e := range c.state.Entries {
		// A line that is driven all the time is so in reset too.
		if e.Rule != resetRule || !slices.ContainsFunc(c.state.Entries, func(other entry) bool {
			return other.Card == e.Card && other.Signal == e.Signal &&
				slices.Contains([]string{"idle-drive", contentionRule, "open-drain", "unknown"}, other.Rule)
		}) {
			findings = append(findings, e.Finding)
		}
	}
	return findings
}

// evidence is what the wires show of one card's part in a symptom.
type evidence struct {
	card      string
	rival     *Driver // that drives the same wires
	bits      []int
	level     bus.Logic
	processes []string
}

// examine traces the symptom that the VHDL has raised.
func (c *Checker) examine() {
	key, serial := repeat{c.code.Get(), c.byHost.Get()}, c.serial.Get()
	if i, known := c.repeats[key]; known {
		c.state.Entries[i].count(serial)
		return
	}
	kind, ofTarget := int(key.code/2), key.code%2 == 1
	s, l := symptoms[kind/len(lines)], lines[kind%len(lines)]
	for _, e := range c.gather(s, l, c.party(ofTarget, key.byHost)) {
		name := l.name
		if kind%len(lines) < firstSlotLine && len(e.bits) < len(c.line(l.port)) {
			name += bitRanges(e.bits)
		}
		found := entry{Kind: s.text, Finding: Finding{Rule: s.rule, Signal: l.name, Card: e.card, Processes: e.processes}}
		found.Message = strings.NewReplacer("LINE", name, "LEVEL", "'"+e.level.String()+"'").Replace(s.text)
		if e.rival != nil {
			found.Rule, found.Kind = contentionRule, ""
			found.Message = fmt.Sprintf("%s is driven while %s drives it too", name, e.rival.owner(e.card))
		}
		i := c.note(found, key.byHost)
		c.state.Entries[i].count(serial)
		if c.machine.SoleCard() != "" && e.rival == nil && (s.offends == nil || s.offends(bus.Logic1)) {
			c.repeats[key] = i
		}
	}
}

func (d *Driver) owner(beside string) string {
	switch d.Card {
	case "":
		return "the host"
	case beside:
		return "another of the card's processes"
	}
	return "card " + strconv.Quote(d.Card)
}

// party names the transaction's target or master, or is "" for the converter.
func (c *Checker) party(target, byHost bool) string {
	switch {
	case target:
		return c.target(byHost)
	case !byHost:
		return c.master()
	}
	return ""
}

// gather sorts the offending bits of a line by the card that is to blame.
func (c *Checker) gather(s symptom, l line, party string) []*evidence {
	var all []*evidence
	wires := c.line(l.port)
	for i, wire := range wires {
		bit, level := len(wires)-1-i, wire.Level()
		if s.offends != nil && !s.offends(level) || s.enabled && !c.line("cbe_n")[3-bit/8].Level().Low() {
			continue
		}
		culprits, rival := blame(s, wire.Drivers(), isGarbled(level), party)
		for _, d := range culprits {
			at := slices.IndexFunc(all, func(e *evidence) bool { return e.card == d.Card && (e.rival == nil) == (rival == nil) })
			if at < 0 {
				at, all = len(all), append(all, &evidence{card: d.Card, rival: rival, level: level})
			}
			e := all[at]
			e.bits, e.processes = include(e.bits, bit), include(e.processes, d.Process)
			if rival != nil {
				e.processes = include(e.processes, rival.Process)
			}
		}
	}
	return all
}

// include adds an item to a set. The empty string is no item.
func include[T comparable](set []T, item T) []T {
	if any(item) == "" || slices.Contains(set, item) {
		return set
	}
	return append(set, item)
}

// blame picks the drivers that are at fault on one wire and, in contention, the one that they fight.
func blame(s symptom, drivers []Driver, garbled bool, party string) (culprits []Driver, rival *Driver) {
	strong := slices.DeleteFunc(slices.Clone(drivers), func(d Driver) bool { return !isStrong(d.Level) })
	if garbled && len(strong) > 1 {
		// The host, and after it the card whose turn it is, has the better right.
		right := func(d Driver) int { return slices.Index([]string{party, ""}, d.Card) }
		slices.SortStableFunc(strong, func(a, b Driver) int { return cmp.Compare(right(b), right(a)) })
		return slices.DeleteFunc(slices.Clone(strong[1:]), func(d Driver) bool { return d.Card == "" }), &strong[0]
	}
	switch {
	case s.trace == contentionOnly:
		return nil, nil
	case s.trace == driversOnly || party == "":
		return slices.DeleteFunc(strong, func(d Driver) bool { return d.Card == "" }), nil
	}
	for _, candidates := range [][]Driver{strong, drivers} {
		if own := slices.DeleteFunc(candidates, func(d Driver) bool { return d.Card != party }); len(own) > 0 {
			return own, nil
		}
	}
	return []Driver{{Card: party}}, nil
}

// bitRanges writes falling bit numbers as in "[31:24,3]".
func bitRanges(bits []int) string {
	var ranges []string
	for len(bits) > 0 {
		n := 1
		for n < len(bits) && bits[n] == bits[0]-n {
			n++
		}
		text := strconv.Itoa(bits[0])
		if n > 1 {
			text += ":" + strconv.Itoa(bits[n-1])
		}
		ranges, bits = append(ranges, text), bits[n:]
	}
	return "[" + strings.Join(ranges, ",") + "]"
}

// note returns the index of a finding's entry, which it makes the first time.
func (c *Checker) note(found entry, byHost bool) int {
	entries := &c.state.Entries
	if i := slices.IndexFunc(*entries, func(e entry) bool {
		return e.Rule == found.Rule && e.Kind == found.Kind && e.Signal == found.Signal && e.Card == found.Card
	}); i >= 0 {
		return i
	}
	instruction, running := c.machine.Instruction()
	if last := &c.shared.Access; byHost {
		found.Access, instruction, running = last.String(), last.Instruction, last.ByGuest
	}
	if running {
		found.Instruction = &instruction
	}
	// The VHDL looks a picosecond before the clock's edge.
	found.Time = (c.socket.Now() + bus.Nanosecond - 1) / bus.Nanosecond * bus.Nanosecond
	*entries = append(*entries, found)
	return len(*entries) - 1
}

func (e *entry) count(serial int32) {
	if e.Count == 0 || e.Serial != serial {
		e.Count, e.Serial = e.Count+1, serial
	}
}

// slowWrite notes a memory write that is retried for too long.
func (c *Checker) slowWrite() {
	if c == nil {
		return
	}
	const text = "a memory write is answered with retry for more than 10 us"
	found := Finding{Rule: "latency", Signal: "STOP#", Card: c.target(true), Message: text}
	for _, d := range c.line("stop_n")[0].Drivers() {
		if d.Card == found.Card {
			found.Processes = append(found.Processes, d.Process)
		}
	}
	c.state.Entries[c.note(entry{Finding: found, Kind: text}, true)].Count++
}

// doubleClaim notes two targets that assert DEVSEL# together, which the line's level does not show.
func (c *Checker) doubleClaim(first, second Driver, byHost bool) {
	if c == nil {
		return
	}
	if second.Card == "" {
		first, second = second, first
	}
	found := Finding{
		Rule: contentionRule, Signal: "DEVSEL#", Card: second.Card, Processes: []string{second.Process, first.Process},
		Message: fmt.Sprintf("DEVSEL# claims an address that %s claims too", first.owner(second.Card)),
	}
	i := c.note(entry{Finding: found, Kind: "claim"}, byHost)
	c.state.Entries[i].Count++
}
