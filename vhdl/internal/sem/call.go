package sem

import (
	"cmp"
	"slices"
	"strings"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// callMeanings returns the ways in which the functions and literals of callee,
// or else its procedures, could be called with the arguments.
func (c *checker) callMeanings(e syntax.Expr, callee *operand, args []argument, function bool) []meaning {
	var meanings []meaning
	for _, sym := range callee.overloads {
		if (sym.result() != nil) != function {
			continue
		}
		cost, ok := c.accepts(sym.params(), args)
		if !ok || c.isUninstantiated(sym) {
			continue
		}
		meanings = append(meanings, meaning{
			typ: sym.result(), conversions: cost, via: sym, convertible: function && sym.result().Universal,
			build: func() tree.Expr { return c.call(e, callee, sym, args) },
		})
		if c.allowsTwins {
			meanings[len(meanings)-1].strangers = c.strangers(sym.params(), args)
		}
	}
	return meanings
}

// accepts reports whether the arguments could be those of a subprogram, and with how few implicit conversions.
func (c *checker) accepts(params []*tree.Object, args []argument) (cost int, ok bool) {
	var buffer [16]bool
	given := buffer[:]
	if len(params) > len(buffer) {
		given = make([]bool, len(params))
	}
	for position, arg := range args {
		i, part := arg.findFormal(params, position)
		if i < 0 {
			return 0, false
		}
		if arg.actual.form == openForm {
			continue
		}
		given[i] = true
		n, fits := c.argumentFits(arg, params[i].Type, part)
		if !fits {
			return 0, false
		}
		cost += n
	}
	for i, p := range params {
		if !given[i] && p.Init == nil {
			return 0, false
		}
	}
	return cost, true
}

// argumentFits is like fits for the part of a formal of type t. It takes a converted formal on trust.
func (c *checker) argumentFits(arg argument, t *tree.Type, part syntax.Expr) (int, bool) {
	if part != arg.formal {
		return 0, true
	}
	for _, possible := range c.partTypes(t, part) {
		if cost, ok := c.fits(arg.actual, possible); ok {
			return cost, true
		}
	}
	return 0, false
}

// partTypes returns the types that a part of a formal of type t could have, going by its syntax.
func (c *checker) partTypes(t *tree.Type, part syntax.Expr) []*tree.Type {
	var types []*tree.Type
	switch part := part.(type) {
	case *syntax.Selected:
		for _, record := range c.partTypes(t, part.Prefix) {
			if i, ok := c.infoOf(record).fields[part.Suffix.Name]; ok {
				types = append(types, record.Fields[i].Type)
			}
		}
	case *syntax.Apply:
		for _, array := range c.partTypes(t, part.Prefix) {
			if array.Kind == tree.Array && !slices.Contains(types, array) {
				types = append(types, array, array.Elem)
			}
		}
	default:
		return []*tree.Type{t}
	}
	return types
}

// call builds a call of one of the overloads of callee.
func (c *checker) call(e syntax.Expr, callee *operand, sym *symbol, args []argument) tree.Expr {
	c.noteChoice(callee, sym)
	if sym.kind == literalKind {
		return integer(e, sym.typ, sym.value)
	}
	sub := sym.decl.(*tree.Subprogram)
	call := &tree.Call{Typed: typed(e, sub.Result), Sub: sub, Receiver: cmp.Or(callee.receiver, sym.receiver)}
	switch e.(type) {
	case *syntax.Unary, *syntax.Binary:
		call.Args = c.operands(sym, args)
	default:
		call.Args = c.actualParameters(e, sym, args)
	}
	if slices.ContainsFunc(call.Args, isBad) {
		return bad(e)
	}
	c.checkCall(call)
	return c.foldCall(call)
}

// operands returns the arguments of an operator.
func (c *checker) operands(sym *symbol, args []argument) []tree.Expr {
	list := make([]tree.Expr, len(args))
	for i, p := range sym.params() {
		if p.Class == syntax.Constant {
			list[i] = c.assigned(args[i].actual, p.Type)
		} else {
			list[i] = c.associateOne(p, args[i], nil).Actual
		}
	}
	return list
}

func (c *checker) actualParameters(e syntax.Expr, sym *symbol, args []argument) []tree.Expr {
	params := sym.params()
	list := make([]tree.Expr, 0, len(params))
	associations := c.associate(params, args, callSite{e, sym.noun(), sym.name, tree.Parameter})
	for group := range byFormal(associations) {
		list = append(list, actualOf(group))
	}
	return list
}

// actualOf returns what the associations of one formal give it.
func actualOf(group []*tree.Association) tree.Expr {
	switch first := group[0]; {
	case first.Part != nil || first.In != nil || first.Out != nil:
		return &tree.Associated{Typed: typed(first, first.Formal.Type), Parts: group}
	case first.Actual != nil:
		return first.Actual
	case first.Formal.Init != nil:
		return first.Formal.Init
	}
	return bad(group[0])
}

// noCall reports why none of the functions, or else procedures, of callee takes the arguments.
func (c *checker) noCall(e spanner, callee *operand, args []argument, function bool) {
	candidates := slices.DeleteFunc(slices.Clone(callee.overloads), func(s *symbol) bool {
		return s.kind == literalKind || (s.result() != nil) != function
	})
	name, before := quote(callee.overloads[0].name), c.diags.ErrorCount()
	switch {
	case len(candidates) == 0 && function:
		c.errorf(callee, "%s is %s, so it has no value", name, callee.noun())
	case len(candidates) == 0:
		c.errorf(callee, "%s is %s, not a procedure", name, callee.noun()).Cite("10.7")
	case slices.ContainsFunc(candidates, c.isUninstantiated):
		c.errorf(callee, "%s is generic, so only its instances can be called", name).Cite("4.2.1")
	case len(candidates) == 1:
		sym := candidates[0]
		c.associate(sym.params(), args, callSite{e, sym.noun(), sym.name, tree.Parameter})
	}
	if c.diags.ErrorCount() > before || c.isDeficient() {
		return
	}
	report := c.errorf(e, "no %s %s takes (%s)", candidates[0].noun(), name, describeArguments(args)).Cite("12.5")
	c.noteCandidates(report, candidates, args)
}

func describeArguments(args []argument) string {
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = arg.actual.typeNames()
		if root := rootName(arg.formal); root != nil {
			texts[i] = root.Name + " => " + texts[i]
		}
	}
	return strings.Join(texts, ", ")
}

