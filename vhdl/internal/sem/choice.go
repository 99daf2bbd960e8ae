package sem

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// choiceList checks choices other than others.
func (c *checker) choiceList(list []syntax.Expr, t *tree.Type) []tree.Choice {
	var choices []tree.Choice
	for _, e := range list {
		if op := c.analyze(e); op.isRange() && (t.IsDiscrete() || t == invalid) {
			choices = append(choices, tree.Choice{Range: c.discreteRangeOf(op, t)})
		} else {
			choices = append(choices, tree.Choice{Value: c.value(op, t)})
		}
	}
	return choices
}

func isBadChoice(choice tree.Choice) bool {
	if choice.Range != nil {
		return choice.Range.Type == invalid
	}
	return isBad(choice.Value)
}

func choiceSpan(choice tree.Choice) spanner {
	if choice.Range != nil {
		return choice.Range
	}
	return choice.Value
}

func (c *checker) choiceLevel(choice tree.Choice) level {
	if choice.Range != nil {
		return c.rangeLevel(choice.Range)
	}
	return c.level(choice.Value)
}

// interval is the values from low to high that one choice stands for.
type interval struct {
	low, high int64
	at        spanner
}

// choiceInterval returns the values of a discrete choice, if they are known.
func choiceInterval(choice tree.Choice) (interval, bool) {
	if n, ok := choice.Value.(*tree.Int); ok {
		return interval{n.Value, n.Value, n}, true
	}
	low, high, ok := limits(choice.Range)
	return interval{low, high, choice.Range}, ok
}

// cover returns in order the values of discrete choices, and whether all are known. It reports repeats.
func (c *checker) cover(choices []tree.Choice, t *tree.Type) (covered []interval, known bool) {
	known = true
	for _, choice := range choices {
		values, ok := choiceInterval(choice)
		known = known && ok
		if ok && values.low <= values.high {
			covered = append(covered, values)
		}
	}
	if earlier, later, found := overlap(covered); found {
		c.repeatedChoice(later.at, earlier.at, image(t, max(earlier.low, later.low)))
		return nil, false
	}
	return covered, known
}

// overlap sorts intervals, and returns two that overlap, in the order of the source.
func overlap(list []interval) (earlier, later interval, found bool) {
	slices.SortStableFunc(list, func(a, b interval) int { return cmp.Compare(a.low, b.low) })
	for i := 1; i < len(list); i++ {
		if a, b := list[i-1], list[i]; b.low <= a.high {
			if a.at.Span().Start > b.at.Span().Start {
				return b, a, true
			}
			return a, b, true
		}
	}
	return earlier, later, false
}

func (c *checker) repeatedChoice(at, earlier spanner, value string) {
	c.errorf(at, "%s is chosen twice", value).Notef(earlier.Span(), "it is also chosen here")
}

// gaps describes the values from low to high that sorted intervals leave out, or returns "".
func gaps(covered []interval, low, high int64, t *tree.Type) string {
	var missing []string
	add := func(from, to int64) {
		switch {
		case from == to:
			missing = append(missing, image(t, from))
		case t.Kind == tree.Enum && to-from < maxListed:
			for value := from; value <= to; value++ {
				missing = append(missing, image(t, value))
			}
		default:
			missing = append(missing, image(t, from)+" to "+image(t, to))
		}
	}
	for _, values := range covered {
		if values.low > low && low <= high {
			add(low, min(values.low-1, high))
		}
		if values.high == math.MaxInt64 {
			return enumerate(missing, "and")
		}
		low = max(low, values.high+1)
	}
	if low <= high {
		add(low, high)
	}
	return enumerate(missing, "and")
}

// reporter is errorf, or another method like it.
type reporter func(at spanner, format string, args ...any) *diag.Diagnostic

// checkChoicesWithin reports the first choice that is outside r, if r is known.
func (c *checker) checkChoicesWithin(covered []interval, r *tree.Range, report reporter) {
	low, high, known := limits(r)
	for _, values := range covered {
		if known && (values.low < low || values.high > high) {
			report(values.at, "this choice is outside %s", rangeImage(r))
			return
		}
	}
}

// selection checks the expression and the choices of a case statement, a
// selected assignment or a case generate (IEEE 1076-2008, 10.9).
type selection struct {
	*checker
	x        tree.Expr
	matching bool
	choices  []tree.Choice
	others   bool
	dynamic  bool // some choice has not been computed
	faulty   bool
}

func (c *checker) selection(e syntax.Expr, matching bool) *selection {
	what, accept := "a discrete value or an array of characters", func(t *tree.Type) bool {
		return t.IsDiscrete() || c.isCharacterVector(t)
	}
	if matching {
		what, accept = "a bit or a std_ulogic, or an array of those", func(t *tree.Type) bool {
			return c.isMatchable(t) || t.IsVector() && c.isMatchable(t.Elem)
		}
	}
	x := c.concrete(c.read(c.alone(c.analyze(e), what, accept)))
	return &selection{checker: c, x: x, matching: matching, faulty: isBad(x)}
}

