package user

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/design"
	"github.com/riser-sim/riser/vhdl"
)

// Signals is the design, brought up to the board's time.
type Signals interface {
	Find(path string) (vhdl.Type, []vhdl.Net, error)
	Value(vhdl.Net) uint64
	Limits(vhdl.Net) (low, high int64)
	Force(vhdl.Net, uint64) error
	Deposit(vhdl.Net, uint64) error
	Release(vhdl.Net) error
}

// A Signal is one of the design, and a value of it.
type Signal struct {
	Path  string `key:"signal" json:"signal"`
	Value string `key:"value" json:"value"`
}

// A force is a signal that is held. An empty value stands for its release.
type force struct{ Path, Value string }

// timeType counts femtoseconds, whatever the resolution.
const timeType = "std.standard.time"

const logicLetters = "UX01ZWLH-"

func (u *User) lookUp(path, text string) ([]vhdl.Net, []uint64, error) {
	t, nets, err := u.Signals.Find(path)
	if err != nil {
		return nil, nil, err
	}
	values, ok := parseValue(t, len(nets), strings.Trim(strings.TrimSpace(text), `"'`))
	if !ok {
		return nil, nil, fmt.Errorf("%q is no value of %s, %s", text, path, describe(t, len(nets)))
	}
	return nets, values, nil
}

func isWire(t vhdl.Type) bool {
	return t.Kind == vhdl.Logic || t.Kind == vhdl.Bit || t.Kind == vhdl.Boolean
}

func describe(t vhdl.Type, scalars int) string {
	switch {
	case t.Kind == vhdl.Array && isWire(*t.Element):
		return fmt.Sprintf("which has %d bits: give a number, or a character for each", scalars)
	case t.Kind == vhdl.Array || t.Kind == vhdl.Record:
		return "which is composite: name one of its parts"
	case len(t.Literals) > 0 && len(t.Literals) <= 32:
		return "which is one of " + strings.Join(t.Literals, ", ")
	}
	return "whose type is " + t.Name
}

// parseValue returns the value of each scalar, from left to right.
func parseValue(t vhdl.Type, scalars int, text string) ([]uint64, bool) {
	if t.Kind != vhdl.Array {
		value, ok := parseScalar(t, text)
		return []uint64{value}, ok && scalars == 1
	}
	if len(text) != scalars || strings.Trim(strings.ToUpper(text), logicLetters) != "" {
		number, ok := parseInteger(text)
		if limit := new(big.Int).Lsh(big.NewInt(1), uint(scalars)); !ok || number.CmpAbs(limit) >= 0 {
			return nil, false
		} else {
			text = fmt.Sprintf("%0*b", scalars, number.Mod(number, limit))
		}
	}
	values := make([]uint64, scalars)
	for i := range values {
		var ok bool
		if values[i], ok = parseScalar(*t.Element, text[i:i+1]); !ok || !isWire(*t.Element) {
			return nil, false
		}
	}
	return values, true
}

func parseInteger(text string) (*big.Int, bool) {
	if digits, ok := strings.CutPrefix(strings.ToLower(text), `x"`); ok {
		return new(big.Int).SetString(digits, 16)
	}
	if number, ok := new(big.Int).SetString(text, 10); ok {
		return number, true
	}
	return new(big.Int).SetString(text, 0)
}

func parseScalar(t vhdl.Type, text string) (uint64, bool) {
	switch t.Kind {
	case vhdl.Logic:
		at := strings.Index(logicLetters, strings.ToUpper(text))
		return uint64(at), at >= 0 && len(text) == 1
	case vhdl.Real:
		number, err := strconv.ParseFloat(text, 64)
		return math.Float64bits(number), err == nil
	case vhdl.Physical:
		if span, err := bus.ParseTime(text); err == nil && t.Base == timeType {
			steps := design.Steps(span, vhdl.Femtosecond)
			return uint64(steps), steps != vhdl.Never
		}
	}
	if at := slices.IndexFunc(t.Literals, func(l string) bool { return l == "'"+text+"'" || strings.EqualFold(l, text) }); at >= 0 {
		return uint64(at), true
	}
	number, ok := parseInteger(text)
	if !ok || !number.IsInt64() || t.Literals != nil && (number.Sign() < 0 || number.Int64() >= int64(len(t.Literals))) {
		return 0, false
	}
	return uint64(number.Int64()), t.Kind != vhdl.Record
}

func formatValue(t vhdl.Type, values []uint64) string {
	switch {
	case t.Kind == vhdl.Array:
		bits := make([]byte, len(values))
		for i, value := range values {
			if bits[i] = '0' + byte(value); t.Element.Kind == vhdl.Logic {
				bits[i] = logicLetters[value]
			}
		}
		if number, ok := new(big.Int).SetString(string(bits), 2); ok && bits[0] != '-' {
			return fmt.Sprintf("%#x", number)
		}
		return string(bits)
	case t.Kind == vhdl.Real:
		return fmt.Sprint(math.Float64frombits(values[0]))
	case t.Base == timeType:
		return design.TimeOf(vhdl.Time(values[0]), vhdl.Femtosecond).String()
	case values[0] < uint64(len(t.Literals)):
		return t.Literals[values[0]]
	}
	return fmt.Sprint(int64(values[0]))
}

// compare returns whether a signal has a value, and the value that it has. Of
// std_logic, '-' stands for anything, and '0' and '1' for 'L' and 'H' too.
func (u *User) compare(s *Signal) (holds bool, value string, err error) {
	nets, wanted, err := u.lookUp(s.Path, s.Value)
	if err != nil {
		return false, "", Mistake{err}
	}
	t, _, _ := u.Signals.Find(s.Path)
	isLogic := t.Kind == vhdl.Logic || t.Kind == vhdl.Array && t.Element.Kind == vhdl.Logic
	values, holds := make([]uint64, len(nets)), true
	for i, net := range nets {
		values[i] = u.Signals.Value(net)
		got, want := bus.Logic(values[i]), bus.Logic(wanted[i])
		holds = holds && (values[i] == wanted[i] || isLogic && (want == bus.LogicDash || want == bus.Logic0 && got.Low() || want == bus.Logic1 && got.High()))
	}
	return holds, formatValue(t, values), nil
}

func (u *User) check(s *Signal) error {
	holds, value, err := u.compare(s)
	if err == nil && !holds {
		err = fmt.Errorf("%s is %s", s.Path, value)
	}
	return err
}

func (u *User) set(path, value string) error { return u.remember(force{path, value}) }

func (u *User) release(path string) error { return u.remember(force{Path: path}) }

// remember applies a force and keeps it, since the design's saved state has none.
func (u *User) remember(f force) error {
	u.state.Forces = append(slices.DeleteFunc(u.state.Forces, func(old force) bool { return old.Path == f.Path }), f)
	return asMistake(u.apply(f))
}

func (u *User) apply(f force) error {
	if f.Value == "" {
		_, nets, err := u.Signals.Find(f.Path)
		for i := 0; i < len(nets) && err == nil; i++ {
			err = u.Signals.Release(nets[i])
		}
		return err
	}
	nets, values, err := u.lookUp(f.Path, f.Value)
	for i := 0; i < len(nets) && err == nil; i++ {
		err = u.Signals.Force(nets[i], values[i])
	}
	return err
}

func (u *User) forceAgain() error {
	for _, f := range u.state.Forces {
		if err := u.apply(f); err != nil {
			return err
		}
	}
	return nil
}
