package user

import (
	"cmp"
	"errors"
	"fmt"
	"image/png"
	"regexp"
	"slices"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/outfile"
	"github.com/riser-sim/riser/vm"
)

// How often a step looks at what cannot call it. Both are whole microseconds, at
// which the cards catch up anyway, so that looking changes nothing.
const (
	pollPeriod   = bus.Microsecond
	screenPeriod = bus.Millisecond
)

// A Machine is what the user has at hand. Any part but the board may be nil.
type Machine struct {
	Board    *bus.Board
	Serial   vm.Serial
	Keyboard vm.Keyboard
	Display  vm.Display
	Signals  Signals

	Processor vm.Injector
	Drives    vm.Drives
	Converter Converter

	// IsCard reports whether a component is a native card, or the way to the VHDL cards.
	IsCard func(component string) bool

	// Slots gives the slot of each card, and Cards their names in order.
	Slots map[string]int
	Cards []string

	// HasGuest says that the run goes on after the last step.
	HasGuest bool
}

// A StepError is a step that did not hold. No test can expect one.
type StepError struct{ *bus.Failure }

// Unwrap returns the failure.
func (e StepError) Unwrap() error { return e.Failure }

// A Mistake is a step that cannot be done on this machine.
type Mistake struct{ error }

// Unwrap returns the cause.
func (m Mistake) Unwrap() error { return m.error }

// A User is the component.
type User struct {
	Machine

	// Muted keeps steps from writing files, while a run is repeated.
	Muted bool

	// NoFiles keeps them from it for good.
	NoFiles bool

	socket          *bus.Socket
	timer           *bus.Timer
	faultTimer      *bus.Timer
	pci, io, memory *bus.Link
	steps           []Step
	script          *script
	pattern         *regexp.Regexp // of the present step
	state           state
}

type state struct {
	Next     int  // the present step, or the one to start
	Started  bool // the present step is under way
	Deadline bus.Time
	Saving   bool   // the present step waits for the machine to be saved
	Value    uint64 // that the last step read
	Console  console
	Forces   []force
	Faults   []dueFault // in the order of their times
	Traps    []trap
	Losses   []loss
}

// New returns a user with nothing to do.
func New() *User { return new(User) }

// Model returns the component. Its ports are the buses of the PC.
func (u *User) Model() bus.Model {
	return bus.Model{
		Name:  "user",
		Ports: []bus.Port{{Name: "pci", Kind: bus.PCIBus}, {Name: "io", Kind: bus.PortBus}, {Name: "memory", Kind: bus.MemoryBus}},
		New: func(s *bus.Socket) (bus.Component, error) {
			u.socket, u.timer, u.faultTimer = s, s.NewTimer(u.act), s.NewTimer(u.injectDue)
			u.pci, u.io, u.memory = s.Link("pci"), s.Link("io"), s.Link("memory")
			u.pci.Sabotage(saboteur{u})
			return u, nil
		},
	}
}

// Reset implements [bus.Component]. The user is not part of the PC, and goes on.
func (u *User) Reset() {
	u.armFaults()
	if s := u.present(); s != nil && s.Reset && u.state.Started {
		u.advance()
	} else {
		u.wake()
	}
}

func (u *User) wake() {
	if u.present() != nil || !u.HasGuest {
		u.timer.After(0)
	}
}

// State implements [bus.Component].
func (u *User) State() any { return &u.state }

// Check refuses steps that are wrong, or name what the machine lacks.
func (u *User) Check(steps []Step) error {
	if len(steps) > 0 && u.script != nil {
		return errors.New("steps and a script cannot both work one machine")
	}
	for i := range steps {
		if err := cmp.Or(steps[i].fault(), u.lacks(&steps[i])); err != nil {
			return u.place(i, &steps[i], err)
		}
	}
	return nil
}

func (u *User) place(index int, s *Step, err error) error {
	if s.Place.String() == "" || u.script != nil {
		return fmt.Errorf("step %d, %v: %w", index+1, s, err)
	}
	return s.Place.Errorf("%v", err)
}

