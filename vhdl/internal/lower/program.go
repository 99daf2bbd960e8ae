package lower

import (
	"errors"
	"fmt"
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

	// Outside serves code that reads a signal outside any process, as the initial
	// value of a variable may. It is never asked to drive, force or wait. If it is
	// nil, such a read is an error.
	Outside Signals

	// Plain turns off the intrinsics of library IEEE, so that tests can compare them with its VHDL.
	Plain bool

	Resolution int64     // in femtoseconds, for STD.ENV.RESOLUTION_LIMIT
	Input      io.Reader // STD_INPUT; nil is empty
	Output     io.Writer // STD_OUTPUT
}

// Program is the lowered code of one simulation, with its heap and its files.
type Program struct {
	Config

	arena *ir.Arena
	root  *Scope
	sites []site

	shapes     map[*tree.Type]*Shape // of types whose bounds are all literals
	routines   map[*tree.Subprogram]*routine
	loops      map[*tree.Loop]*summary
	transients map[*tree.Process][]*tree.Object
	copies     map[string]*specialised
	numbers    map[any]int64 // see number
	numbered   []any
	hosts      map[string]*ir.Host
	helpers    map[string]*ir.Func

	idle      *ir.Builder // with nothing in it, for the next elaboration-time code
	captured  []int64
	demanded  map[*tree.Object]bool
	nesting   int // of subprograms being built
	freeLists int64
	heapSize  int64 // the address of that number
	files     fileTable
}

// New returns an empty program, which must be closed.
func New(config Config) *Program {
	p := &Program{
		Config:     config,
		arena:      config.Module.Arena,
		sites:      make([]site, 1),
		shapes:     map[*tree.Type]*Shape{},
		routines:   map[*tree.Subprogram]*routine{},
		loops:      map[*tree.Loop]*summary{},
		transients: map[*tree.Process][]*tree.Object{},
		copies:     map[string]*specialised{},
		numbers:    map[any]int64{},
		hosts:      map[string]*ir.Host{},
		helpers:    map[string]*ir.Func{},
		demanded:   map[*tree.Object]bool{},
		files:      fileTable{input: config.Input, output: config.Output},
	}
	p.root = &Scope{program: p}
	p.freeLists = p.arena.Alloc(4 * sizeClasses)
	p.heapSize = p.freeLists // no block is of the two smallest classes
	return p
}

// Close writes out and closes the files that the design left open.
func (p *Program) Close() error { return p.files.closeAll() }

// Root returns the scope of library packages, in which the kernel declares the
// contents of each that is not built in. It is the parent of every entity's scope.
func (p *Program) Root() *Scope { return p.root }

// number gives each distinct x a number, by which code can name it to the host.
func (p *Program) number(x any) int64 {
	n, ok := p.numbers[x]
	if !ok {
		n = int64(len(p.numbered))
		p.numbers[x], p.numbered = n, append(p.numbered, x)
	}
	return n
}

// Error is a failed check, or a construct that cannot be elaborated.
type Error struct {
	Span    source.Span
	Scope   *Scope // may be nil
	Message string
	Callers []source.Span // the calls in progress, innermost first
}

func (e *Error) Error() string { return e.Message }

// hostError is a failed check in a host function, which takes the place of its call.
func hostError(format string, args ...any) error {
	return &Error{Message: fmt.Sprintf(format, args...)}
}

// abort carries an error out of lowering, by panic, to catch.
type abort struct{ err error }

// catch is deferred by each way into this package. An error that has no place
// is given span.
func (s *Scope) catch(err *error, span source.Span) {
	switch cause := recover().(type) {
	case nil:
	case abort:
		*err = cause.err
	case error:
		if !errors.Is(cause, ir.ErrArenaFull) {
			panic(cause)
		}
		*err = &Error{Span: span, Scope: s, Message: cause.Error()}
	default:
		panic(cause)
	}
}

// message words a failed check, given the values that it trapped with.
type message = func(args [3]int64) string

type site struct {
	span    source.Span
	scope   *Scope
	message message // nil for a call
}

// Site returns the site of a check of the kernel's own.
func (p *Program) Site(span source.Span, scope *Scope, message func(args [3]int64) string) ir.Site {
	p.sites = append(p.sites, site{span, scope, message})
	return ir.Site(len(p.sites) - 1)
}

// maxCallers is how many of the calls in progress an error lists.
const maxCallers = 10

// Explain turns an error of Engine.Call into an *Error or, if a method of Kernel
// or Module.Poll ended the call, into what that returned. The errors of this
// package's own methods are explained already.
func (p *Program) Explain(err error) error {
	var trap *ir.Trap
	if !errors.As(err, &trap) {
		return err
	}
	var failure *Error
	switch {
	case trap.Err == nil && p.sites[trap.Site].message != nil:
		failure = &Error{Message: p.sites[trap.Site].message(trap.Args)}
	case trap.Err == nil:
		return err
	case errors.Is(trap.Err, ir.ErrStackOverflow):
		failure = &Error{Message: trap.Err.Error()}
	case !errors.As(trap.Err, &failure):
		return trap.Err
	}
	for _, at := range append([]ir.Site{trap.Site}, trap.Callers...) {
		p.locate(failure, p.sites[max(at, 0)])
	}
	return failure
}

// locate adds a place on the way out from a failure, unless it means nothing to a user.
func (p *Program) locate(failure *Error, at site) {
	if failure.Scope == nil || failure.Scope == p.root {
		failure.Scope = at.scope
	}
	switch {
	case !at.span.IsValid() || p.isBuiltin(at.span):
	case !failure.Span.IsValid() || p.isBuiltin(failure.Span):
		failure.Span = at.span
	case len(failure.Callers) < maxCallers:
		failure.Callers = append(failure.Callers, at.span)
	}
}

func (p *Program) isBuiltin(span source.Span) bool {
	f := p.Files.File(span.Start)
	return f != nil && f.Builtin
}
