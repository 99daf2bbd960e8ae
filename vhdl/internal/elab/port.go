package elab

import (
	"cmp"
	"slices"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// A connector elaborates the generics and ports of an entity, a component or a
// block in scope, with actuals that belong to outer.
type connector struct {
	d            *Design
	region       *Region
	scope, outer *lower.Scope
	foreign      *Foreign
}

func (c connector) connect(formals tree.Interface, genericMap, portMap []*tree.Association) error {
	var parts []*tree.Association
	for _, generic := range formals.Generics {
		parts, genericMap = associationsOf(generic, genericMap)
		if err := c.scope.BindGeneric(generic, parts, c.outer); err != nil {
			return err
		}
	}
	for _, port := range formals.Ports {
		parts, portMap = associationsOf(port, portMap)
		if err := c.port(port, parts); err != nil {
			return err
		}
	}
	return nil
}

// associationsOf splits off the leading associations of a formal. An open one has none.
func associationsOf(formal *tree.Object, list []*tree.Association) (own, rest []*tree.Association) {
	n := 0
	for n < len(list) && list[n].Formal == formal {
		n++
	}
	if n == 1 && list[0].Actual == nil {
		return nil, list[n:]
	}
	return list[:n], list[n:]
}

func (c connector) port(formal *tree.Object, parts []*tree.Association) error {
	shape, err := c.scope.Subtype(formal)
	if err != nil {
		return err
	}
	decl := kernel.Declaration{Region: c.region, Object: formal, Scope: c.scope, Shape: shape, Foreign: c.foreign != nil}
	if decl.Shape, err = c.constrain(shape, parts); err != nil {
		return err
	}
	var port *kernel.Signal
	if len(parts) == 1 && parts[0].Part == nil {
		port, err = c.join(decl, parts[0])
	}
	var pieces []lower.Part
	if port == nil && err == nil {
		if port, err = c.d.ownSignal(decl); err == nil {
			pieces, err = c.associate(port, parts)
		}
	}
	if err != nil {
		return err
	}
	c.region.bind(port)
	c.d.noteAnalog(c.region, port, parts, c.outer)
	if c.foreign != nil {
		if pieces == nil {
			pieces = []lower.Part{port.Whole()}
		}
		c.foreign.Ports = append(c.foreign.Ports, ForeignPort{port.Shape, pieces})
	}
	return nil
}

// constrain gives a port the bounds that its subtype lacks (IEEE 1076-2008, 5.3.2.2).
func (c connector) constrain(shape *lower.Shape, parts []*tree.Association) (_ *lower.Shape, err error) {
	if shape.IsConstrained() || len(parts) == 0 {
		return shape, nil
	}
	if parts[0].Part == nil {
		given, err := c.givenShape(parts[0], shape)
		if err != nil {
			return nil, err
		}
		return shape.Complete(given), nil
	}
	shapes := map[*tree.Association]*lower.Shape{}
	for _, a := range parts {
		if a.Actual != nil && a.In == nil && a.Out == nil && !a.Part.Type().IsConstrained() {
			if shapes[a], err = c.givenShape(a, nil); err != nil {
				return nil, err
			}
		}
	}
	return c.scope.Assemble(shape, parts, func(a *tree.Association) *lower.Shape { return shapes[a] })
}

// givenShape returns the shape that an association gives to its formal.
func (c connector) givenShape(a *tree.Association, formal *lower.Shape) (*lower.Shape, error) {
	if !a.IsSignal {
		value, err := c.outer.Eval(a.Actual, nil)
		return value.Shape, err
	}
	actual, err := c.outer.Name(a.Actual)
	switch {
	case err != nil:
		return nil, err
	case a.In != nil:
		_, shape, err := c.outer.Converter(a.In, actual.Shape, formal, c.scope, a.Span())
		return shape, err
	case a.Out != nil && a.Out.Func != nil:
		return c.outer.Subtype(a.Out.Func.Params[0])
	}
	return actual.Shape, nil
}

// join makes a port a second name for its actual. It returns nil if the two may differ.
func (c connector) join(decl kernel.Declaration, a *tree.Association) (*kernel.Signal, error) {
	if !a.IsSignal || a.In != nil || a.Out != nil {
		return nil, nil
	}
	actual, err := c.outer.Name(a.Actual)
	if err == nil {
		err = c.checkLengths(a, decl.Shape, actual.Shape)
	}
	if err != nil || c.needsCheck(decl.Object.Mode, decl.Shape.Type, actual.Shape.Type) {
		return nil, err
	}
	port := c.d.kernel.Join(decl, actual)
	if port.IsSource() && (a.Part == nil || decl.Object.Init == nil) {
		err = setDefault(port)
	}
	return port, err
}

// checkLengths makes sure that each element of a formal has a matching one in the actual.
func (c connector) checkLengths(a *tree.Association, formal, actual *lower.Shape) error {
	for i, field := range formal.Fields {
		if err := c.checkLengths(a, field, actual.Fields[i]); err != nil {
			return err
		}
	}
	if formal.Type.Kind != tree.Array {
		return nil
	}
	for dim := range formal.Type.Indexes {
		if want, got := formal.Dim(dim).Len(), actual.Dim(dim).Len(); want != got {
			return kernel.Errorf(a.Actual.Span(), "port %s of %s has %d elements, but its actual has %d",
				a.Formal.Name, c.region.Name(), want, got)
		}
	}
	return c.checkLengths(a, formal.Elem, actual.Elem)
}

// needsCheck reports whether a value that passes through a port may fall outside the subtype on the other side.
func (c connector) needsCheck(mode tree.Mode, formal, actual *tree.Type) bool {
	for formal.Kind == tree.Array {
		formal, actual = formal.Elem, actual.Elem
	}
	// The scalars of a record have the subtypes that its type gives them.
	if !formal.IsScalar() || mode == syntax.Linkage || formal.Range == actual.Range && isLiteral(formal.Range) {
		return false
	}
	inward, outward := mode == syntax.In || mode == syntax.Inout, mode != syntax.In
	if formal.Kind == tree.Floating {
		return inward && formal.Range != formal.Base.Range || outward && actual.Range != actual.Base.Range
	}
	inner, innerErr := c.scope.Range(formal.Range)
	outer, outerErr := c.outer.Range(actual.Range)
	return innerErr != nil || outerErr != nil || inward && !contains(inner, outer) || outward && !contains(outer, inner)
}

func isLiteral(r *tree.Range) bool {
	_, left := r.Left.(*tree.Real)
	_, right := r.Right.(*tree.Real)
	_, _, ints := r.Ints()
	return ints || left && right
}

func contains(outer, inner lower.Range) bool {
	outerLow, outerHigh := outer.Limits()
	low, high := inner.Limits()
	return outerLow <= low && high <= outerHigh
}

// associate connects a port that has a value of its own, part by part. For a
// foreign port it returns the parts, which are joined to their actuals where they can be.
func (c connector) associate(port *kernel.Signal, parts []*tree.Association) ([]lower.Part, error) {
	if len(parts) == 0 {
		return nil, nil
	}
	// The name of a part may use what is visible at the instance.
	names := c.outer.Child(port.Object, c.outer.Client)
	names.BindSignal(port.Object, port.Whole())
	type piece struct {
		offset int64
		part   lower.Part
	}
	var pieces []piece
	for _, a := range parts {
		formal := port.Whole()
		if a.Part != nil {
			var err error
			if formal, err = names.Name(a.Part); err != nil {
				return nil, err
			}
		}
		part, err := c.associatePart(port, formal, a)
		if err != nil {
			return nil, err
		}
		pieces = append(pieces, piece{formal.Offset, part})
	}
	slices.SortStableFunc(pieces, func(p, q piece) int { return cmp.Compare(p.offset, q.offset) })
	var ordered []lower.Part
	var end int64
	for _, p := range pieces {
		if size := p.part.Shape.Size(); size > 0 && p.offset == end {
			ordered, end = append(ordered, p.part), end+size
		} else if size > 0 {
			end = -1
		}
	}
	if end != port.Shape.Size() {
		return nil, kernel.Errorf(parts[0].Span(), "each element of port %s of %s must be associated exactly once",
			port.Object.Name, c.region.Name())
	}
	return ordered, nil
}

func (c connector) associatePart(port *kernel.Signal, formal lower.Part, a *tree.Association) (lower.Part, error) {
	switch {
	case a.Actual == nil:
		return formal, nil
	case a.IsSignal && c.foreign != nil && a.Part != nil:
		decl := port.Declaration
		decl.Shape = formal.Shape
		if joined, err := c.join(decl, a); joined != nil {
			return joined.Whole(), err
		}
	case a.IsSignal:
	case len(a.Sensitivity) == 0:
		return formal, c.scope.Initialize(port.Default()+formal.Offset, formal.Shape, a.Actual, c.outer)
	default:
		return formal, c.assignExpression(formal, a)
	}
	return formal, c.link(port, formal, a)
}

func (c connector) link(port *kernel.Signal, formal lower.Part, a *tree.Association) error {
	actual, err := c.outer.Name(a.Actual)
	if err != nil {
		return err
	}
	mode := port.Object.Mode
	plain := a.In == nil && a.Out == nil
	if plain {
		err = c.checkLengths(a, formal.Shape, actual.Shape)
		plain = !c.needsCheck(mode, formal.Shape.Type, actual.Shape.Type)
	}
	if mode == syntax.Linkage && a.In == nil && a.Out != nil {
		return err
	}
	var in, out *ir.Func
	if err == nil && !plain && mode != syntax.Out && mode != syntax.Buffer {
		in, _, err = c.outer.Converter(a.In, actual.Shape, formal.Shape, c.scope, a.Span())
	}
	if err == nil && !plain && port.IsSource() && (a.Out != nil || a.In == nil || c.needsCheck(syntax.Out, formal.Shape.Type, actual.Shape.Type)) {
		out, _, err = c.outer.Converter(a.Out, formal.Shape, actual.Shape, c.outer, a.Span())
	}
	if err == nil {
		c.d.kernel.Link(formal, actual, in, out)
	}
	return err
}

// assignExpression makes the concurrent assignment that an actual which is not
// static stands for (IEEE 1076-2008, 6.5.6.3).
func (c connector) assignExpression(formal lower.Part, a *tree.Association) error {
	target := &tree.Object{Named: a.Formal.Named, Class: syntax.Signal, Type: formal.Shape.Type}
	process := &tree.Process{Named: tree.Named{Loc: a.Loc}, Sensitive: true, Sensitivity: a.Sensitivity}
	scope := c.outer.Child(process, c.region)
	if t := target.Type; t.IsScalar() && !isLiteral(t.Range) {
		// The bounds of the formal's subtype are not known outside.
		target.Type = t.Base
		var err error
		if formal.Shape, err = scope.Subtype(target); err != nil {
			return err
		}
	}
	scope.BindSignal(target, formal)
	process.Drives = []tree.Expr{refTo(target)}
	process.Stmts = []tree.Stmt{&tree.SignalAssign{Loc: a.Loc, Target: refTo(target), Waveform: []tree.WaveElement{{Value: a.Actual}}}}
	c.d.addProcess(c.region, scope, process)
	return nil
}
