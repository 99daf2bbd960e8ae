package lower

import (
	"io"

	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/source"
	"github.com/riser-sim/riser/vhdl/internal/tree"
)

// Config is what a Program works with.
type Config struct {
	Module   *ir.Module
	Engine   ir.Engine // runs code at elaboration
	Kernel   Kernel
	Files    *source.Set
	Standard *tree.Standard
	Std93    bool // the design follows VHDL-93, not VHDL-2008

	Resolution int64     // in femtoseconds, for STD.ENV.RESOLUTION_LIMIT
	Input      io.Reader // STD_INPUT; nil is empty
	Output     io.Writer // STD_OUTPUT
}

// Program is the lowered code of one simulation, with its heap and its files.
type Program struct{ Config }

// New returns an empty program, which must be closed.
func New(config Config) *Program { panic(0) }

// Close writes out and closes the files that the design left open.
func (p *Program) Close() error { panic(0) }

// Root returns the scope of library packages, in which the kernel declares the
// contents of each that is not built in. It is the parent of every entity's scope.
func (p *Program) Root() *Scope { panic(0) }

// Error is a failed check, or a construct that cannot be elaborated.
type Error struct {
	Span    source.Span
	Scope   *Scope // may be nil
	Message string
	Callers []source.Span // the calls in progress, innermost first
}

func (e *Error) Error() string { return e.Message }

// Site returns the site of a check of the kernel's own.
func (p *Program) Site(span source.Span, scope *Scope, message func(args [3]int64) string) ir.Site {
	panic(0)
}

// Explain turns an error of Engine.Call into an *Error or, if a method of Kernel
// or Module.Poll ended the call, into what that returned. The errors of this
// package's own methods are explained already.
func (p *Program) Explain(err error) error { panic(0) }

// Waits reports whether a process can wait anywhere but at its sensitivity list.
func (p *Program) Waits(process *tree.Process) bool { panic(0) }

// Image returns a value as a user would write it, for messages.
func (p *Program) Image(shape *Shape, addr int64) string { panic(0) }

// Scope is an elaborated declarative region.
type Scope struct {
	// Owner is the statement or unit whose declarations the scope holds; for an
	// instance, the architecture.
	Owner tree.Decl

	// Client is the kernel's own record of the region.
	Client Region
}

// Region is what the kernel tells of a scope.
type Region interface {
	// Path returns 'PATH_NAME or, if full, 'INSTANCE_NAME of the region, without the final colon.
	Path(full bool) string
}

// Child returns a new scope that sees what s declares.
func (s *Scope) Child(owner tree.Decl, client Region) *Scope { panic(0) }

// Declare elaborates any declaration, an alias of a signal included, but a
// signal, a port, a generic or a Disconnection. Of a nested package, the kernel
// declares the contents, in the same scope.
func (s *Scope) Declare(d tree.Decl) error { panic(0) }

// BindGeneric declares a generic, given all its associations, or none for the
// default. The actuals belong to the scope outer.
func (s *Scope) BindGeneric(formal *tree.Object, parts []*tree.Association, outer *Scope) error {
	panic(0)
}

// BindScalar declares a generate parameter.
func (s *Scope) BindScalar(object *tree.Object, value int64) { panic(0) }

// BindSignal declares a signal or a port to be the given part, whose shape is the object's own.
func (s *Scope) BindSignal(object *tree.Object, part Part) { panic(0) }

// Subtype elaborates the subtype of a signal or port, which may not be constrained.
func (s *Scope) Subtype(object *tree.Object) (*Shape, error) { panic(0) }

// Assemble constrains the shape of a port from the parts in which it is
// associated. Actual gives the shape of the actual of a part.
func (s *Scope) Assemble(shape *Shape, parts []*tree.Association, actual func(*tree.Association) *Shape) (*Shape, error) {
	panic(0)
}

// Initialize writes at addr the value of e, whose scope is from, after checking
// that it belongs to a constrained shape of s. If e is nil it writes the default value.
func (s *Scope) Initialize(addr int64, shape *Shape, e tree.Expr, from *Scope) error { panic(0) }

// Constant is a value found at elaboration.
type Constant struct {
	Shape *Shape
	Addr  int64
}

// Eval returns the value of an expression. Want, which may be nil, gives an aggregate its bounds.
func (s *Scope) Eval(e tree.Expr, want *Shape) (Constant, error) { panic(0) }

// Scalar returns the value of a scalar expression; for a real, its bits.
func (s *Scope) Scalar(e tree.Expr) (int64, error) { panic(0) }

// Range returns the value of a range and, as a generate statement must, keeps it.
func (s *Scope) Range(r *tree.Range) (Range, error) { panic(0) }

// Choose returns the index of the alternative that a case generate statement elaborates.
func (s *Scope) Choose(g *tree.CaseGenerate) (int, error) { panic(0) }

// Name returns the part of a signal that a static name denotes.
func (s *Scope) Name(e tree.Expr) (Part, error) { panic(0) }

// Process builds one run of a process whose declarations s holds. If it Waits, b
// must be at the start of a function of its own, without results, which is then
// called to start and to resume the process; a sensitivity list is then one more
// Wait. If not, b may be anywhere, and control goes on after the last statement.
// The caller finishes b. A process that does not wait may be built many times.
func (s *Scope) Process(b *ir.Builder, process *tree.Process, signals Signals) error { panic(0) }

// Expr builds a scalar expression, such as that of GUARD.
func (s *Scope) Expr(b *ir.Builder, e tree.Expr, signals Signals) (ir.Value, error) { panic(0) }

// Resolver returns a function (dst, values, count) that resolves count adjacent
// values of a shape of s whose type has a Resolution, and checks the result.
func (s *Scope) Resolver(shape *Shape, span source.Span) (*ir.Func, error) { panic(0) }

// Converter returns a function (dst, src) that converts a value of shape from,
// and checks that the result belongs to the shape to, of the scope target. With
// no conversion it only checks and copies. It also returns to, constrained.
func (s *Scope) Converter(conversion *tree.Conversion, from, to *Shape, target *Scope, span source.Span) (*ir.Func, *Shape, error) {
	panic(0)
}

// Source is a value for a signal, which may not be in memory yet. Its methods
// build code where they are called, which must be during the call that gave it.
type Source struct{}

// Scalar returns a scalar.
func (s *Source) Scalar() ir.Value { panic(0) }

// Addr returns the address of the value, which may be within a signal's current value.
func (s *Source) Addr() ir.Value { panic(0) }

// Store writes the value at dst, which must not be within a signal's current
// value. For a composite that is often cheaper than a copy from Addr.
func (s *Source) Store(dst ir.Value) { panic(0) }
