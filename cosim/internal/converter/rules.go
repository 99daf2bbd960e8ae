package converter

import "github.com/riser-sim/riser/bus"

// A line is a port of pci_converter, and its name in PCI.
type line struct{ port, name string }

// lines are numbered as the type pin of converter_checker.vhd.
var lines = []line{
	{"frame_n", "FRAME#"}, {"irdy_n", "IRDY#"}, {"devsel_n", "DEVSEL#"}, {"trdy_n", "TRDY#"}, {"stop_n", "STOP#"},
	{"perr_n", "PERR#"}, {"serr_n", "SERR#"}, {"ad", "AD"}, {"cbe_n", "C/BE#"}, {"par", "PAR"},
	{"req_n", "REQ#"}, {"inta_n", "INTA#"}, {"intb_n", "INTB#"}, {"intc_n", "INTC#"}, {"intd_n", "INTD#"},
}

const (
	frameLine     = 0
	irdyLine      = 1
	firstSlotLine = 10 // from here on, a line has an element for each slot
)

// How a symptom is traced to a card.
type trace uint8

const (
	// driversOrParty blames the cards that drive the line, or else the one that should.
	driversOrParty trace = iota
	driversOnly
	contentionOnly
)

// A symptom is something that converter_checker.vhd can see.
type symptom struct {
	rule string
	text string // in which LINE and LEVEL stand for what was seen

	// offends picks the bits that are at fault. Without it, all are.
	offends func(bus.Logic) bool
	trace   trace
	enabled bool // only the enabled bytes count
}

func isUnknown(l bus.Logic) bool { return !l.Low() && !l.High() }

func isGarbled(l bus.Logic) bool { return isUnknown(l) && l != bus.LogicZ }

func isStrong(l bus.Logic) bool {
	return l != bus.LogicZ && l != bus.LogicW && l != bus.LogicL && l != bus.LogicH
}

func isDrivenHigh(l bus.Logic) bool { return l == bus.Logic1 }

const (
	contentionRule = "contention"
	resetRule      = "reset"
)

// symptoms are numbered as the type symptom of converter_checker.vhd.
var symptoms = []symptom{
	{rule: "unknown", text: "LINE is LEVEL", offends: isGarbled, trace: driversOnly},
	{rule: contentionRule, offends: isGarbled, trace: contentionOnly},
	{rule: "unknown", text: "LINE is LEVEL in an address phase", offends: isUnknown},
	{rule: "unknown", text: "LINE is LEVEL in a data phase", offends: isUnknown},
	{rule: "unknown", text: "LINE is LEVEL in a data phase, and is read as 0", offends: isUnknown, enabled: true},
	{rule: "parity", text: "PAR is wrong: the ones in AD, C/BE# and the next clock's PAR must be even in number"},
	{rule: "parity", text: "PAR is LEVEL in the clock after the card drove AD", offends: isUnknown},
	{rule: "parity", text: "PERR# is asserted, though the parity was right", trace: driversOnly},

	{rule: "turnaround", text: "LINE is driven in the clock after the address of a read, in which it changes hands", offends: isStrong, trace: driversOnly},
	{rule: "turnaround", text: "LINE is still driven in the clock after the last data phase of a read", offends: isStrong, trace: driversOnly},
	{rule: "late-release", text: "LINE is asserted after the last data phase, or with no transaction", trace: driversOnly},
	{rule: "idle-drive", text: "LINE is driven while the bus is idle; it is shared, and must be 'Z' between the card's transactions", trace: driversOnly},
	{rule: resetRule, text: "LINE is driven during reset, when it must be 'Z'", offends: isStrong, trace: driversOnly},
	{rule: "sustained-tri-state", text: "LINE goes from '0' to 'Z'; it must be driven high for a clock first"},
	{rule: "open-drain", text: "LINE is driven high; it is shared and open drain, and must be '0' or 'Z'", offends: isDrivenHigh, trace: driversOnly},

	{rule: "latency", text: "DEVSEL# comes more than 4 clocks after the address, when a real master has given up"},
	{rule: "latency", text: "no TRDY# and no STOP# within 16 clocks of the address; a slow target must ask for a retry"},
	{rule: "latency", text: "no TRDY# and no STOP# within 8 clocks of the last data phase; a slow target must disconnect"},
	{rule: "latency", text: "no IRDY# within 8 clocks of the start of a data phase"},

	{rule: "handshake", text: "LINE is asserted without DEVSEL#"},
	{rule: "handshake", text: "LINE changes before its data phase is complete"},
	{rule: "handshake", text: "DEVSEL# is withdrawn before the last data phase is complete, with no STOP#"},
	{rule: "handshake", text: "STOP# is withdrawn before the master has ended the transaction"},
	{rule: "handshake", text: "FRAME# stays asserted after STOP#"},
	{rule: "handshake", text: "FRAME# is withdrawn with no IRDY#"},
	{rule: "arbitration", text: "FRAME# is asserted with no GNT#"},
}
