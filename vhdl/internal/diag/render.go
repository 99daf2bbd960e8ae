package diag

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/riser-sim/riser/vhdl/internal/source"
)

// A line longer than maxWidth characters is shown from leadIn characters before the place.
const (
	maxWidth = 160
	leadIn   = 60
	ellipsis = "..."
)

// Render returns all the diagnostics as text.
func (l *List) Render(files *source.Set) string {
	var out strings.Builder
	for _, d := range l.kept {
		out.WriteString(d.Render(files))
	}
	return out.String()
}

// Render returns d as lines of text, each with its line end:
//
//	card.vhd:41:14: error: "dat_o" is not declared
//	   41 |       ad <= dat_o;
//	      |             ^^^^^ did you mean "data_o"?
func (d *Diagnostic) Render(files *source.Set) string {
	var out strings.Builder
	out.WriteString(heading(files, d.Span, d.Severity.String(), d.Message))
	out.WriteString(Excerpt(files, d.Span, d.Hint))
	for _, note := range d.Notes {
		if note.Span.IsValid() {
			out.WriteString(heading(files, note.Span, "note", note.Message))
			out.WriteString(Excerpt(files, note.Span, ""))
		} else {
			fmt.Fprintf(&out, "  %s\n", note.Message)
		}
	}
	if d.Clause != "" {
		fmt.Fprintf(&out, "  see %s\n", d.Clause)
	}
	return out.String()
}

func heading(files *source.Set, span source.Span, kind, message string) string {
	if place := files.Position(span.Start).String(); place != "" {
		return fmt.Sprintf("%s: %s: %s\n", place, kind, message)
	}
	return fmt.Sprintf("%s: %s\n", kind, message)
}

// Excerpt returns the line on which span starts, underlined and followed by the hint.
func Excerpt(files *source.Set, span source.Span, hint string) string {
	file := files.File(span.Start)
	if file == nil {
		if hint == "" {
			return ""
		}
		return "  " + hint + "\n"
	}
	at := files.Position(span.Start)
	line, start := window(file.Line(at.Line), at.Column-1)
	marked, _, _ := strings.Cut(files.Text(span), "\n")
	width := max(1, min(utf8.RuneCountInString(marked), len(line)-start))

	// Tabs are repeated under the line, so the marks align whatever their width.
	indent := strings.Map(func(r rune) rune {
		if r == '\t' {
			return r
		}
		return ' '
	}, string(line[:start]))
	number := fmt.Sprintf("%5d", at.Line)
	marks := strings.TrimRight(strings.Repeat("^", width)+" "+hint, " ")
	return fmt.Sprintf("%s | %s\n%*s | %s%s\n", number, string(line), len(number), "", indent, marks)
}

// window returns the printable part of a line around a column, and the column within it.
func window(text string, column int) ([]rune, int) {
	var line []rune
	first := 0
	if column > leadIn && utf8.RuneCountInString(text) > maxWidth {
		first, line = column-leadIn, []rune(ellipsis)
	}
	start, index := len(line)+column-first, -1
	for _, r := range text {
		if index++; index < first {
			continue
		}
		if index-first == maxWidth {
			return append(line, []rune(ellipsis)...), start
		}
		if r != '\t' && !unicode.IsGraphic(r) {
			r = unicode.ReplacementChar
		}
		line = append(line, r)
	}
	return line, start
}
