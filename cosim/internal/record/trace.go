package record

import (
	"bytes"
	"fmt"
	"hash/crc32"

	"github.com/riser-sim/riser/bus"
)

// shownBytes is how much of a long transaction's data a line holds.
const shownBytes = 16

// An Event is a transaction, or a component's note such as an interrupt.
type Event struct {
	bus.Record      // a note has only the times, and its component as the Initiator
	OfCard     bool // a card started or claimed it

	Note   string
	Number uint64
}

// AppendLine appends the event's line of a trace. Users store these lines with their
// recorded results, so a change to them needs a new version of that format.
func (e Event) AppendLine(line []byte) []byte {
	if e.Note != "" {
		return fmt.Appendf(appendTime(line, e.Start), "%s %s %d\n", e.Initiator, e.Note, e.Number)
	}
	return appendTransaction(line, e.Record)
}

// SameLine reports whether two lines of a trace differ in no more than the names
// of components, which a digest leaves out too.
func SameLine(a, b []byte) bool {
	if bytes.Equal(a, b) {
		return true
	}
	aTime, aRest, aClaimed := anonymous(a)
	bTime, bRest, bClaimed := anonymous(b)
	return bytes.Equal(aTime, bTime) && bytes.Equal(aRest, bRest) && aClaimed == bClaimed
}

func anonymous(line []byte) (time, rest []byte, claimed bool) {
	time, rest, _ = bytes.Cut(line, []byte(" ns  "))
	if names, after, isTransaction := bytes.Cut(rest, []byte("  ")); isTransaction {
		return time, after, !bytes.HasSuffix(names, []byte("-> nobody"))
	}
	_, rest, _ = bytes.Cut(rest, []byte(" "))
	return time, rest, false
}

// TimeOf returns the time at which a line of a trace starts.
func TimeOf(line []byte) (bus.Time, error) {
	number, _, _ := bytes.Cut(line, []byte(" ns"))
	return bus.ParseTime(string(number) + "ns")
}

func appendTime(line []byte, t bus.Time) []byte {
	return fmt.Appendf(line, "%12d.%03d ns  ", t/bus.Nanosecond, t%bus.Nanosecond)
}

// appendTransaction formats a line such as
//
//	4217.000 ns  cpu -> edu  memory read 0xe0000000 = 0x010000ed  (180 ns)
func appendTransaction(line []byte, t bus.Record) []byte {
	responder := t.Responder
	if t.Response == bus.Unclaimed {
		responder = "nobody"
	}
	line = fmt.Appendf(appendTime(line, t.Start), "%s -> %s  %s = ", t.Initiator, responder, Describe(&t.Transaction))
	switch size := len(t.Data); {
	case size <= 8:
		line = fmt.Appendf(line, "0x%0*x", 2*size, t.Value())
	case size <= shownBytes:
		line = fmt.Appendf(line, "% x", t.Data)
	default:
		line = fmt.Appendf(line, "% x ... %d bytes, CRC %08x", t.Data[:shownBytes], size, crc32.ChecksumIEEE(t.Data))
	}
	if t.Response == bus.Aborted {
		line = append(line, "  target abort"...)
	}
	if t.End > t.Start {
		line = fmt.Appendf(line, "  (%v)", t.End-t.Start)
	}
	return append(line, '\n')
}

// Describe names a transaction, as in "I/O read of 0xc004".
func Describe(t *bus.Transaction) string {
	verb := "read of"
	if t.Write {
		verb = "write to"
	}
	if a := t.Addr; t.Space == bus.Config {
		return fmt.Sprintf("%v %s %02x:%02x.%d+0x%02x", t.Space, verb, a>>16&0xff, a>>11&31, a>>8&7, a&0xff)
	}
	return fmt.Sprintf("%v %s %#x", t.Space, verb, t.Addr)
}
