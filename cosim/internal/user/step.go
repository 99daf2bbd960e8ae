// Package user is the simulated user: a component that watches the console and
// the screen, types, and works the bus and the signals, one step after another.
//
// Steps come from a list or, through script.go, from a VHDL process. Either way
// each starts in a timer's callback at the time when the last one ended, so the
// two give the same run.
package user

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/config"
)

// A Step has one field set, and perhaps Within. docs/testing.md is the manual.
// Snapshots hold steps as JSON, so the names are kept for good.
type Step struct {
	Place config.Place `json:"-"`

	Expect *string `key:"expect" json:"expect,omitempty"`
	Match  *string `key:"match" json:"match,omitempty"`
	Type   *string `key:"type" json:"type,omitempty"`

	Screen      *string `key:"screen" json:"screen,omitempty"`
	ScreenMatch *string `key:"screen-match" json:"screen-match,omitempty"`
	Press       *string `key:"press" json:"press,omitempty"`
	Screenshot  *string `key:"screenshot" as:"path" json:"screenshot,omitempty"`

	Wait   *Span   `key:"wait" json:"wait,omitempty"`
	At     *Span   `key:"at" json:"at,omitempty"`
	Reset  bool    `key:"reset" json:"reset,omitempty"`
	Save   *string `key:"save" as:"path" json:"save,omitempty"`
	Finish bool    `key:"finish" json:"finish,omitempty"`

	Check   *Signal `key:"check" json:"check,omitempty"`
	Until   *Signal `key:"until" json:"until,omitempty"`
	Set     *Signal `key:"set" json:"set,omitempty"`
	Release *string `key:"release" json:"release,omitempty"`

	Read  *Access `key:"read" json:"read,omitempty"`
	Poll  *Access `key:"poll" json:"poll,omitempty"`
	Write *Access `key:"write" json:"write,omitempty"`

	Inject *Fault `key:"inject" json:"inject,omitempty"`

	// Within limits a step that waits for something.
	Within *Span `key:"within" json:"within,omitempty"`
}

// A Span is a time that is written with its unit.
type Span bus.Time

// UnmarshalText reads a time such as "10ms".
func (s *Span) UnmarshalText(text []byte) error { return (*bus.Time)(s).UnmarshalText(text) }

// MarshalText is its opposite.
func (s Span) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

func (s Span) String() string { return bus.Time(s).String() }

// UnmarshalText reads the steps that are one word.
func (s *Step) UnmarshalText(text []byte) error {
	word := strings.ToLower(strings.TrimSpace(string(text)))
	if s.Reset, s.Finish = word == "reset", word == "finish"; !s.Reset && !s.Finish {
		return fmt.Errorf(`%q is no step: write "reset", "finish", or a key and its value, as in "expect: done"`, text)
	}
	return nil
}

// UnmarshalJSON keeps package json from asking for the one-word form.
func (s *Step) UnmarshalJSON(data []byte) error {
	type fields Step
	return json.Unmarshal(data, (*fields)(s))
}

// String gives the step on one line, as YAML.
func (s Step) String() string {
	var line strings.Builder
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(s) // every field has a JSON form
	return strings.TrimSpace(line.String())
}

// Parse reads the form that String gives, or any other YAML of one step.
func Parse(origin, text string) (step Step, err error) {
	file, err := config.Parse(origin, []byte(text))
	if err == nil {
		err = file.Decode(&step)
	}
	return step, cmp.Or(err, step.validate())
}

// kinds lists the keys that the step has, but for "within".
func (s *Step) kinds() []string {
	return slices.DeleteFunc(givenKeys(*s), func(key string) bool { return key == "within" })
}

// givenKeys lists the keys of those fields of a struct that are set.
func givenKeys(settings any) (keys []string) {
	for field, value := range reflect.ValueOf(settings).Fields() {
		if key := field.Tag.Get("key"); key != "" && !value.IsZero() {
			keys = append(keys, key)
		}
	}
	return keys
}

func (s *Step) waits() bool {
	return cmp.Or(s.Expect, s.Match, s.Screen, s.ScreenMatch) != nil || s.Until != nil || s.Poll != nil
}

// mayBeLeft reports whether a test is sound if the guest ends before this step.
func (s *Step) mayBeLeft() bool {
	return cmp.Or(s.Type, s.Press, s.Release) != nil || cmp.Or(s.Wait, s.At) != nil || s.Finish
}

func (s *Step) validate() error {
	if err := s.fault(); err != nil {
		return s.Place.Errorf("%v", err)
	}
	return nil
}

func (s *Step) fault() error {
	switch kinds := s.kinds(); {
	case len(kinds) == 0:
		return errors.New("this step does nothing")
	case len(kinds) > 1:
		return fmt.Errorf("a step does one thing, and this has %s: start each with its own dash", strings.Join(kinds, " and "))
	case s.Within != nil && !s.waits():
		return fmt.Errorf("%q does not wait for anything, so \"within\" does not apply", kinds[0])
	}
	if text := cmp.Or(s.Expect, s.Match, s.Screen, s.ScreenMatch, s.Screenshot, s.Save); text != nil && *text == "" {
		return fmt.Errorf("%q is empty", s.kinds()[0])
	}
	if pattern := cmp.Or(s.Match, s.ScreenMatch); pattern != nil {
		_, err := regexp.Compile(*pattern)
		return err
	}
	switch signal, access := cmp.Or(s.Check, s.Until, s.Set), cmp.Or(s.Read, s.Poll, s.Write); {
	case signal != nil && (signal.Path == "" || signal.Value == ""):
		return errors.New(`give "signal" and "value"`)
	case access != nil:
		return access.fault(s.Read == nil)
	case s.Inject != nil:
		return s.Inject.mistake()
	}
	return nil
}
