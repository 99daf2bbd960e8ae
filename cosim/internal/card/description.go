package card

import (
	"fmt"
	"math/big"
	"path/filepath"
	"slices"
	"strings"

	"github.com/riser-sim/riser/bus"
	"github.com/riser-sim/riser/internal/config"
	"github.com/riser-sim/riser/internal/design"
)

// descriptionVersion is the format of card descriptions. A file with no version has this one.
const descriptionVersion = 1

var descriptionTypes = []string{".yaml", ".yml", ".toml", ".json"}

// A Description is a file that says how to plug in a card. docs/cards.md is its manual.
type Description struct {
	Place config.Place

	Version   int                 `key:"version"`
	Name      string              `key:"name"`
	Sources   []string            `key:"sources,source" as:"path"`
	Libraries map[string][]string `key:"libraries,library" as:"path"`
	Plugin    string              `key:"plugin" as:"card"`
	Standard  string              `key:"std" of:"93,08,1993,2008"`
	Top       string              `key:"top"`
	Generics  map[string]Text     `key:"generics,generic"`
	Slot      *int                `key:"slot"`
	Settle    bus.Time            `key:"settle"`

	ZeroRegisters bool `key:"zero-registers"`

	Pins       map[string]Pin    `key:"pins"`
	Ties       map[string]Text   `key:"tie,ties"`
	Clocks     map[string]Period `key:"clocks"`
	Use        []string          `key:"use"`
	Components []Component       `key:"components"`
}

// Text is a value that can be blamed.
type Text struct {
	Place config.Place
	Value string
}

// UnmarshalText keeps the text as it is.
func (t *Text) UnmarshalText(text []byte) error {
	t.Value = string(text)
	return nil
}

// A Pin gives the ports of a card that stand for one PCI line. Each is a port or
// a part of one, after "not" if its polarity is the opposite of the line's; an
// enable has "not" if it drives the line when low.
type Pin struct {
	Place config.Place
	Whole string

	In     string `key:"in"`
	Out    string `key:"out"`
	Enable string `key:"enable"`
}

// UnmarshalText reads the short form, which is one port.
func (p *Pin) UnmarshalText(text []byte) error {
	p.Whole = string(text)
	return nil
}

// String gives the pin as a description would.
func (p Pin) String() string {
	var parts []string
	for _, part := range [][2]string{{"in", p.In}, {"out", p.Out}, {"enable", p.Enable}} {
		if part[1] != "" {
			parts = append(parts, part[0]+": "+part[1])
		}
	}
	if parts == nil {
		return p.Whole
	}
	return "{" + strings.Join(parts, ", ") + "}"
}

// A Period is that of an extra clock.
type Period struct {
	Place config.Place
	Time  bus.Time
}

var frequency = lazyPattern(`^(\d{1,15}(?:\.\d{1,15})?)\s*([kmg]?)hz$`)

// UnmarshalText reads a period, or a frequency, whose period is rounded to a picosecond.
func (p *Period) UnmarshalText(text []byte) (err error) {
	if parts := frequency().FindStringSubmatch(strings.ToLower(strings.TrimSpace(string(text)))); parts == nil {
		p.Time, err = bus.ParseTime(string(text))
	} else if hertz, _ := new(big.Rat).SetString(parts[1]); hertz.Sign() > 0 {
		cycle := big.NewRat(int64(bus.Second)/map[string]int64{"": 1, "k": 1e3, "m": 1e6, "g": 1e9}[parts[2]], 1)
		p.Time, err = bus.ParseTime(cycle.Quo(cycle, hertz).FloatString(0) + "ps")
	}
	if err != nil || p.Time < 2 {
		return fmt.Errorf("%q is no clock: give a period of 2 ps or more, as in 20ns, or a frequency, as in 50MHz", text)
	}
	return nil
}

// A Component is an entity, native or VHDL, that is joined to a card's other pins.
type Component struct {
	Place config.Place

	Entity   string          `key:"entity"`
	Plugin   string          `key:"plugin" as:"card"`
	Name     string          `key:"name"`
	Generics map[string]Text `key:"generics,generic"`
	Ports    map[string]Text `key:"ports"`
}

// descriptionIn returns the path of a folder's own description, or "".
func descriptionIn(folder string) string {
	for _, name := range filesIn(folder) {
		if extension, ok := strings.CutPrefix(strings.ToLower(name), "card"); ok && slices.Contains(descriptionTypes, extension) {
			return filepath.Join(folder, name)
		}
	}
	return ""
}

func (c *Card) describe(path string, pluginFolders []string) error {
	file, err := config.Read(path)
	if err != nil {
		return err
	}
	d := &c.Description
	if err := file.CheckVersion(descriptionVersion); err != nil {
		return err
	}
	if err := file.Decode(d); err != nil {
		return err
	}
	hasVHDL := len(d.Sources) > 0 || len(d.Libraries) > 0
	switch {
	case hasVHDL == (d.Plugin != ""):
		return fmt.Errorf("%s: a card description needs either \"sources\", a list of VHDL files and folders, or \"plugin\"", path)
	case d.Name != "" && !design.IsIdentifier(strings.ReplaceAll(d.Name, "-", "_")):
		return file.PlaceOf("name").Errorf("%q cannot name a card: use letters, digits and single underscores", d.Name)
	case d.Slot != nil && (*d.Slot < firstSlot || *d.Slot > lastSlot):
		return file.PlaceOf("slot").Errorf("there is no slot %d: cards go in slots %d to %d", *d.Slot, firstSlot, lastSlot)
	case d.Settle > maxSettle:
		return file.PlaceOf("settle").Errorf("a card may take %v after reset, not %v", maxSettle, d.Settle)
	}
	if c.Plugin, err = PluginPath(d.Plugin, pluginFolders); err != nil {
		return d.explain(err)
	}
	for i := range d.Components {
		component := &d.Components[i]
		if component.Plugin, err = PluginPath(component.Plugin, pluginFolders); err != nil {
			return component.Place.Errorf("%v", err)
		}
	}
	return nil
}

// explain adds the description's name, if there is one, to an error.
func (d *Description) explain(err error) error {
	if path := d.Place.Path(); path != "" {
		return fmt.Errorf("%s: %w", path, err)
	}
	return err
}
