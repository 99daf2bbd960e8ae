package foreign

import (
	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vhdl"
)

// CatchUp implements [bus.Follower]. While the design is quiet it is left
// behind, so that traffic between native components costs it nothing.
func (j *Joint) CatchUp(t bus.Time) bus.Time {
	if t < j.quiet {
		return t
	}
	reached := j.run(t)
	if !j.stopped {
		j.quiet = bus.Time(j.sim.QuietUntil())
	}
	return reached
}

// QuietUntil implements [bus.Follower].
func (j *Joint) QuietUntil() bus.Time { return j.quiet }

// Sync brings a simulation that was left behind up to the board's time.
func (j *Joint) Sync() {
	if now := j.board.Now(); !j.running && now < j.quiet && vhdl.Time(now) > j.sim.Now() {
		j.run(now)
	}
}

func (j *Joint) run(t bus.Time) bus.Time {
	if j.stopped {
		return t
	}
	j.running = true
	reached, err := j.sim.RunUntil(vhdl.Time(t))
	j.running = false
	if err != nil || j.sim.Finished() {
		j.stopped = true
		j.board.Stop(err)
	}
	return bus.Time(reached)
}

func (j *Joint) drive(driver *vhdl.Driver, value uint64) {
	j.Sync()
	j.quiet = 0
	if !j.stopped {
		driver.Set(value)
	}
}

func (j *Joint) changed(changes []vhdl.Change) {
	j.changes = j.changes[:0]
	for _, c := range changes {
		j.changes = append(j.changes, bus.Change{Net: j.mixed[c.Index].board, Value: c.Value})
	}
	j.board.Settle(bus.Time(j.sim.Now()), j.changes)
	j.sim.Pause()
}
