package sem

import (
	"fmt"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// checker is a place in the text. An inner place is a changed copy.
type checker struct {
	*Design
	unit  *unit
	head  *tree.LibraryUnit // collects the packages that are named
	scope *scope
	owner tree.Decl // the Parent of what is declared here

	decls   *[]tree.Decl // where declarations are listed
	signals *[]tree.Decl // where implicit signals are listed; nil if there is no such place

	sub     *subprogram   // the innermost around this place
	process *tree.Process // likewise
	loop    *loop         // likewise, within sub or process

	rules08 bool // the rules of VHDL-2008 apply
	strict  bool
	certain bool // what stands here is evaluated whenever its unit is elaborated

	generic bool       // within a generic unit whose generics are opaque
	copyFor *expansion // the instance for which a generic unit is being checked again

	// formal is the name that denotes a formal, in the association being checked.
	formal       *syntax.Ident
	formalObject *tree.Object
}

// spanner is any node, of the syntax or of the tree.
type spanner interface{ Span() source.Span }

func loc(at spanner) tree.Loc { return tree.Loc(at.Span()) }

func typed(at spanner, t *tree.Type) tree.Typed { return tree.Typed{Loc: loc(at), T: t} }

func (c *checker) named(id *syntax.Ident) tree.Named {
	return tree.Named{Loc: loc(id), Name: id.Name, Parent: c.owner}
}

// at returns a checker like c in another scope.
func (c *checker) at(s *scope) *checker {
	inner := *c
	inner.scope = s
	return &inner
}

// enter returns a checker within the declarative region of owner, which lists its declarations in decls.
func (c *checker) enter(owner *symbol, decls *[]tree.Decl) *checker {
	inner := c.at(&scope{parent: c.scope, owner: owner})
	inner.owner, inner.decls = owner.decl, decls
	return inner
}

// list adds a declaration to those that are elaborated.
func (c *checker) list(decl tree.Decl) { *c.decls = append(*c.decls, decl) }

func (c *checker) errorf(at spanner, format string, args ...any) *diag.Diagnostic {
	if earlier := c.genericErrors[at.Span()]; earlier != nil && c.copyFor != nil {
		c.diags.Add(earlier) // counts, and is not shown again
		return &diag.Diagnostic{}
	}
	report := c.diags.Errorf(at.Span(), format, args...)
	if c.copyFor != nil {
		report.Notef(c.copyFor.at, "in this instance")
	} else if c.generic {
		c.genericErrors[at.Span()] = report
	}
	return report
}

// isQuiet reports whether warnings would mean nothing to the user, or be repeats.
func (c *checker) isQuiet() bool { return c.unit.builtin || c.copyFor != nil }

func (c *checker) warnf(at spanner, format string, args ...any) *diag.Diagnostic {
	if c.isQuiet() {
		return &diag.Diagnostic{}
	}
	return c.diags.Warnf(at.Span(), format, args...)
}

// tolerate reports a breach of a rule that vendor tools do not enforce.
func (c *checker) tolerate(at spanner, format string, args ...any) *diag.Diagnostic {
	switch {
	case c.isQuiet():
		return &diag.Diagnostic{}
	case c.strict:
		return c.errorf(at, format, args...)
	case c.tolerated[format]:
		return &diag.Diagnostic{}
	}
	c.tolerated[format] = true
	return c.warnf(at, format, args...).Hintf("accepted, here and elsewhere, without --strict")
}

// willFail reports something that is an error if it is ever evaluated.
func (c *checker) willFail(at spanner, format string, args ...any) *diag.Diagnostic {
	if !c.isQuiet() && (c.strict || c.certain) {
		return c.errorf(at, format, args...)
	}
	return c.warnf(at, format, args...).Hintf("this fails if it is ever evaluated")
}

// needs08 reports a use of what only VHDL-2008 allows.
func (c *checker) needs08(at spanner, what string) {
	if !c.rules08 {
		c.errorf(at, "%s needs VHDL-2008", what).Hintf("use --std 08")
	}
}

// quote returns a designator as messages show it.
func quote(name string) string {
	if strings.HasPrefix(name, `"`) || strings.HasPrefix(name, "'") {
		return name
	}
	return `"` + name + `"`
}

// maxExcerpt is the longest source text that a message repeats.
const maxExcerpt = 40

// text returns the source of a node for a message.
func (c *checker) text(at spanner) string {
	text := c.files.Text(at.Span())
	if text == "" || len(text) > maxExcerpt || strings.Contains(text, "\n") {
		return "this"
	}
	return quote(text)
}

// count returns "1 index" or "2 indexes".
func count[N int | int64](n N, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

// maxListed is how many things a message lists.
const maxListed = 8

// enumerate returns "a, b or c", with the given last conjunction.
func enumerate(items []string, conjunction string) string {
	if len(items) > maxListed {
		items = append(items[:maxListed-1:maxListed-1], fmt.Sprintf("%d more", len(items)-maxListed+1))
	}
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	last := len(items) - 1
	return strings.Join(items[:last], ", ") + " " + conjunction + " " + items[last]
}

// article returns a noun with "a" or "an".
func article(noun string) string {
	if strings.ContainsAny(noun[:1], "aeio") {
		return "an " + noun
	}
	return "a " + noun
}