func (u *User) lacks(s *Step) error {
	switch signal, access := cmp.Or(s.Check, s.Until, s.Set), cmp.Or(s.Read, s.Poll, s.Write); {
	case s.Type != nil && u.Serial == nil, s.Press != nil && u.Keyboard == nil:
		return errors.New("the machine has nothing to type on")
	case cmp.Or(s.Screen, s.ScreenMatch, s.Screenshot) != nil && u.Display == nil:
		return errors.New("the machine has no screen")
	case signal != nil:
		_, _, err := u.lookUp(signal.Path, signal.Value)
		return err
	case s.Release != nil:
		_, _, err := u.Signals.Find(*s.Release)
		return err
	case access != nil:
		_, err := u.slotOf(access)
		return err
	case s.Inject != nil:
		return u.lacksFor(s.Inject)
	}
	return nil
}

// Begin starts a list of steps from its first, in place of what was being done.
func (u *User) Begin(steps []Step) {
	if u.script == nil {
		u.state.Next, u.state.Started, u.state.Saving, u.state.Console.Scanned = 0, false, false, 0
		u.timer.Stop()
		u.Continue(steps)
		u.wake()
	}
}

// Continue goes on with the steps that a restored state was in the middle of.
func (u *User) Continue(steps []Step) { u.steps, u.pattern = steps, nil }

// Restored follows the restoring of the whole machine.
func (u *User) Restored() error {
	if u.script != nil {
		u.script.restored()
	}
	return u.forceAgain()
}

func (u *User) present() *Step {
	if u.script != nil {
		return u.script.step
	}
	if u.state.Next < len(u.steps) {
		return &u.steps[u.state.Next]
	}
	return nil
}

// act starts the present step, or looks at it again.
func (u *User) act() {
	s := u.present()
	if s == nil {
		if u.script == nil && !u.HasGuest {
			u.socket.Finish()
		}
		return
	}
	if done, err := u.try(s); err != nil {
		u.stop(s, err)
	} else if done {
		u.advance()
	}
}

// advance lets the design's delta cycles run before the next step, as they must for a script.
func (u *User) advance() {
	u.state.Next, u.state.Started, u.pattern = u.state.Next+1, false, nil
	if u.timer.Stop(); u.script != nil {
		u.script.answer()
	} else {
		u.timer.After(0)
	}
}

func (u *User) stop(s *Step, err error) {
	if mistake, ok := errors.AsType[Mistake](err); ok {
		u.Board.Stop(Mistake{u.place(u.state.Next, s, mistake.error)})
	} else {
		u.Board.Stop(u.failure(u.state.Next, s, err.Error()))
	}
}

func (u *User) failure(index int, s *Step, reason string) error {
	where := ""
	if s.Place.Path() != "" && u.script == nil {
		where = " at " + s.Place.String()
	}
	return StepError{&bus.Failure{At: u.socket.Now(), Reason: fmt.Sprintf("step %d%s, %v: %s", index+1, where, s, reason)}}
}

// try works on a step, and returns whether it is done. If not, it has set the timer.
func (u *User) try(s *Step) (bool, error) {
	now := u.socket.Now()
	if !u.state.Started {
		u.state.Started, u.state.Deadline = true, bus.Never
		if span := cmp.Or(s.Within, s.Wait); span != nil {
			u.state.Deadline = u.after(*span)
		} else if s.At != nil {
			u.state.Deadline = bus.Time(*s.At)
		}
	}
	switch {
	case s.Wait != nil || s.At != nil:
		return u.await(now >= u.state.Deadline, bus.Never), nil
	case cmp.Or(s.Read, s.Poll, s.Write) != nil && !u.Board.CanWait():
		u.timer.After(busRetry)
		return false, nil
	case !s.waits():
		return s.Save == nil && !s.Reset, u.do(s) // those two end outside the timer
	}
	holds, period, err := u.look(s)
	if err == nil && !holds && u.socket.Now() >= u.state.Deadline {
		err = fmt.Errorf("it did not come within %v%s", bus.Time(*s.Within), u.sight(s))
	}
	return err == nil && u.await(holds, period), err
}

