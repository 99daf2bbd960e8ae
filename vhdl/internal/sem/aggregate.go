package sem

import (
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

func (c *checker) aggregate(op *operand, t *tree.Type) tree.Expr {
	if t.Kind == tree.Record {
		return c.recordAggregate(op, t)
	}
	return c.arrayAggregate(op, t, 0)
}

// element checks one value of the aggregate whole, or one name if that is a target.
func (c *checker) element(whole, op *operand, t *tree.Type) tree.Expr {
	op.bounded = op.bounded || whole.bounded
	if whole.target == syntax.NoClass {
		return c.assigned(op, t)
	}
	x := c.targetName(op, whole.target, t)
	if !isBad(x) && c.nameLevel(x) != local {
		c.tolerate(op, "a name in an aggregate target must be locally static").Cite("10.5.2.1")
	}
	return x
}

func isOthers(choices []syntax.Expr) bool {
	if len(choices) == 0 {
		return false
	}
	_, ok := choices[0].(*syntax.Others)
	return ok
}

// recordAggregate checks an aggregate of a record (IEEE 1076-2008, 9.3.3.2).
func (c *checker) recordAggregate(op *operand, t *tree.Type) tree.Expr {
	x := &tree.RecordAggregate{Typed: typed(op, t), Fields: make([]tree.Expr, len(t.Fields))}
	for position, element := range op.syntax.(*syntax.Aggregate).Elements {
		fields := c.chosenFields(x, position, element)
		if fields == nil {
			return bad(op)
		}
		values := map[*tree.Type]tree.Expr{}
		for _, i := range fields {
			field, first := t.Fields[i], t.Fields[fields[0]]
			if !sameType(field.Type, first.Type) {
				c.errorf(element, "elements %s and %s have different types, so they cannot share a value", quote(first.Name), quote(field.Name)).Cite("9.3.3.2")
				return bad(op)
			}
			if values[field.Type] == nil {
				values[field.Type] = c.element(op, c.analyze(element.Value), field.Type)
			}
			x.Fields[i] = values[field.Type]
		}
	}
	var missing []string
	for i, field := range t.Fields {
		if x.Fields[i] == nil {
			missing = append(missing, quote(field.Name))
		}
	}
	if missing != nil {
		c.errorf(op, "the aggregate has no value for %s", enumerate(missing, "and")).Cite("9.3.3.2")
		return bad(op)
	}
	return x
}

// chosenFields returns the fields to which an association gives a value, or nil after an error.
func (c *checker) chosenFields(x *tree.RecordAggregate, position int, element *syntax.Element) []int {
	var fields []int
	switch {
	case element.Choices == nil && position < len(x.Fields):
		return []int{position}
	case element.Choices == nil:
		c.errorf(element, "record type %s has only %s", x.T.Name, count(len(x.Fields), "element", "elements")).Cite("9.3.3.2")
		return nil
	case isOthers(element.Choices):
		for i, value := range x.Fields {
			if value == nil {
				fields = append(fields, i)
			}
		}
		if fields == nil {
			c.errorf(element.Choices[0], `"others" stands for no element of the record`).Cite("9.3.3.2")
		}
		return fields
	}
	for _, choice := range element.Choices {
		name, ok := choice.(*syntax.Ident)
		if !ok {
			c.errorf(choice, "expected the name of an element of record type %s", x.T.Name).Cite("9.3.3.2")
			return nil
		}
		i, ok := c.infoOf(x.T).fields[name.Name]
		if !ok {
			c.noSuchField(x.T, name)
			return nil
		}
		if x.Fields[i] != nil {
			c.errorf(name, "element %s already has a value", quote(name.Name)).Cite("9.3.3.2")
			return nil
		}
		x.Fields[i] = bad(name)
		fields = append(fields, i)
	}
	return fields
}

// arrayAggregate checks an aggregate for one dimension of an array (IEEE 1076-2008, 9.3.3.3).
func (c *checker) arrayAggregate(op *operand, t *tree.Type, dim int) tree.Expr {
	x := &tree.ArrayAggregate{Typed: typed(op, t), Dim: dim}
	elements := op.syntax.(*syntax.Aggregate).Elements
	ok := true
	for _, element := range elements {
		value := c.analyze(element.Value)
		if isOthers(element.Choices) {
			x.Others = c.othersValue(op, element, value, t, dim)
			ok = ok && !isBad(x.Others)
			continue
		}
		if (element.Choices == nil) != (elements[0].Choices == nil) {
			c.errorf(element, "an array aggregate cannot mix positional and named elements").Cite("9.3.3.3")
			return bad(op)
		}
		out := tree.Element{Choices: c.choiceList(element.Choices, t.Indexes[dim].Base)}
		if out.Slice = c.isSliceElement(value, out.Choices, t); out.Slice {
			out.Value = c.sliceElement(op, value, out.Choices, t)
		} else {
			out.Value = c.subaggregate(op, value, t, dim)
		}
		ok = ok && !isBad(out.Value) && !slices.ContainsFunc(out.Choices, isBadChoice)
		x.Elements = append(x.Elements, out)
	}
	if !ok {
		return bad(op)
	}
	if elements[0].Choices != nil {
		c.checkNamedElements(x, op.target != syntax.NoClass)
	} else if given, ok := c.positionalLength(x); ok {
		c.checkPositional(op, t, dim, given, x.Others != nil)
	}
	return x
}

func (c *checker) othersValue(whole *operand, element *syntax.Element, value *operand, t *tree.Type, dim int) tree.Expr {
	switch {
	case whole.target != syntax.NoClass:
		c.errorf(element.Choices[0], `an aggregate target cannot have "others"`).Cite("10.5.2.1")
	case t.Ranges == nil && !whole.bounded:
		c.errorf(element.Choices[0], `"others" needs bounds, and %s has none here`, t.Name).
			Hintf("give a range instead, or qualify the aggregate with a constrained subtype").Cite("9.3.3.3")
	default:
		return c.subaggregate(whole, value, t, dim)
	}
	return bad(element)
}

// subaggregate checks a value within the aggregate for dimension dim.
func (c *checker) subaggregate(whole, op *operand, t *tree.Type, dim int) tree.Expr {
	last := len(t.Indexes) - 1
	switch {
	case dim == last:
		return c.element(whole, op, t.Elem)
	case op.form == aggregateForm:
		op.bounded, op.target = whole.bounded, whole.target
		return c.arrayAggregate(op, t, dim+1)
	case op.form == stringForm && dim+1 == last && whole.target == syntax.NoClass:
		return c.stringLiteral(op.syntax.(*syntax.StringLit), t, last)
	case op.form != badForm:
		c.errorf(op, "expected an aggregate for dimension %d of %s", dim+2, t.Name).Cite("9.3.3.3")
	}
	return bad(op)
}

// isSliceElement reports whether a value in an aggregate of type t is an array of that type.
// Where it could be either, it is an element, as it is in VHDL-93.
func (c *checker) isSliceElement(value *operand, choices []tree.Choice, t *tree.Type) bool {
	if !c.rules08 || !t.IsVector() || slices.ContainsFunc(choices, func(choice tree.Choice) bool { return choice.Range == nil }) {
		return false
	}
	_, isElement := c.fits(value, t.Elem)
	_, isArray := c.fits(value, t)
	return isArray && !isElement
}

func (c *checker) sliceElement(whole, value *operand, choices []tree.Choice, t *tree.Type) tree.Expr {
	part := withRanges(t)
	if len(choices) == 1 && hasLiteralBounds(choices[0].Range) {
		part.Ranges = []*tree.Range{choices[0].Range}
	}
	value.bounded = choices != nil
	return c.element(&operand{target: whole.target}, value, part)
}

// positionalLength returns the number of elements that a positional aggregate lists, if that is known.
func (c *checker) positionalLength(x *tree.ArrayAggregate) (int64, bool) {
	var total int64
	for _, element := range x.Elements {
		length, ok := int64(1), true
		if element.Slice {
			length, ok = c.knownLength(element.Value, 0)
		}
		if total += length; !ok || total < 0 {
			return 0, false
		}
	}
	return total, true
}

func (c *checker) checkNamedElements(x *tree.ArrayAggregate, isTarget bool) {
	var choices []tree.Choice
	for _, element := range x.Elements {
		choices = append(choices, element.Choices...)
		if isTarget && !element.Slice && element.Choices[0].Range != nil {
			c.errorf(element.Choices[0].Range, "a range in an aggregate target needs an array to go with it").Cite("10.5.2.1")
		}
	}
	alone := len(choices) == 1 && x.Others == nil
	for _, choice := range choices {
		if !alone && c.choiceLevel(choice) != local {
			c.tolerate(choiceSpan(choice), "a choice that is not locally static must be the only one of its aggregate").Cite("9.3.3.3")
		} else if length, ok := lengthOf(choice.Range); ok && length == 0 && !alone {
			c.tolerate(choice.Range, "a null range must be the only choice of its aggregate").Cite("9.3.3.3")
		}
	}
	index := x.T.Indexes[x.Dim]
	covered, known := c.cover(choices, index)
	if !known || len(covered) == 0 {
		return
	}
	r := indexRange(x.T, x.Dim)
	low, high := covered[0].low, covered[len(covered)-1].high
	if x.Others != nil {
		c.checkChoicesWithin(covered, r, c.willFail)
		return
	}
	c.checkChoicesWithin(covered, index.Range, c.willFail)
	if missing := gaps(covered, low, high, index); missing != "" {
		c.errorf(x, "the aggregate has no value for index %s", missing).Cite("9.3.3.3")
	} else if length, ok := lengthOf(r); ok && length != high-low+1 {
		c.wrongLength(x, high-low+1, length)
	}
}