// arm checks the choices of one alternative. It returns nil for others.
func (s *selection) arm(list []syntax.Expr) []tree.Choice {
	if isOthers(list) {
		s.others = true
		return nil
	}
	choices := s.choiceList(list, s.x.Type().Base)
	for i, choice := range choices {
		if isBadChoice(choice) {
			s.faulty = true
			continue
		}
		switch s.choiceLevel(choice) {
		case dynamic:
			s.errorf(choiceSpan(choice), "a choice must be static").Hintf("use an if statement").Cite("10.9")
			s.faulty = true
		case perCall, global:
			s.tolerate(choiceSpan(choice), "a choice must be locally static").Cite("10.9")
		}
		if s.x.Type().Kind != tree.Array {
			_, known := choiceInterval(choice)
			s.dynamic = s.dynamic || !known
		} else if value := s.vectorOf(choice.Value); value != nil {
			choices[i].Value = &tree.String{Typed: typed(choice.Value, s.x.Type().Base), Elements: value.elements}
		} else {
			s.dynamic = true
		}
	}
	s.choices = append(s.choices, choices...)
	return choices
}

// finish checks that every value is chosen once.
func (s *selection) finish() {
	switch {
	case s.faulty:
	case s.x.Type().Kind == tree.Array:
		s.finishArray()
	case s.matching:
		s.checkPatterns(1)
	default:
		s.finishDiscrete()
	}
}

func (s *selection) finishDiscrete() {
	t := s.x.Type()
	covered, known := s.cover(s.choices, t)
	exact := s.subtypeLevel(t) == local
	if exact && t != t.Base {
		s.checkChoicesWithin(covered, t.Range, s.tolerate)
	}
	if !known || s.others {
		return
	}
	low, high, ok := limits(t.Range)
	if !ok || !exact {
		low, high, _ = limits(t.Base.Range)
	}
	switch missing := gaps(covered, low, high, t); {
	case missing == "" || exact && !ok:
	case exact:
		s.errorf(s.x, "no choice covers %s", missing).Hintf(`add a choice, or "when others"`).Cite("10.9")
	default:
		s.tolerate(s.x, "the subtype of this expression is not locally static, so the choices must cover all of %s", t.Base.Name).Cite("10.9")
	}
}

func (s *selection) finishArray() {
	t := s.x.Type()
	if !s.rules08 && !s.hasStaticSubtype(s.x) {
		s.tolerate(s.x, "in VHDL-93 the subtype of an array that selects a case must be locally static")
	}
	length, known := s.knownLength(s.x, 0)
	seen := map[string]*tree.String{}
	for _, choice := range s.choices {
		value, ok := choice.Value.(*tree.String)
		if !ok {
			continue
		}
		if !known {
			length, known = int64(len(value.Elements)), true
		}
		if int64(len(value.Elements)) != length {
			s.errorf(value, "expected a choice of %s, found %d", count(length, "element", "elements"), len(value.Elements)).Cite("10.9")
			return
		}
		key := stringImage(t.Elem, value.Elements)
		if earlier := seen[key]; earlier != nil {
			s.repeatedChoice(value, earlier, key)
			return
		}
		seen[key] = value
	}
	if s.matching {
		s.checkPatterns(length)
		return
	}
	values, ok := lengthOf(t.Elem.Range)
	if total := math.Pow(float64(values), float64(length)); ok && !s.others && !s.dynamic && float64(len(seen)) < total {
		s.errorf(s.x, "the choices cover only %d of the %.6g values", len(seen), total).Hintf(`add "when others"`).Cite("10.9")
	}
}

// stringImage returns an array of enumeration values as a string literal.
func stringImage(element *tree.Type, positions []int32) string {
	var out strings.Builder
	for _, position := range positions {
		literal := image(element, int64(position))
		if strings.HasPrefix(literal, "'") {
			out.WriteString(literal[1 : len(literal)-1])
		} else {
			out.WriteString(`" & ` + literal + ` & "`)
		}
	}
	return `"` + out.String() + `"`
}

// maxPatterns bounds the choices of a case? that are compared in pairs.
const maxPatterns = 2048

// checkPatterns checks that no value of bits matches two choices of a case?, and that each matches one.
func (s *selection) checkPatterns(length int64) {
	element := s.x.Type()
	if element.Kind == tree.Array {
		element = element.Elem
	}
	var patterns []string
	var places []spanner
	for _, choice := range s.choices {
		switch value := choice.Value.(type) {
		case *tree.Int:
			patterns = append(patterns, stringImage(element, []int32{int32(value.Value)}))
		case *tree.String:
			patterns = append(patterns, stringImage(element, value.Elements))
		default:
			return
		}
		places = append(places, choice.Value)
	}
	covered := 0.0
	strength := strings.NewReplacer("L", "0", "H", "1")
	for i := range patterns {
		patterns[i] = strength.Replace(patterns[i])
		for j := 0; j < i && len(patterns) <= maxPatterns; j++ {
			if patternsOverlap(patterns[i], patterns[j]) {
				s.errorf(places[i], "a value could match both this choice and an earlier one").
					Notef(places[j].Span(), "the earlier one is here").Cite("10.9")
				return
			}
		}
		if !strings.ContainsAny(patterns[i], "UXZW") {
			covered += math.Pow(2, float64(int64(strings.Count(patterns[i], "-"))-length))
		}
	}
	if !s.others && covered < 1 {
		s.errorf(s.x, "some values match no choice").Hintf(`add "when others"`).Cite("10.9")
	}
}

func patternsOverlap(a, b string) bool {
	for i := 1; i < len(a)-1; i++ {
		if a[i] != '-' && b[i] != '-' && (a[i] != b[i] || a[i] != '0' && a[i] != '1') {
			return false
		}
	}
	return true
}
