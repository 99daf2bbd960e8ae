package user

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/vhdl"
)

// A dueFault is the start or the end of a fault that has its own time.
type dueFault struct {
	At    bus.Time
	Fault []byte // as JSON, since a state has no pointers
	Ends  bool
}

// CheckFaults refuses faults that are wrong, or name what the machine lacks.
func (u *User) CheckFaults(faults []Fault) error {
	for i := range faults {
		f := &faults[i]
		err := f.mistake()
		if err == nil {
			err = u.lacksFor(f)
		}
		if err != nil {
			return f.Place.Errorf("%v", err)
		}
	}
	return nil
}

// Schedule has each fault injected at its time, or now if it has none.
func (u *User) Schedule(faults []Fault) error {
	for i := range faults {
		f, at := &faults[i], u.socket.Now()
		if f.At != nil && bus.Time(*f.At) < at {
			return f.Place.Errorf("the fault is due at %v, and the snapshot was saved at %v", f.At, at)
		} else if f.At != nil {
			at = bus.Time(*f.At)
		}
		u.enqueue(at, f, false)
	}
	return nil
}

func (u *User) lacksFor(f *Fault) (err error) {
	switch {
	case f.Signal != "" && f.Flip:
		_, _, err = u.flippable(f)
	case f.Signal != "":
		_, _, err = u.lookUp(f.Signal, f.Stuck)
	case f.Register != "":
		var width int
		if width, err = u.Processor.RegisterBits(f.Register); err == nil && int(*f.Bit) >= width {
			err = fmt.Errorf("%s has bits 0 to %d", f.Register, width-1)
		}
	case f.Sector != nil && (u.Drives == nil || u.Drives.Sectors(f.CDROM) == 0):
		err = errors.New("the machine has no such drive: give it --disk, or --cdrom and the key \"cdrom\"")
	case f.PCI != "" || f.Interrupt != "":
		err = u.lacksOnBus(f)
	}
	return err
}

func (u *User) enqueue(at bus.Time, f *Fault, ends bool) {
	text, _ := json.Marshal(f) // every field has a JSON form
	after := slices.IndexFunc(u.state.Faults, func(d dueFault) bool { return d.At > at })
	if after < 0 {
		after = len(u.state.Faults)
	}
	u.state.Faults = slices.Insert(u.state.Faults, after, dueFault{at, text, ends})
	u.armFaults()
}

// armFaults wakes just before the next fault and sets the timer for it only then.
// So it comes after all else that is due at its time, whether the run started at
// power-on or from a snapshot.
func (u *User) armFaults() {
	if len(u.state.Faults) == 0 {
		return
	}
	if at, now := u.state.Faults[0].At, u.socket.Now(); now < at-1 {
		u.faultTimer.At(at - 1)
	} else {
		u.faultTimer.At(max(at, now))
	}
}

func (u *User) injectDue() {
	for len(u.state.Faults) > 0 && u.state.Faults[0].At <= u.socket.Now() {
		due := u.state.Faults[0]
		var f Fault
		err := json.Unmarshal(due.Fault, &f)
		if err == nil && !due.Ends && u.mustWait(&f) {
			u.faultTimer.After(busRetry)
			return
		}
		if u.state.Faults = u.state.Faults[1:]; err == nil && due.Ends {
			err = u.endFault(&f)
		} else if err == nil {
			err = u.injectNow(&f)
		}
		if err != nil {
			u.Board.Stop(Mistake{fmt.Errorf("at %v, the fault %q: %w", u.socket.Now(), f, err)})
		}
	}
	u.armFaults()
}

// warnOfFaultsLeft keeps a run that ended too soon from passing for one that withstood its faults.
func (u *User) warnOfFaultsLeft() {
	for _, due := range u.state.Faults {
		var f Fault
		if !due.Ends && json.Unmarshal(due.Fault, &f) == nil {
			u.socket.Log("warning: the run ends before the fault %q", f)
		}
	}
}

// mustWait reports whether a fault needs the processor between two instructions, or the bus, and they are not free.
func (u *User) mustWait(f *Fault) bool {
	return (f.Register != "" || f.Memory != nil || f.Interrupt == "spurious") && !u.Board.CanWait()
}

