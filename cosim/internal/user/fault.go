package user

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/riser-sim/riser/internal/config"
)

// A Fault has one target: Signal, Memory, Register, PCI, Interrupt or Sector.
// docs/faults.md is the manual. Snapshots hold faults as JSON, so the names are kept for good.
type Fault struct {
	Place config.Place `json:"-"`

	Signal   string  `key:"signal" json:"signal,omitempty"`
	Memory   *uint64 `key:"memory" json:"memory,omitempty"`
	Register string  `key:"register" json:"register,omitempty"`
	Bit      *uint8  `key:"bit" json:"bit,omitempty"`
	Stuck    string  `key:"stuck" json:"stuck,omitempty"`
	Flip     bool    `key:"flip" json:"flip,omitempty"`

	PCI     string  `key:"pci" of:"data-parity,address-parity,master-abort,target-abort" json:"pci,omitempty"`
	DMA     bool    `key:"dma" json:"dma,omitempty"`
	Address *uint64 `key:"address" json:"address,omitempty"`

	Interrupt string `key:"interrupt" of:"lost,spurious" json:"interrupt,omitempty"`
	Card      string `key:"card" json:"card,omitempty"`

	Sector *int64 `key:"sector" json:"sector,omitempty"`
	Count  int64  `key:"count" json:"count,omitempty"`
	CDROM  bool   `key:"cdrom" json:"cdrom,omitempty"`

	At  *Span `key:"at" json:"at,omitempty"`
	For *Span `key:"for" json:"for,omitempty"`
}

// companions gives the keys that go with each target, beside "at".
var companions = map[string][]string{
	"signal": {"bit", "stuck", "flip", "for"}, "memory": {"bit", "stuck", "flip"}, "register": {"bit", "stuck", "flip"},
	"pci": {"dma", "card", "address"}, "interrupt": {"card", "for"}, "sector": {"count", "cdrom"},
}

// plainFault is a Fault without its methods.
type plainFault Fault

// UnmarshalText reads the form that String gives.
func (f *Fault) UnmarshalText(text []byte) error {
	return config.DecodeWords(string(text), (*plainFault)(f))
}

// UnmarshalJSON keeps package json from asking for that form.
func (f *Fault) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, (*plainFault)(f)) }

// String gives the fault as --inject takes it: "signal=edu.irq stuck=0 at=1ms".
func (f Fault) String() string {
	var words []string
	for field, value := range reflect.ValueOf(f).Fields() {
		key := field.Tag.Get("key")
		if key == "" || value.IsZero() {
			continue
		}
		switch v := reflect.Indirect(value).Interface().(type) {
		case bool:
			words = append(words, key)
		case uint64:
			words = append(words, fmt.Sprintf("%s=%#x", key, v))
		default:
			words = append(words, key+"="+strings.ReplaceAll(fmt.Sprint(v), " ", ""))
		}
	}
	return strings.Join(words, " ")
}

// mistake returns what is wrong with the fault on any machine.
func (f *Fault) mistake() error {
	keys := givenKeys(*f)
	first := slices.IndexFunc(keys, func(key string) bool { return companions[key] != nil })
	if first < 0 {
		return errors.New(`a fault needs one of "signal", "memory", "register", "pci", "interrupt" and "sector"`)
	}
	target := keys[first]
	for _, key := range keys {
		if key != target && key != "at" && !slices.Contains(companions[target], key) {
			return fmt.Errorf("%q does not go with %q, which takes %s and at", key, target, strings.Join(companions[target], ", "))
		}
	}
	isBit, isAbort := slices.Contains(companions[target], "flip"), strings.HasSuffix(f.PCI, "abort")
	switch {
	case isBit && f.Flip == (f.Stuck != ""):
		return errors.New(`give either "stuck" with a value, or "flip"`)
	case isBit && f.Signal == "" && f.Bit == nil:
		return errors.New(`give the "bit"`)
	case isBit && f.Signal == "" && cmp.Or(f.Stuck, "0") != "0" && f.Stuck != "1":
		return fmt.Errorf("a bit is stuck at 0 or at 1, not at %q", f.Stuck)
	case f.Signal != "" && f.Bit != nil && !f.Flip:
		return errors.New(`"bit" goes with "flip"; to hold one bit of a vector, name it, as in "count(3)"`)
	case f.For != nil && (f.Flip || f.Interrupt == "lost"):
		return errors.New(`this fault happens once, so "for" does not apply`)
	case f.PCI != "" && !isAbort && (f.DMA || f.Address != nil || f.Card != ""):
		return errors.New("a parity error hits the next phase that the host drives, and takes no other key")
	case isAbort && (f.DMA && f.Address != nil || !f.DMA && f.Card != ""):
		return errors.New(`choose an access to a card by its "address", or give "dma" and the "card" that starts one`)
	case f.Count < 0:
		return errors.New(`"count" is negative`)
	}
	return nil
}
