// Package pathglob reads the patterns by which users choose signals and quantities.
package pathglob

import (
	"regexp"
	"strings"
)

// Compile returns the matcher of a pattern, in which * stands for any text and
// letter case does not count. It takes a path and all that is below it.
func Compile(pattern string) *regexp.Regexp {
	parts := strings.Split(strings.ToValidUTF8(strings.TrimSpace(pattern), "?"), "*")
	for i, part := range parts {
		parts[i] = regexp.QuoteMeta(part)
	}
	return regexp.MustCompile(`(?i)^` + strings.Join(parts, ".*") + `($|[.(])`)
}
