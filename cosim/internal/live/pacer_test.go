package live

import (
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/riser-sim/riser/bus"
)

// A slowCPU takes time from the test's own clock, so that no test depends on the host's speed.
type slowCPU struct {
	socket       *bus.Socket
	step         bus.Time
	perThousand  time.Duration // of instructions; 0 for a halted processor
	otherCost    time.Duration // of each simulated millisecond, as a busy card has
	instructions uint64
	calls        int
}

func (c *slowCPU) Reset()                           {}
func (c *slowCPU) State() any                       { return nil }
func (c *slowCPU) Digest(io.Writer)                 {}
func (c *slowCPU) Progress() (uint64, uint64)       { return c.instructions, 0 }
func (c *slowCPU) InstructionTime() bus.Time        { return c.step }
func (c *slowCPU) SetInstructionTime(step bus.Time) { c.step = step }

func (c *slowCPU) Execute(limit bus.Time) (bus.Time, bool) {
	span := limit - c.socket.Now()
	if c.calls++; c.perThousand != 0 {
		c.instructions += uint64(span / c.step)
	}
	time.Sleep(c.perThousand*time.Duration(span/c.step)/1000 + c.otherCost*duration(span)/time.Millisecond)
	return limit, false
}

// started returns a session on a board with only a processor.
func started(t *testing.T, cpu *slowCPU, config Config) *Session {
	board := bus.NewBoard(nil)
	_, err := board.Add("cpu", bus.Model{New: func(s *bus.Socket) (bus.Component, error) {
		cpu.socket, cpu.step = s, bus.Nanosecond
		return cpu, nil
	}}, nil, nil)
	require.NoError(t, err)
	s := New(config)
	t.Cleanup(func() { require.NoError(t, s.Close()) })
	require.NoError(t, s.Start(board, cpu, nil))
	return s
}

// pass runs for a time on the wall, and returns how much was simulated.
func pass(t *testing.T, s *Session, wall time.Duration) time.Duration {
	before := s.board.Now()
	for end := time.Now().Add(wall); time.Now().Before(end); {
		ended, _ := s.Run(t.Context(), bus.Never)
		require.False(t, ended)
		require.LessOrEqual(t, s.board.Now(), s.pacer.wall()+bus.Microsecond)
	}
	return duration(s.board.Now() - before)
}

func TestSimulatedTimeFollowsTheWallClock(t *testing.T) {
	for perThousand, instructions := range map[time.Duration]float64{
		100 * time.Nanosecond: 10e9, // all that the guest is due
		3 * time.Microsecond:  10e9 / 3,
		40 * time.Microsecond: 10e9 / 40,
	} {
		synctest.Test(t, func(t *testing.T) {
			cpu := &slowCPU{perThousand: perThousand}
			require.InDelta(t, 10*time.Second, pass(t, started(t, cpu, Config{}), 10*time.Second), float64(15*time.Millisecond))
			require.InEpsilon(t, instructions, cpu.instructions, 0.15, "the host's time is not wasted")
		})
	}
}

func TestIdleGuestSeldomWakesTheHost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cpu := new(slowCPU)
		require.InDelta(t, time.Second, pass(t, started(t, cpu, Config{}), time.Second), float64(duration(maxSlice)))
		require.Less(t, cpu.calls, 40)
	})
}

func TestBusyCardDoesNotStarveTheGuest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		cpu := &slowCPU{perThousand: time.Microsecond, otherCost: 3 * time.Millisecond}
		s := started(t, cpu, Config{Log: &log})
		pass(t, s, 20*time.Second)
		require.InEpsilon(t, 5e9, cpu.instructions, 0.15, "what a deterministic run does in that time")
		require.Equal(t, 1, strings.Count(log.String(), "cannot keep up"))

		cpu.perThousand, cpu.otherCost = 0, 0
		require.Less(t, pass(t, s, time.Second), time.Second+duration(maxLag+2*maxSlice), "time does not race afterwards")
	})
}

func TestClockStandsWhileHeld(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := started(t, new(slowCPU), Config{})
		s.pacer.strict = true
		s.Hold(true)
		time.Sleep(time.Minute)
		s.Hold(false)
		require.InDelta(t, time.Second, pass(t, s, time.Second), float64(time.Millisecond))
	})
}
