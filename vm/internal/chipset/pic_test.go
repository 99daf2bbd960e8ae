package chipset

import (
	"strconv"
	"strings"
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/stretchr/testify/require"
)

// In a script, "+3" and "-3" move an IRQ line, "20=0b" writes a port, "!3" expects
// an interrupt from that line and "." none. Vectors equal the lines' numbers.
func TestInterruptControllersFollowTheDataSheet(t *testing.T) {
	const initialize = "20=11 21=00 21=04 21=01 a0=11 a1=08 a1=02 a1=01 "
	for name, script := range map[string]string{
		"lower numbers go first":           "+5 +3 !3 . 20=20 !5 20=20 .",
		"only a higher priority nests":     "+4 !4 +6 . +1 !1 20=20 . 20=20 !6",
		"the slave ranks as line 2":        "+3 +12 +1 !1 20=20 !12 a0=20 . 20=20 !3",
		"a masked edge waits":              "21=08 +3 -3 . 21=00 !3",
		"an edge counts once":              "+3 !3 20=20 . -3 +3 !3",
		"a level asks until it falls":      "4d1=08 +11 !11 a0=20 20=20 !11 -11 a0=20 20=20 .",
		"a level that falls is forgotten":  "4d1=08 +11 -11 .",
		"initialization forgets edges":     "+3 20=11 21=00 21=04 21=01 .",
		"automatic EOI":                    "20=11 21=00 21=04 21=03 +1 +3 !1 !3 .",
		"rotation on EOI":                  "+1 +4 !1 -1 +1 20=a0 !4 20=20 !1",
		"rotation in automatic EOI":        "20=11 21=00 21=04 21=03 20=80 +1 +4 !1 -1 +1 !4 !1",
		"a set priority":                   "20=c4 +0 +4 +5 !5 20=20 !0 20=20 !4",
		"special mask mode":                "+1 !1 +5 21=02 . 20=68 !5",
		"the slave waits for the master":   "+12 !12 +9 . 20=20 !9",
		"special fully nested mode":        "20=11 21=00 21=04 21=11 +12 !12 +9 !9",
		"a single chip takes no ICW3 or 4": "20=12 21=00 21=02 +1 . +3 !3",
	} {
		t.Run(name, func(t *testing.T) {
			r := powerOn(t, PIC())
			intr, lines := line(t, r, "intr", 0, bus.In), map[int]*bus.Pin[bool]{}
			for i, step := range strings.Fields(initialize + script) {
				switch n, _ := strconv.Atoi(step[1:]); step[0] {
				case '+', '-':
					if lines[n] == nil {
						lines[n] = line(t, r, "irq", n, bus.Out)
					}
					lines[n].Drive(step[0] == '+')
				case '.':
					require.False(t, intr.Get(), "step %d", i)
				case '!':
					require.True(t, intr.Get(), "step %d", i)
					vector, _ := r.Acknowledge.Read(bus.IO, 0, 1)
					require.EqualValues(t, n, vector, "step %d", i)
				default:
					port, _ := strconv.ParseUint(step[:len(step)-3], 16, 16)
					value, _ := strconv.ParseUint(step[len(step)-2:], 16, 8)
					r.Out(port, byte(value))
				}
			}
		})
	}
}