// noteCandidates lists subprograms, first those that take the most of the arguments.
func (c *checker) noteCandidates(report *diag.Diagnostic, candidates []*symbol, args []argument) {
	scores := map[*symbol]int{}
	for _, sym := range candidates {
		if len(sym.params()) == len(args) {
			scores[sym]++
		}
		for position, arg := range args {
			if i, _ := arg.findFormal(sym.params(), position); i >= 0 {
				if _, ok := c.fits(arg.actual, sym.params()[i].Type); ok {
					scores[sym] += 2
				}
			}
		}
	}
	slices.SortStableFunc(candidates, func(a, b *symbol) int { return scores[b] - scores[a] })
	c.noteSymbols(report, candidates, "there is")
}

// operator analyzes an operator with its operands.
func (c *checker) operator(e syntax.Expr, name *syntax.Ident, operands ...*operand) *operand {
	ok := true
	for _, op := range operands {
		ok = c.needValue(op) && ok
	}
	if !ok {
		return badOperand(e)
	}
	if op := c.operatorMeanings(e, name, operands); op != nil {
		return op
	}
	if !c.isDeficient() {
		c.noOperator(name, operands)
	}
	return badOperand(e)
}

// operatorMeanings is like operator, but returns nil if no operator takes the operands.
func (c *checker) operatorMeanings(e syntax.Expr, name *syntax.Ident, operands []*operand) *operand {
	args := make([]argument, len(operands))
	for i, op := range operands {
		args[i].actual = op
	}
	chosen := c.asInGeneric(name)
	candidates := c.lookupNear(name.Name, func(sym *symbol) bool {
		params := sym.params()
		if len(params) != len(operands) {
			return false
		}
		for i, op := range operands {
			if _, ok := c.fits(op, params[i].Type); !ok {
				return false
			}
		}
		return chosen == nil || chosen(sym)
	}, c.firstTypes(name.Name, args))
	meanings := c.callMeanings(e, &operand{syntax: name, overloads: candidates}, args, true)
	if len(meanings) == 0 {
		return nil
	}
	return &operand{syntax: e, form: valueForm, meanings: preferUniversal(meanings, operands)}
}

// preferUniversal lets arithmetic on literals be done in a universal type and
// be converted at the end, so that 2**31 - 1 is an INTEGER. The standard
// converts the literals, which differs only if the user overloads an operator.
func preferUniversal(meanings []meaning, operands []*operand) []meaning {
	i := slices.IndexFunc(meanings, func(m meaning) bool { return m.typ.Universal })
	if i < 0 || meanings[i].via.params()[0].Type.Kind == tree.Physical {
		return meanings
	}
	universal := meanings[i].typ
	plain := !slices.ContainsFunc(meanings, func(m meaning) bool { return !m.via.isPredefined() })
	for _, op := range operands {
		plain = plain && !slices.ContainsFunc(op.meanings, func(m meaning) bool { return m.typ.Universal && !m.convertible })
	}
	if !plain {
		meanings[i].convertible = false
		return meanings
	}
	return slices.DeleteFunc(meanings, func(m meaning) bool { return m.typ.Kind == universal.Kind && !m.typ.Universal })
}

