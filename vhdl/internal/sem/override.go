package sem

import (
	"errors"
	"fmt"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// GenericValue checks text, as given on a command line, as the value of a
// generic of a top entity. A string needs no quotes.
func (d *Design) GenericValue(generic *tree.Object, text string) (tree.Expr, error) {
	saved := d.diags
	defer func() { d.diags = saved }()
	quoted := `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	spellings := []string{text}
	switch t := generic.Type; {
	case t.Base == d.Standard.String && !strings.HasPrefix(text, `"`):
		spellings = []string{quoted}
	case d.isCharacterVector(t):
		spellings = append(spellings, quoted)
	case t.Kind == tree.Floating:
		spellings = append(spellings, text+".0")
	case d.isCharacterType(t):
		spellings = append(spellings, "'"+text+"'")
	}
	var first error
	for _, spelling := range spellings {
		value, err := d.genericValue(generic, spelling)
		if err == nil {
			return value, nil
		}
		// A bare word or number is more likely to be meant as the quoted form.
		if first == nil || !strings.ContainsAny(text, `"'(`) && generic.Type.Kind == tree.Array {
			first = err
		}
	}
	return nil, first
}

func (d *Design) genericValue(generic *tree.Object, text string) (tree.Expr, error) {
	top, ok := generic.Parent.(*tree.Entity)
	if !ok {
		return nil, fmt.Errorf("%q is not a generic of an entity", generic.Name)
	}
	file, err := d.files.Add("-g "+generic.Name, []byte(text))
	if err != nil {
		return nil, err
	}
	d.diags = &diag.List{}
	var value tree.Expr
	if e := syntax.ParseExpr(file, syntax.Options{}, d.diags); e != nil {
		inside := d.entities[top].inner
		c := inside.at(inside.scope.parent)
		c.certain = true
		value = c.assigned(c.analyze(e), generic.Type)
	}
	for _, report := range d.diags.All() {
		if report.Severity == diag.Error {
			return nil, errors.New(strings.TrimSuffix(report.Message+"; "+report.Hint, "; "))
		}
	}
	return value, nil
}
