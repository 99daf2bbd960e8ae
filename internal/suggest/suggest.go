// Package suggest finds the name that a mistyped name was meant to be.
package suggest

import (
	"fmt"
	"strings"
)

// Longer names are not typed by hand, and would make the search slow.
const maxLength = 100

// Closest returns the candidate nearest to name, ignoring letter case, or "" if
// none is near enough to be a slip. The order of the candidates does not matter.
func Closest(name string, candidates []string) string {
	if len(name) > maxLength {
		return ""
	}
	folded := strings.ToLower(name)
	best, limit := "", min(len(name)/3, 3)
	for _, candidate := range candidates {
		if candidate == name || max(len(candidate)-len(name), len(name)-len(candidate)) > limit {
			continue
		}
		d := distance(folded, strings.ToLower(candidate))
		if d < limit || d == limit && (best == "" || candidate < best) {
			best, limit = candidate, d
		}
	}
	return best
}

// Hint returns `did you mean "x"?` for the Closest candidate, or "".
func Hint(name string, candidates []string) string {
	if best := Closest(name, candidates); best != "" {
		return fmt.Sprintf("did you mean %q?", best)
	}
	return ""
}

// distance counts the insertions, deletions, replacements and swaps of
// neighbours that turn a into b.
func distance(a, b string) int {
	n := len(b) + 1
	rows := make([]int, 3*n)
	older, previous, row := rows[:n], rows[n:2*n], rows[2*n:]
	for j := range row {
		row[j] = j
	}
	for i := 1; i <= len(a); i++ {
		older, previous, row = previous, row, older
		row[0] = i
		for j := 1; j <= len(b); j++ {
			replace := previous[j-1]
			if a[i-1] != b[j-1] {
				replace++
			}
			row[j] = min(replace, previous[j]+1, row[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
	}
	return row[len(b)]
}
