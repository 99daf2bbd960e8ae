package chipset

import (
	"strconv"
	"strings"
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// The cases are the timing diagrams of the 8254's data sheet. In a script, "w4"
// writes a count and "g0" sets the gate; "3H" is a clock after which the count is
// 3 and the output high, and "?" stands for an undefined count.
func TestCounterFollowsTheDataSheet(t *testing.T) {
	for _, c := range []struct {
		name   string
		mode   uint8
		script string
	}{
		{"terminal count", 0, "w4 4L 3L 2L 1L 0H 65535H 65534H"},
		{"terminal count, held by the gate", 0, "w3 3L 2L g0 2L 2L g1 1L 0H 65535H"},
		{"terminal count, rewritten", 0, "w3 3L 2L 1L w2 2L 1L 0H 65535H"},
		{"one-shot", 1, "g0 w3 ?H ?H g1 g0 3L 2L 1L 0H 65535H g1 3L 2L"},
		{"one-shot, retriggered", 1, "g0 w3 g1 g0 3L 2L 1L g1 3L 2L 1L 0H"},
		{"one-shot, rewritten", 1, "g0 w2 g1 g0 2L w4 1L 0H 65535H 65534H g1 4L 3L"},
		{"rate", 2, "w3 3H 2H 1L 3H 2H 1L 3H"},
		{"rate, restarted by the gate", 2, "w3 3H 2H g0 2H g1 3H 2H 1L 3H"},
		{"rate, rewritten", 2, "w4 4H 3H 2H w5 1L 5H 4H 3H"},
		{"even square wave", 3, "w4 4H 2H 4L 2L 4H 2H 4L 2L 4H"},
		{"odd square wave", 3, "w5 4H 2H 0H 4L 2L 4H 2H 0H 4L 2L"},
		{"square wave, restarted by the gate", 3, "w4 4H 2H 4L 2L g0 2H 2H g1 4H 2H 4L 2L"},
		{"square wave, rewritten", 3, "w4 4H w6 2H 6L 4L 2L 6H"},
		{"software strobe", 4, "w3 3H 2H 1H 0L 65535H 65534H"},
		{"software strobe, rewritten", 4, "w3 3H 2H 1H w2 2H 1H 0L 65535H"},
		{"hardware strobe", 5, "g0 w3 ?H g1 g0 3H 2H 1H 0L 65535H g1 3H"},
	} {
		t.Run(c.name, func(t *testing.T) {
			counter := pitCounter{Gate: true}
			counter.program(accessLow | c.mode<<1)
			for i, step := range strings.Fields(c.script) {
				switch n, _ := strconv.Atoi(step[1:]); step[0] {
				case 'w':
					counter.write(uint8(n))
				case 'g':
					counter.setGate(n == 1)
				default:
					counter.advance(counter.Now + 1)
					got := strconv.Itoa(int(counter.value()))
					if step[0] == '?' {
						got = "?"
					}
					require.Equal(t, step, got+map[bool]string{true: "H", false: "L"}[counter.out()], "step %d", i)
				}
			}
		})
	}
}

func TestCounterMayJumpToItsNextChange(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		slow := pitCounter{Gate: true}
		slow.program(accessLow | rapid.Uint8Range(0, 15).Draw(t, "mode"))
		for range 8 {
			if rapid.Bool().Draw(t, "gate") {
				slow.setGate(!slow.Gate)
			} else {
				slow.write(rapid.Uint8Range(1, 9).Draw(t, "count"))
			}
			fast, change := slow, slow.nextChange()
			require.Greater(t, change, slow.Now)
			for range rapid.IntRange(0, 25).Draw(t, "ticks") {
				slow.advance(slow.Now + 1)
				require.True(t, slow.Now >= change || slow.out() == fast.out(), "the output changed early")
			}
			fast.advance(slow.Now)
			require.Equal(t, slow, fast)
		}
	})
}

func TestTimerInterruptsDoNotDrift(t *testing.T) {
	r := powerOn(t, PIT())
	r.Out(0x43, 0x34)
	r.Out(0x40, 11932&0xff, 11932>>8)
	times := edges(t, r, 0)
	require.NoError(t, r.Pass(11*bus.Second))
	require.InDelta(t, 1000*11932/1193182.0*1e12, float64((*times)[1000]-(*times)[0]), 1)
}

func TestLatchHoldsADecimalCountUntilItIsRead(t *testing.T) {
	r := powerOn(t, PIT())
	r.Out(0x43, 0x31)
	r.Out(0x40, 0x00, 0x10)
	require.NoError(t, r.Pass(pitClock.Time(3)))
	r.Out(0x43, 0x00)
	require.NoError(t, r.Pass(pitClock.Time(10)))
	r.Out(0x43, 0xc2)
	require.Equal(t, []byte{0x31, 0x98, 0x09, 0x88, 0x09}, []byte{r.In(0x40), r.In(0x40), r.In(0x40), r.In(0x40), r.In(0x40)})
}
