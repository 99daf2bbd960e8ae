package stdlib

import (
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
)

// expander turns a template into VHDL. A line that starts with # is a directive:
//
//	#each $A $B in a1 b1, a2 b2   repeats the lines up to #end, with each set of replacements
//	#define $A text               replaces $A in the parts that are included from here on
//	#if 1993, #if 2008, #if a = b keeps the lines up to #else or #end, or those after #else
//	#include name                 stands for parts/name.tmpl
//	#components library           stands for a component declaration of each entity of the library
//	#body                         ends the declaration and starts the body
//	#public, #private             say whether the subprograms that follow are exported
//	#headings                     stands for the declarations of the exported subprograms
//
// An exported subprogram starts at an indent of two spaces, and its heading ends a line with "is".
type expander struct {
	edition           string
	declaration, body strings.Builder
	headings          strings.Builder
	bindings          []binding // of #define, and of the enclosing #each directives

	inBody, public, inHeading bool
}

const headingsMark = "#headings\n"

func expand(template string, std syntax.Std) (declaration, body string) {
	e := &expander{edition: "2008"}
	if std == syntax.Std93 {
		e.edition = "1993"
	}
	e.text(template)
	return strings.Replace(e.declaration.String(), headingsMark, e.headings.String(), 1), e.body.String()
}

func (e *expander) text(text string) {
	for text != "" {
		line := firstLine(text)
		text = text[len(line):]
		if line[0] == '#' && line != headingsMark {
			text = e.directive(strings.TrimSpace(line), text)
		} else {
			e.emit(line)
		}
	}
}

func firstLine(text string) string {
	if n := strings.IndexByte(text, '\n'); n >= 0 {
		return text[:n+1]
	}
	return text
}

// directive obeys a line, and returns what is left of the text after it.
func (e *expander) directive(line, rest string) string {
	switch name, argument, _ := strings.Cut(line, " "); name {
	case "#each":
		block, _, after := cutBlock(rest)
		e.each(argument, block)
		return after
	case "#define":
		variable, value, _ := strings.Cut(argument, " ")
		e.bindings = append(e.bindings, binding{variable, value})
	case "#if":
		block, otherwise, after := cutBlock(rest)
		if a, b, _ := strings.Cut(argument, " = "); a != b && argument != e.edition {
			block = otherwise
		}
		e.text(block)
		return after
	case "#include":
		part, err := files.ReadFile("parts/" + argument + extension)
		if err != nil {
			panic(err)
		}
		e.text(replace(string(part), e.bindings))
	case "#components":
		e.components(argument)
	case "#body":
		e.inBody = true
	case "#public", "#private":
		e.public = name == "#public"
	default:
		panic("stdlib: unknown directive " + line)
	}
	return rest
}

// cutBlock splits text at the #else and #end that match a directive before it.
func cutBlock(text string) (block, otherwise, after string) {
	const elseLine = "#else\n"
	depth, elseAt := 0, -1
	for at := 0; at < len(text); {
		line := firstLine(text[at:])
		switch {
		case line[0] != '#':
		case strings.HasPrefix(line, "#each ") || strings.HasPrefix(line, "#if "):
			depth++
		case line == elseLine && depth == 0:
			elseAt = at
		case line == "#end\n" && depth > 0:
			depth--
		case line == "#end\n" && elseAt < 0:
			return text[:at], "", text[at+len(line):]
		case line == "#end\n":
			return text[:elseAt], text[elseAt+len(elseLine) : at], text[at+len(line):]
		}
		at += len(line)
	}
	panic("stdlib: a directive lacks its #end")
}

func (e *expander) each(argument, block string) {
	variables, sets, _ := strings.Cut(argument, " in ")
	names := strings.Fields(variables)
	for set := range strings.SplitSeq(sets, ",") {
		outer := len(e.bindings)
		for i, value := range strings.Fields(set) {
			e.bindings = append(e.bindings, binding{names[i], value})
		}
		e.text(replace(block, e.bindings[outer:]))
		e.bindings = e.bindings[:outer]
	}
}

func (e *expander) components(library string) {
	for _, name := range Units(library, syntax.Auto) {
		if template, _ := read(library, name, syntax.Auto); !strings.Contains(template, "#components") {
			declaration, _ := expand(template, syntax.Auto)
			_, entity, _ := strings.Cut(declaration, "\nentity ")
			e.text("component " + strings.Replace(entity, "end entity", "end component", 1))
		}
	}
}

type binding struct{ variable, value string }

func replace(text string, bindings []binding) string {
	for _, b := range bindings {
		text = strings.ReplaceAll(text, b.variable, b.value)
	}
	return text
}

func (e *expander) emit(line string) {
	if !e.inBody {
		e.declaration.WriteString(line)
		return
	}
	e.body.WriteString(line)
	if e.inHeading || e.public && (strings.HasPrefix(line, "  function ") || strings.HasPrefix(line, "  procedure ")) {
		heading, complete := strings.CutSuffix(line, " is\n")
		e.headings.WriteString(heading)
		if e.inHeading = !complete; complete {
			e.headings.WriteString(";\n")
		}
	}
}
