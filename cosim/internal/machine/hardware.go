package machine

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/cosim/internal/live"
	"github.com/riser-sim/riser/internal/devs"
	"github.com/riser-sim/riser/internal/outfile"
)

// openHardware gives the DEVS model its bridges, and watches its deadlines.
func (m *Machine) openHardware() (err error) {
	o, l, model := m.options, &m.live, m.analog()
	if o.DEVS == "" {
		if o.DeadlineLog != "" || o.MaxMissed != nil {
			return errors.New("--deadline-log and --max-missed need a model: give one with --devs")
		}
		return nil
	}
	model.classes = append(append(model.classes, live.CodecClasses()...), live.BridgeClass(l.session, filepath.Dir(o.DEVS)))
	if o.DeadlineLog != "" {
		if l.deadlineLog, err = outfile.Create(o.DeadlineLog); err != nil {
			return err
		}
		l.deadlines.File = l.deadlineLog
		l.deadlines.WriteHeader()
	} else if l.session != nil {
		l.deadlines.Log = m.log
	}
	if l.session != nil {
		l.session.KeepTime()
	}
	// The model's time starts again at a reset, and the board's does not.
	model.onEvent = func(e devs.Event) {
		if e.Answer != "" {
			l.deadlines.Expect(e.Answer, m.board.Now()+min(e.Deadline-e.Time, bus.Never-m.board.Now()))
		}
	}
	model.onOutput = func(_ bus.Time, message bus.Message) {
		wall := m.board.Now()
		if l.started {
			wall = l.session.Wall()
		}
		l.deadlines.Output(wall, message)
	}
	return nil
}

func (m *Machine) finishHardware() error {
	l := &m.live
	l.deadlines.Finish()
	met, missed := l.deadlines.State.Met, l.deadlines.State.Missed
	if met+missed > 0 && (l.session != nil || missed > 0) {
		fmt.Fprintf(m.log, "riser: deadlines: %d met, %d missed\n", met, missed)
	}
	if l.deadlineLog != nil {
		if err := l.deadlineLog.Commit(); err != nil {
			return err
		}
	}
	if allowed := m.options.MaxMissed; allowed != nil && missed > *allowed {
		return &bus.Failure{At: m.board.Now(), Reason: fmt.Sprintf("the model had missed %d of its deadlines, and --max-missed is %d", missed, *allowed)}
	}
	return nil
}