// await returns done, and if that is false sets the timer for the next look.
func (u *User) await(done bool, period bus.Time) bool {
	next := u.state.Deadline
	if period != bus.Never {
		next = min(next, (u.socket.Now()/period+1)*period)
	}
	if !done {
		u.timer.At(next)
	}
	return done
}

// look returns whether what a step waits for has come, and how often to look.
func (u *User) look(s *Step) (holds bool, period bus.Time, err error) {
	switch {
	case s.Expect != nil || s.Match != nil:
		return u.state.Console.find(s, u.patternOf(s)), bus.Never, nil
	case s.Screen != nil:
		return strings.Contains(u.Display.Text(), *s.Screen), screenPeriod, nil
	case s.ScreenMatch != nil:
		return u.patternOf(s).MatchString(u.Display.Text()), screenPeriod, nil
	case s.Until != nil:
		holds, _, err = u.compare(s.Until)
	default:
		holds, err = u.read(s.Poll)
	}
	return holds, pollPeriod, err
}

func (u *User) patternOf(s *Step) *regexp.Regexp {
	if pattern := cmp.Or(s.Match, s.ScreenMatch); u.pattern == nil && pattern != nil {
		u.pattern = regexp.MustCompile("(?m)" + *pattern)
	}
	return u.pattern
}

// sight says what a step that waits has before it.
func (u *User) sight(s *Step) string {
	switch {
	case s.Expect != nil || s.Match != nil:
		return u.state.Console.describe()
	case s.Screen != nil || s.ScreenMatch != nil:
		return "; the screen shows:" + quote(u.Display.Text())
	case s.Until != nil:
		_, value, _ := u.compare(s.Until)
		return "; the signal is " + value
	case s.Poll != nil:
		return fmt.Sprintf("; the last read gave %#x", u.state.Value)
	}
	return ""
}

// do does a step that waits for nothing.
func (u *User) do(s *Step) error {
	switch {
	case s.Type != nil:
		u.Serial.Type([]byte(*s.Type))
	case s.Press != nil:
		return asMistake(u.Keyboard.Press(*s.Press))
	case s.Screenshot != nil:
		return asMistake(u.screenshot(*s.Screenshot))
	case s.Reset:
		u.socket.RequestReset()
	case s.Save != nil:
		u.state.Saving = true
		u.Board.Pause()
	case s.Finish:
		u.socket.Finish()
	case s.Check != nil:
		return u.check(s.Check)
	case s.Set != nil:
		return u.set(s.Set.Path, s.Set.Value)
	case s.Release != nil:
		return u.release(*s.Release)
	case s.Read != nil:
		return u.expectRead(s.Read)
	case s.Write != nil:
		return u.write(s.Write)
	case s.Inject != nil:
		return u.inject(s.Inject)
	}
	return nil
}

func asMistake(err error) error {
	if err == nil {
		return nil
	}
	return Mistake{err}
}

func (u *User) screenshot(path string) error {
	if u.Muted || u.NoFiles {
		return nil
	}
	file, err := outfile.Create(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := png.Encode(file, u.Display.Image()); err != nil {
		return err
	}
	return file.Commit()
}

// Saves returns the file that a step wants the machine saved in now, or "". The step is then over.
func (u *User) Saves() string {
	if !u.state.Saving {
		return ""
	}
	path := *u.present().Save
	u.state.Saving = false
	if u.advance(); u.NoFiles {
		return ""
	}
	return path
}

// Conclude adds to a run's result the steps that it left undone.
func (u *User) Conclude(result error) error {
	u.warnOfFaultsLeft()
	s := u.present()
	failure, failed := errors.AsType[*bus.Failure](result)
	if _, own := errors.AsType[StepError](result); s == nil || own || result != nil && !failed {
		return result
	}
	left := []Step{*s}
	if u.script == nil {
		left = u.steps[u.state.Next:]
	}
	first := slices.IndexFunc(left, func(s Step) bool { return !s.mayBeLeft() })
	if first < 0 {
		return result
	}
	reason := "the guest ended the run first"
	if failed {
		reason = "it was not done when " + failure.Reason
	}
	return u.failure(u.state.Next+first, &left[first], reason+u.sight(&left[first]))
}
