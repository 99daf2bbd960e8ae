package card

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/riser-sim/riser/cosim/internal/foreign"
	"github.com/riser-sim/riser/internal/text"
	"github.com/riser-sim/riser/vhdl"
)

var (
	comment    = lazyPattern(`--[^\r\n]*`)
	entityHead = lazyPattern(`(?s)\bentity\s+(\w+)\s+is\b(.*?)\bend\b`)
	recordType = lazyPattern(`(?s)\btype\s+(\w+)\s+is\s+record\b(.*?)\bend\b`)
)

// Needed lists the units that the cards and their system may use, as [vhdl.Options] takes
// them. A project's folder often holds files for other tools and other boards,
// and those must not keep its card from compiling.
func (s *Set) Needed(top string) []string {
	const own = foreign.Library + "."
	needed := []string{own + "pc", own + "user_link"}
	for _, c := range s.Cards {
		switch {
		case c.Model != "":
			needed = append(needed, own+c.Model)
		case c.shipped:
			needed = append(needed, own+"pci_converter", own+c.Description.Top, own+c.Description.Top+"_slot")
		default:
			needed = append(append(needed, own+"pci_converter"), s.possibleTops(c, cmp.Or(c.Description.Top, top))...)
		}
		for _, component := range c.Description.Components {
			needed = append(needed, own+"all", c.qualified(component.Entity))
		}
		for _, name := range c.Description.Use {
			if parts := strings.Split(name, "."); len(parts) > 1 {
				needed = append(needed, c.qualified(parts[0]+"."+parts[1]))
			}
		}
	}
	return needed
}

// FolderHint returns a line for a card that was given as one file and may have more, or "".
func (s *Set) FolderHint() string {
	for _, c := range s.Cards {
		if extension := strings.ToLower(filepath.Ext(c.Given)); extension == ".vhd" || extension == ".vhdl" {
			return "\nfor a card of several files, give their folder: " + filepath.Dir(c.Given)
		}
	}
	return ""
}

// qualified puts the card's own library in the place of "work".
func (c *Card) qualified(name string) string {
	name = strings.ToLower(name)
	if rest, ok := strings.CutPrefix(name, "work."); ok {
		return c.library + "." + rest
	}
	return name
}

// possibleTops looks at the text alone. Where that finds nothing, all is compiled, for the sake of a good message.
func (s *Set) possibleTops(c *Card, top string) []string {
	switch {
	case !slices.ContainsFunc(s.Sources, func(source vhdl.Source) bool { return source.Found }):
		return nil
	case strings.Contains(top, "."):
		return []string{c.qualified(top)}
	}
	texts := make([]string, len(s.Sources))
	for i, source := range s.Sources {
		if slices.Contains(c.libraries(), source.Library) {
			texts[i] = comment().ReplaceAllString(strings.ToLower(string(text.Decode(source.Data))), "")
		}
	}
	var records, tops []string
	for _, code := range texts {
		for _, record := range matchesIn(code, recordType(), top == "" && mentionsPCI(code)) {
			if mentionsPCI(record[2]) {
				records = append(records, record[1])
			}
		}
	}
	for i, code := range texts {
		library := s.Sources[i].Library
		for _, head := range matchesIn(code, entityHead(), top == "" && library == c.library || top != "" && strings.Contains(code, strings.ToLower(top))) {
			hasRecord := slices.ContainsFunc(records, func(name string) bool { return strings.Contains(head[2], name) })
			if strings.EqualFold(head[1], top) || top == "" && (mentionsPCI(head[2]) || hasRecord) {
				tops = append(tops, library+"."+head[1])
			}
		}
	}
	if tops == nil {
		return []string{c.library + ".all"}
	}
	return tops
}

// matchesIn spares the search of a text that is known to hold nothing of use.
func matchesIn(code string, pattern *regexp.Regexp, worthIt bool) [][]string {
	if !worthIt {
		return nil
	}
	return pattern.FindAllStringSubmatch(code, -1)
}

// mentionsPCI tells PCI's pins from those of a video or network core, which has frames too.
func mentionsPCI(code string) bool {
	return strings.Contains(code, "frame") && (strings.Contains(code, "rdy") || strings.Contains(code, "devsel"))
}

// libraries lists those in which a card's entity may be, its own first.
func (c *Card) libraries() []string {
	libraries := []string{c.library}
	for _, name := range sortedKeys(c.Description.Libraries) {
		libraries = append(libraries, strings.ToLower(name))
	}
	return libraries
}
