package bus_test

import (
	"fmt"
	"io"
	"testing"

	"github.com/riser-sim/riser/bus"
	"github.com/stretchr/testify/require"
)

// started returns a board that has had its power-on reset, with some timers.
func started(t *testing.T, fires ...func(*bus.Socket)) (*bus.Board, []*bus.Timer) {
	b := bus.NewBoard(nil)
	var timers []*bus.Timer
	plug(t, b, "clock", nil, nil, func(s *bus.Socket) {
		for _, fire := range fires {
			timers = append(timers, s.NewTimer(func() { fire(s) }))
		}
	})
	_, err := b.Run(0)
	require.NoError(t, err)
	return b, timers
}

func TestTimersRunByTimeAndThenInTheOrderSet(t *testing.T) {
	var got []string
	say := func(name string) func(*bus.Socket) {
		return func(s *bus.Socket) { got = append(got, fmt.Sprint(name, int64(s.Now()))) }
	}
	b, timers := started(t, say("a"), say("b"), say("c"), say("d"), say("e"))
	timers[2].At(20)
	timers[0].At(5)
	timers[1].After(20)
	timers[3].At(10)
	timers[4].At(15)
	timers[0].At(20)
	timers[4].Stop()
	require.Equal(t, bus.Never, timers[4].Due())
	ended, _ := b.Run(20)
	require.False(t, ended)
	require.Equal(t, []string{"d10", "c20", "b20", "a20"}, got)
}

func TestTimerMistakesEndTheRun(t *testing.T) {
	var timers []*bus.Timer
	b, timers := started(t, func(*bus.Socket) { timers[0].At(3) })
	timers[0].At(9)
	_, err := b.Run(bus.Second)
	require.EqualError(t, err, `at 9 ps, component "clock" is faulty: it set a timer for 3 ps, which is in the past`)

	b, timers = started(t, func(*bus.Socket) { timers[0].After(0) })
	timers[0].At(9)
	_, err = b.Run(bus.Second)
	require.ErrorContains(t, err, `at 9 ps, component "clock" is in a zero-delay loop`)
}

func TestResetStopsTimers(t *testing.T) {
	b, timers := started(t, (*bus.Socket).RequestReset, func(s *bus.Socket) { s.Fail("fired") })
	timers[0].At(1)
	timers[1].At(2)
	ended, err := b.Run(10)
	require.NoError(t, err)
	require.False(t, ended)
}

// alarm is a follower that raises a signal once.
type alarm struct {
	board  *bus.Board
	net    *bus.Net
	at     bus.Time
	honest bool // says how long it is quiet
}

func (a *alarm) CatchUp(t bus.Time) bus.Time {
	if a.at > t {
		return t
	}
	t, a.at = a.at, bus.Never
	a.board.Settle(t, []bus.Change{{Net: a.net, Value: 1}})
	return t
}

func (a *alarm) QuietUntil() bus.Time {
	if a.honest {
		return a.at
	}
	return 0
}

// sleeper is a processor that waits for its pin, and then ends the run.
type sleeper struct {
	inert
	socket *bus.Socket
	calls  int
}

func (p *sleeper) Execute(bus.Time) (bus.Time, bool) {
	if p.calls++; bus.PinOf[bool](p.socket, "intr").Get() {
		p.socket.Finish()
		return p.socket.Now(), false
	}
	return p.socket.Now(), true
}

func (*sleeper) Progress() (uint64, uint64) { return 0, 0x1234 }
func (*sleeper) Digest(io.Writer)           {}

func sleeping(t *testing.T, at bus.Time, honest bool) (*bus.Board, *bus.Net, *sleeper) {
	b, cpu := bus.NewBoard(nil), &sleeper{}
	net := b.NewNet("intr", bus.Boolean)
	b.Follow(&alarm{b, net, at, honest})
	_, err := b.Add("cpu", bus.Model{
		Ports: []bus.Port{{Name: "intr", Kind: bus.Boolean}},
		New:   func(s *bus.Socket) (bus.Component, error) { cpu.socket = s; return cpu, nil },
	}, nil, map[string][]*bus.Net{"intr": {net}})
	require.NoError(t, err)
	return b, net, cpu
}

func TestProcessorSeesTheFollowerAtTheNextMicrosecond(t *testing.T) {
	for at, want := range map[bus.Time]bus.Time{70_300_000: 71_000_000, 70_000_000: 70_000_000} {
		for _, honest := range []bool{true, false} {
			b, _, cpu := sleeping(t, at, honest)
			ended, err := b.Run(bus.Second)
			require.True(t, ended)
			require.NoError(t, err)
			require.Equal(t, want, b.Now())
			require.Equal(t, honest, cpu.calls == 2)
		}
	}
}

func TestTimerSetByAFollowersCallbackIsOnTime(t *testing.T) {
	b, net, _ := sleeping(t, 300, true)
	var fired bus.Time
	plug(t, b, "echo", &bus.Port{Kind: bus.Boolean}, net, func(s *bus.Socket) {
		timer := s.NewTimer(func() { fired = s.Now() })
		bus.PinOf[bool](s, "p").OnChange(func(bool) { timer.After(50) })
	})
	_, err := b.Run(bus.Second)
	require.NoError(t, err)
	require.Equal(t, bus.Time(350), fired)
}

func TestProcessorThatNothingCanWakeEndsTheRun(t *testing.T) {
	b, _, _ := sleeping(t, bus.Never, true)
	_, err := b.Run(bus.Never)
	var failure *bus.Failure
	require.ErrorAs(t, err, &failure)
	require.ErrorContains(t, err, "at 0 ps, the guest halted for good at 0x1234")
}