func (c *checker) noOperator(name *syntax.Ident, operands []*operand) {
	args := make([]argument, len(operands))
	types := make([]string, len(operands))
	for i, op := range operands {
		args[i].actual, types[i] = op, op.typeNames()
	}
	report := c.errorf(name, "no operator %s takes %s", name.Name, strings.Join(types, " and ")).Cite("9.2")
	c.hintOperator(report, name, operands)
	c.noteCandidates(report, c.lookup(name.Name, func(sym *symbol) bool {
		params := sym.params()
		if len(params) != len(operands) || params[0].Type.Universal {
			return false
		}
		for i, op := range operands {
			if _, ok := c.fits(op, params[i].Type); ok && len(op.meanings) > 0 {
				return true
			}
		}
		return false
	}), args)
}

func (c *checker) hintOperator(report *diag.Diagnostic, name *syntax.Ident, operands []*operand) {
	left, right := operands[0], operands[len(operands)-1]
	if len(left.meanings) == 0 {
		return
	}
	t := left.meanings[0].typ
	for _, sym := range c.infoOf(t).operations {
		if sym.name != name.Name || len(sym.params()) != len(operands) {
			continue
		}
		if _, ok := c.fits(right, sym.params()[len(operands)-1].Type); ok && sameType(sym.params()[0].Type, t) {
			report.Hintf("the operators of %s are not visible here; use all of its package", t.Base.Name)
			return
		}
	}
	isVector := t.IsVector() && t.Elem.Base == c.stdULogic && strings.HasPrefix(t.Base.Name, "std_")
	isArithmetic := slices.Contains(designators[tree.Add:tree.Abs+1], name.Name) && name.Name != designators[tree.Concat]
	switch {
	case isVector && (isArithmetic || len(right.meanings) > 0 && right.meanings[0].typ.Kind == tree.Integer):
		report.Hintf("a %s is not a number; convert it with unsigned(...) of ieee.numeric_std", t.Name)
	case len(right.meanings) > 0 && !sameType(right.meanings[0].typ, t):
		c.suggestConversion(report, right.meanings[0].typ, t)
	}
}

// procedureCall checks the call of a procedure. It returns nil after an error.
func (c *checker) procedureCall(e syntax.Expr) *tree.Call {
	var callee *operand
	name, args := e, []argument(nil)
	if apply, ok := e.(*syntax.Apply); ok {
		name = apply.Prefix
		callee, args = c.callee(apply)
	} else {
		callee = c.analyze(name)
	}
	if callee.form == badForm {
		return nil
	}
	if callee.form != overloadForm {
		c.errorf(name, "%s is %s, not a procedure", c.text(name), callee.noun()).Cite("10.7")
		return nil
	}
	if slices.ContainsFunc(args, argument.isBad) {
		return nil
	}
	op := &operand{syntax: e, meanings: c.callMeanings(e, callee, args, false)}
	if len(op.meanings) == 0 {
		c.noCall(e, callee, args, false)
		return nil
	}
	m := c.choose(op, func(m *meaning) (int, bool) { return m.conversions, true })
	if m == nil {
		return nil
	}
	call, _ := m.tree().(*tree.Call)
	return call
}

// bySignature returns the overload that a signature picks, or nil after an error (IEEE 1076-2008, 4.5.3).
func (c *checker) bySignature(overloads []*symbol, signature *syntax.Signature) *symbol {
	wanted := &symbol{name: overloads[0].name, kind: subprogramKind, spec: &tree.Subprogram{}}
	for _, mark := range signature.Params {
		wanted.spec.Params = append(wanted.spec.Params, constantParameter("", c.typeMark(mark)))
	}
	if signature.Return != nil {
		wanted.spec.Result = c.typeMark(signature.Return)
	}
	return c.byProfile(signature, overloads, wanted)
}

// byProfile returns the overload with the profile of wanted, or nil after an error.
func (c *checker) byProfile(at spanner, overloads []*symbol, wanted *symbol) *symbol {
	if wanted.hasInvalidProfile() {
		return nil
	}
	op := &operand{syntax: &syntax.Ident{Loc: syntax.Loc(at.Span()), Name: wanted.name}}
	for _, sym := range overloads {
		if sym.isOverloadable() && sameProfile(sym, wanted) {
			op.meanings = append(op.meanings, meaning{via: sym})
		}
	}
	if len(op.meanings) == 0 {
		if !slices.ContainsFunc(overloads, (*symbol).hasInvalidProfile) && !c.isDeficient() {
			c.noteSymbols(c.errorf(at, "there is no %s", wanted.signature()).Cite("4.5.3"), overloads, "there is")
		}
		return nil
	}
	if m := c.choose(op, func(*meaning) (int, bool) { return 0, true }); m != nil {
		return m.via
	}
	return nil
}
