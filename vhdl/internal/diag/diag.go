// Package diag collects errors and warnings about source text and prints them
// with the line they concern.
//
// A pass reports into a List and goes on; the caller asks HasErrors when the
// pass is over. Reports chain:
//
//	list.Errorf(span, "%q is not declared", name).Suggest(name, visible)
package diag

import (
	"fmt"

	"github.com/riser-sim/riser/internal/suggest"
	"github.com/riser-sim/riser/vhdl/internal/source"
)

// Severity says whether a diagnostic stops the compilation.
type Severity uint8

// The severities.
const (
	Error Severity = iota
	Warning
)

func (s Severity) String() string {
	if s == Warning {
		return "warning"
	}
	return "error"
}

// Diagnostic is one error or warning.
type Diagnostic struct {
	Severity Severity
	Span     source.Span // may be zero
	Message  string
	Hint     string // what to do, printed beside the underlined text
	Clause   string // where the standard has the rule, such as "IEEE 1076-2008, 10.2"
	Notes    []Note

	// Kind is the same for warnings that differ only in their place and names.
	Kind string
}

// Note is a further fact, often about another place.
type Note struct {
	Span    source.Span // may be zero
	Message string
}

// Hintf sets the hint.
func (d *Diagnostic) Hintf(format string, args ...any) *Diagnostic {
	d.Hint = fmt.Sprintf(format, args...)
	return d
}

// Notef adds a note.
func (d *Diagnostic) Notef(span source.Span, format string, args ...any) *Diagnostic {
	d.Notes = append(d.Notes, Note{span, fmt.Sprintf(format, args...)})
	return d
}

// Cite names the clause of IEEE 1076-2008 that has the rule, such as "10.2".
func (d *Diagnostic) Cite(clause string) *Diagnostic {
	d.Clause = "IEEE 1076-2008, " + clause
	return d
}

// Suggest sets the hint to the candidate that name is a near miss of, if there is one.
func (d *Diagnostic) Suggest(name string, candidates []string) *Diagnostic {
	if hint := suggest.Hint(name, candidates); hint != "" {
		d.Hint = hint
	}
	return d
}

// MaxKept is how many errors, and how many warnings of each kind, a List keeps.
const MaxKept = 100

// List is the diagnostics of one run, in the order reported. The zero List is
// empty and ready to use. It keeps one of several equal reports, as arise when
// the same text is checked once for each instance.
type List struct {
	kept     []*Diagnostic
	seen     map[identity]bool
	distinct map[class]int
	errors   int
}

// class is what is counted together.
type class struct {
	severity Severity
	kind     string
}

type identity struct {
	severity Severity
	span     source.Span
	message  string
}

// Errorf reports an error.
func (l *List) Errorf(span source.Span, format string, args ...any) *Diagnostic {
	return l.Add(&Diagnostic{Severity: Error, Span: span, Message: fmt.Sprintf(format, args...)})
}

// Warnf reports a warning.
func (l *List) Warnf(span source.Span, format string, args ...any) *Diagnostic {
	return l.Add(&Diagnostic{Severity: Warning, Span: span, Message: fmt.Sprintf(format, args...), Kind: format})
}

// Add reports d and returns it.
func (l *List) Add(d *Diagnostic) *Diagnostic {
	if d.Severity == Error {
		l.errors++
	}
	id, counted := identity{d.Severity, d.Span, d.Message}, class{d.Severity, d.Kind}
	if l.seen[id] || l.distinct[counted] > MaxKept {
		return d
	}
	if l.seen == nil {
		l.seen, l.distinct = map[identity]bool{}, map[class]int{}
	}
	l.seen[id] = true
	if l.distinct[counted]++; l.distinct[counted] <= MaxKept {
		l.kept = append(l.kept, d)
		return d
	}
	what := map[Severity]string{Error: "errors", Warning: "warnings of a kind"}[d.Severity]
	l.kept = append(l.kept, &Diagnostic{Severity: d.Severity, Message: fmt.Sprintf("only the first %d %s are shown", MaxKept, what), Kind: d.Kind})
	return d
}

// All returns the diagnostics that were kept.
func (l *List) All() []*Diagnostic { return l.kept }

// HasErrors reports whether any error was reported.
func (l *List) HasErrors() bool { return l.errors > 0 }

// ErrorCount counts every error reported, kept or not, so that a pass can tell
// whether one of its steps failed.
func (l *List) ErrorCount() int { return l.errors }

// Full reports whether further errors are dropped, so that a pass may as well stop.
func (l *List) Full() bool { return l.distinct[class{severity: Error}] > MaxKept }
