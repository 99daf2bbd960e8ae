package report

import (
	"fmt"
	"io"
	"strings"
)

// How much of a failure a terminal shows.
const (
	shownLines   = 10
	shownColumns = 400
)

var labels = map[Verdict]string{Passed: "ok", Failed: "FAIL", Invalid: "INVALID", Broken: "BROKEN", Skipped: "skip"}

// WriteText writes a line for the result, and below a bad one what explains it.
// Only if verbose are the console and the messages shown in full.
func (r *Result) WriteText(w io.Writer, verbose bool) {
	var b strings.Builder
	fmt.Fprintf(&b, "%-7s %s", labels[r.Verdict], r.Name)
	if r.Digest != "" {
		fmt.Fprintf(&b, "  (%v in %.2f s, %s)", r.Time(), r.WallSeconds, r.Digest)
	}
	if r.Verdict.Bad() {
		b.WriteString(strings.ReplaceAll("\n"+r.Message, "\n", "\n    "))
	} else if r.Message != "" {
		b.WriteString("  " + r.Message)
	}
	b.WriteString("\n")
	writeEnd(&b, "the checker's findings", strings.Join(r.Findings, "\n"), true)
	writeEnd(&b, "riser's messages", r.Log, verbose)
	if verbose || !strings.Contains(r.Message, "the console last showed") {
		writeEnd(&b, "the console", r.Console, verbose)
	}
	if r.Repeat != "" {
		fmt.Fprintln(&b, "    repeat it with:", r.Repeat)
	}
	fmt.Fprint(w, b.String())
}

func writeEnd(w io.Writer, title, text string, whole bool) {
	if strings.TrimSpace(text) == "" {
		return
	}
	lines := strings.Split(strings.TrimRight(text, "\n"), "\n")
	if len(lines) > shownLines && !whole {
		title, lines = title+", at the end", lines[len(lines)-shownLines:]
	}
	fmt.Fprintf(w, "    %s:\n", title)
	for _, line := range lines {
		fmt.Fprintf(w, "      | %.*s\n", shownColumns, line)
	}
}
