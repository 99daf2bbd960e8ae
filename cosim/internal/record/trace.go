package record

import (
	"fmt"

	"github.com/riser-sim/riser/bus"
)

// shownBytes is how much of a long transaction's data a line holds.
const shownBytes = 16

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
		line = fmt.Appendf(line, "% x ... %d bytes", t.Data[:shownBytes], size)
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
