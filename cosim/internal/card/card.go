// Package card turns the cards that a user names into the VHDL of a machine.
//
// [Resolve] finds what each name stands for and reads its sources. Once those
// are compiled, [Generate] picks each card's entity, matches its ports with the
// PCI lines, by name or as its [Description] says, and writes the system that
// joins the PC, the converter and the cards.
package card

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/riser-sim/riser/cosim/internal/foreign"
	"github.com/riser-sim/riser/cosim/internal/kind"
	"github.com/riser-sim/riser/internal/design"
	"github.com/riser-sim/riser/internal/suggest"
	"github.com/riser-sim/riser/vhdl"
)

// A Card is one item of --card.
type Card struct {
	Given       string // as the user wrote it
	Description Description

	// Plugin is the path of the program or library that holds the card. Whoever
	// starts it sets Model.
	Plugin string

	// Model names the native component that is the card, and is empty for VHDL.
	Model string

	// Name and Slot are set by Generate.
	Name string
	Slot int

	library string // that holds its entity
	shipped bool
}

// A Set is the cards of a machine, and the VHDL that they bring.
type Set struct {
	Cards   []*Card
	Sources []vhdl.Source

	libraries map[string]string // of cards, by the files in them
	read      map[[2]string]bool
}

// Resolve reads the cards. A bare name is a shipped card, else a path, else a
// plugin in one of the folders. Sources that are in use anyway, from the named
// libraries, are not read again; those of "work" serve every VHDL card.
func Resolve(names, pluginFolders []string, libraries []vhdl.Source) (*Set, error) {
	s := &Set{libraries: map[string]string{}, read: map[[2]string]bool{}}
	s.add(libraries)
	common := slices.DeleteFunc(slices.Clone(libraries), func(source vhdl.Source) bool { return !isWork(source.Library) })
	for _, name := range names {
		c, err := locate(name, pluginFolders)
		if err == nil && !c.shipped && c.Plugin == "" {
			err = s.readSources(c, common)
		}
		if err != nil {
			return nil, err
		}
		s.Cards = append(s.Cards, c)
	}
	return s, nil
}

// Uses reports whether a shipped card is among the cards.
func (s *Set) Uses(shipped string) bool {
	return slices.ContainsFunc(s.Cards, func(c *Card) bool { return c.shipped && c.Description.Top == shipped })
}

// Standard returns the edition of VHDL that the cards' descriptions ask for, if they agree.
func (s *Set) Standard() vhdl.Standard {
	var wanted []vhdl.Standard
	for _, c := range s.Cards {
		if !c.shipped && c.Plugin == "" {
			wanted = append(wanted, design.StandardOf(c.Description.Standard))
		}
	}
	if wanted = slices.Compact(wanted); len(wanted) == 1 {
		return wanted[0]
	}
	return vhdl.AnyStandard
}

// ZeroRegisters reports whether a description asks for registers that power up as zero.
func (s *Set) ZeroRegisters() bool {
	return slices.ContainsFunc(s.Cards, func(c *Card) bool { return c.Description.ZeroRegisters })
}

func isWork(library string) bool { return library == "" || strings.EqualFold(library, "work") }

func locate(name string, pluginFolders []string) (*Card, error) {
	c := &Card{Given: name}
	if word := strings.ToLower(name); slices.Contains(Shipped(), word) {
		c.shipped, c.library, c.Model = true, foreign.Library, native[word]
		c.Description = Description{Name: word, Top: word}
		return c, nil
	}
	info, err := os.Stat(name)
	if err != nil {
		c.Plugin, err = search("card", name, Shipped(), pluginFolders)
		return c, err
	}
	if err := kind.Expect(name, "a card", kind.VHDL, kind.Settings, kind.Plugin); err != nil {
		return nil, err
	}
	switch {
	case info.IsDir():
		if described := descriptionIn(name); described != "" {
			return c, c.describe(described, pluginFolders)
		}
	case kind.Of(name) == kind.Settings:
		return c, c.describe(name, pluginFolders)
	case kind.Of(name) == kind.Plugin:
		c.Plugin = name
		return c, nil
	}
	c.Description.Sources = []string{name}
	return c, nil
}

