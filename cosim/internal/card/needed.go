package card

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/riser-sim/riser/internal/text"
)

var (
	comment    = regexp.MustCompile(`--[^\r\n]*`)
	entityHead = regexp.MustCompile(`(?is)\bentity\s+(\w+)\s+is\b(.*?)\bend\b`)
)

// Needed lists the units that the cards may be or use, as [vhdl.Options] takes
// them. A project's folder often holds files for other tools and other boards,
// and those must not keep its card from compiling.
func (s *Set) Needed(top string) []string {
	needed := []string{}
	for _, c := range s.Cards {
		if !c.shipped && c.Plugin == "" {
			needed = append(needed, s.possibleTops(c, cmp.Or(c.Description.Top, top))...)
		}
		for _, component := range c.Description.Components {
			needed = append(needed, c.qualified(component.Entity))
		}
		for _, name := range c.Description.Use {
			if parts := strings.Split(name, "."); len(parts) > 1 {
				needed = append(needed, c.qualified(parts[0]+"."+parts[1]))
			}
		}
	}
	return needed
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
	if strings.Contains(top, ".") {
		return []string{c.qualified(top)}
	}
	var tops []string
	for _, source := range s.Sources {
		if source.Library != c.library && (top == "" || !slices.Contains(c.libraries(), source.Library)) {
			continue
		}
		if !source.Found && top == "" {
			continue
		}
		for _, head := range entityHead.FindAllStringSubmatch(comment.ReplaceAllString(string(text.Decode(source.Data)), ""), -1) {
			if name := strings.ToLower(head[1]); strings.EqualFold(name, top) || top == "" && strings.Contains(strings.ToLower(head[2]), "frame") && mentionsPCI(head[2]) {
				tops = append(tops, source.Library+"."+name)
			}
		}
	}
	if tops == nil {
		return []string{c.library + ".all"}
	}
	return tops
}

// mentionsPCI tells a PCI card's ports from those of a video or network core, which have frames too.
func mentionsPCI(ports string) bool {
	ports = strings.ToLower(ports)
	return strings.Contains(ports, "rdy") || strings.Contains(ports, "devsel")
}

// libraries lists those in which a card's entity may be, its own first.
func (c *Card) libraries() []string {
	libraries := []string{c.library}
	for _, name := range sortedKeys(c.Description.Libraries) {
		libraries = append(libraries, strings.ToLower(name))
	}
	return libraries
}
