package record

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
)

// A trace must tell two runs apart exactly when their digests do.
func TestLinesDifferWhenDigestsDo(t *testing.T) {
	observe := func(change func(*bus.Record)) (line []byte, digest string) {
		transaction := bus.Record{Start: 1500, End: 9000, Initiator: "cpu", Responder: "edu", Response: bus.Done}
		transaction.Space, transaction.Addr, transaction.Data = bus.Memory, 0x1000, make([]byte, 100)
		change(&transaction)
		r := New(nil, nil)
		r.Watch(func(e Event) { line = e.AppendLine(nil) })
		r.Transaction(transaction)
		return line, r.Finish(nil)
	}
	line, digest := observe(func(*bus.Record) {})
	for name, change := range map[string]func(*bus.Record){
		"names":     func(r *bus.Record) { r.Initiator, r.Responder = "a", "b" },
		"start":     func(r *bus.Record) { r.Start++ },
		"end":       func(r *bus.Record) { r.End++ },
		"space":     func(r *bus.Record) { r.Space = bus.IO },
		"address":   func(r *bus.Record) { r.Addr++ },
		"direction": func(r *bus.Record) { r.Write = true },
		"last byte": func(r *bus.Record) { r.Data[99] = 1 },
		"unclaimed": func(r *bus.Record) { r.Response = bus.Unclaimed },
		"aborted":   func(r *bus.Record) { r.Response = bus.Aborted },
	} {
		otherLine, otherDigest := observe(change)
		assert.Equal(t, name == "names", digest == otherDigest, name)
		assert.Equal(t, name == "names", SameLine(line, otherLine), name)
	}
	at, err := TimeOf(line)
	require.NoError(t, err)
	assert.Equal(t, bus.Time(1500), at)
}

func TestNotesAreComparedWithoutTheirComponents(t *testing.T) {
	line := func(component string, vector uint64) []byte {
		return Event{Record: bus.Record{Initiator: component}, Note: "takes interrupt", Number: vector}.AppendLine(nil)
	}
	assert.True(t, SameLine(line("cpu", 32), line("pc.cpu", 32)))
	assert.False(t, SameLine(line("cpu", 32), line("cpu", 33)))
	assert.False(t, SameLine(line("cpu", 32), nil))
}