// inject does a step's fault, which does not hold up the steps that follow if it is for later.
func (u *User) inject(f *Fault) error {
	switch now := u.socket.Now(); {
	case f.At != nil && bus.Time(*f.At) > now:
		u.enqueue(bus.Time(*f.At), f, false)
	case u.mustWait(f):
		u.enqueue(now, f, false)
	default:
		return asMistake(u.injectNow(f))
	}
	return nil
}

func (u *User) injectNow(f *Fault) error {
	if !u.Muted {
		u.socket.Log("injects %v", f)
	}
	if f.Signal != "" && f.For != nil {
		u.enqueue(u.after(*f.For), f, true)
	}
	switch {
	case f.Signal != "" && f.Flip:
		return u.flip(f)
	case f.Signal != "":
		return u.set(f.Signal, f.Stuck)
	case f.Memory != nil && f.Flip:
		return u.Processor.FlipMemory(*f.Memory, int(*f.Bit))
	case f.Memory != nil:
		return u.Processor.StickMemory(*f.Memory, int(*f.Bit), f.Stuck == "1")
	case f.Register != "" && f.Flip:
		return u.Processor.FlipRegister(f.Register, int(*f.Bit))
	case f.Register != "":
		return u.Processor.StickRegister(f.Register, int(*f.Bit), f.Stuck == "1")
	case f.Sector != nil:
		return u.Drives.Damage(f.CDROM, *f.Sector, cmp.Or(f.Count, 1))
	}
	return u.injectOnBus(f)
}

func (u *User) endFault(f *Fault) error {
	if f.Signal != "" {
		return u.release(f.Signal)
	}
	u.endSpurious(f)
	return nil
}

func (u *User) after(span Span) bus.Time {
	now := u.socket.Now()
	return now + min(bus.Time(span), bus.Never-now)
}

// flippable returns the nets of a signal that is to be flipped, and their kind.
func (u *User) flippable(f *Fault) ([]vhdl.Net, vhdl.Kind, error) {
	t, nets, err := u.Signals.Find(f.Signal)
	if t.Kind == vhdl.Array && isWire(*t.Element) {
		t = *t.Element
	}
	switch {
	case err != nil:
	case isWire(t) && f.Bit != nil:
		err = fmt.Errorf(`"bit" is for integers and enumerations; to flip one bit of a vector, name it, as in "%s(3)"`, f.Signal)
	case isWire(t):
	case t.Kind != vhdl.Integer && t.Kind != vhdl.Enumeration && t.Kind != vhdl.Physical:
		err = fmt.Errorf("%s has no bits to flip: name a bit, a vector, an integer or an enumeration", f.Signal)
	case f.Bit != nil && int(*f.Bit) >= Width(u.Signals.Limits(nets[0])):
		err = fmt.Errorf("%s has %d bits, which count from 0", f.Signal, Width(u.Signals.Limits(nets[0])))
	}
	return nets, t.Kind, err
}

// Width returns the bits that a register needs for a range, in two's complement if it has negative values.
func Width(low, high int64) int {
	if low >= 0 {
		return max(bits.Len64(uint64(high)), 1)
	}
	return 1 + max(bits.Len64(uint64(^low)), bits.Len64(uint64(max(high, 0))))
}

func (u *User) flip(f *Fault) error {
	nets, kind, err := u.flippable(f)
	values := make([]uint64, len(nets))
	for i, net := range nets {
		values[i] = u.Signals.Value(net)
	}
	for i := 0; i < len(nets) && err == nil; i++ {
		value := values[i]
		switch level := bus.Logic(value); {
		case kind != vhdl.Logic:
			low, high := u.Signals.Limits(nets[i])
			value = uint64(flipped(int64(value), int(*cmp.Or(f.Bit, new(uint8))), low, high))
		case level.Low():
			value = uint64(bus.Logic1)
		case level.High():
			value = uint64(bus.Logic0)
		}
		err = u.Signals.Deposit(nets[i], value)
	}
	return err
}

// flipped inverts a bit of a number. A result that VHDL cannot hold wraps round into the range.
func flipped(value int64, bit int, low, high int64) int64 {
	value ^= 1 << bit
	if spare := 64 - Width(low, high); low < 0 {
		value = value << spare >> spare
	}
	size := uint64(high-low) + 1
	switch {
	case value > high:
		return low + int64(uint64(value-high-1)%size)
	case value < low:
		return high - int64(uint64(low-value-1)%size)
	}
	return value
}