// pluginIn returns a plugin that lies in a folder, or "".
func pluginIn(folder string) string {
	for _, file := range filesIn(folder) {
		if path := filepath.Join(folder, file); kind.Of(path) == kind.Plugin {
			return path
		}
	}
	return ""
}

// search finds a plugin by its bare name, or explains that there is no such card or plugin.
func search(noun, name string, known, pluginFolders []string) (string, error) {
	if strings.ContainsRune(name, filepath.Separator) || filepath.Ext(name) != "" && len(pluginFolders) == 0 {
		near := suggest.Closest(filepath.Base(name), filesIn(filepath.Dir(name)))
		if near == "" {
			return "", fmt.Errorf("cannot read %s %s: no such file or folder", noun, name)
		}
		return "", fmt.Errorf("cannot read %s %s: no such file or folder; did you mean %q?", noun, name, filepath.Join(filepath.Dir(name), near))
	}
	var unread error
	for _, folder := range pluginFolders {
		if _, err := os.ReadDir(folder); err != nil {
			unread = fmt.Errorf("cannot look for %s %q in the plugin folder %s: %w", noun, name, folder, errors.Unwrap(err))
		}
		for _, file := range filesIn(folder) {
			bare := strings.TrimSuffix(file, filepath.Ext(file))
			path := filepath.Join(folder, file)
			if kind.Of(path) != kind.Plugin {
				continue
			}
			if file == name || bare == name {
				return path, nil
			}
			known = append(known, bare)
		}
	}
	if unread != nil {
		return "", unread
	}
	for _, file := range filesIn(".") {
		if strings.EqualFold(strings.TrimSuffix(file, filepath.Ext(file)), name) {
			return "", fmt.Errorf("there is no %s called %q; did you mean %q?", noun, name, file)
		}
	}
	if hint := suggest.Hint(name, append(known, filesIn(".")...)); hint != "" {
		return "", fmt.Errorf("there is no %s called %q; %s", noun, name, hint)
	}
	if noun == "plugin" {
		return "", fmt.Errorf("there is no plugin called %q: give its path, or its folder with --plugin-dir", name)
	}
	return "", fmt.Errorf("there is no card called %q: give a VHDL file or folder, a card description, a plugin, or one of %s",
		name, strings.Join(known, ", "))
}

func filesIn(folder string) []string {
	entries, _ := os.ReadDir(folder)
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names
}

// readSources puts the first card in the library work and each other one in a
// library of its own, so that two versions of one card can share a bus.
func (s *Set) readSources(c *Card, common []vhdl.Source) error {
	d := &c.Description
	own, err := vhdl.ReadSources("", d.Sources...)
	if err != nil {
		if plugin := pluginIn(c.Given); plugin != "" {
			return fmt.Errorf("%w; if the card is a plugin, name its file, as in --card %s", err, plugin)
		}
		return d.explain(err)
	}
	named, err := design.ReadLibraries(d.Libraries)
	if err != nil {
		return d.explain(err)
	}
	all := slices.Concat(common, own, named)
	var files strings.Builder
	for _, source := range all {
		if isWork(source.Library) {
			files.WriteString(identity(source) + "\x00")
		}
	}
	if c.library = s.libraries[files.String()]; c.library == "" {
		if c.library = "work"; len(s.libraries) > 0 {
			c.library = fmt.Sprintf("work_%d", len(s.libraries)+1)
		}
		s.libraries[files.String()] = c.library
	}
	for i := range all {
		if isWork(all[i].Library) {
			all[i].Library = c.library
		}
	}
	s.add(all)
	return nil
}

func (s *Set) add(sources []vhdl.Source) {
	for _, source := range sources {
		source.Library = strings.ToLower(source.Library)
		if key := [2]string{source.Library, identity(source)}; !s.read[key] {
			s.read[key] = true
			s.Sources = append(s.Sources, source)
		}
	}
}

func identity(source vhdl.Source) string {
	path, _ := filepath.Abs(source.Name)
	return path
}
