package ir

import (
	"errors"
	"fmt"
)

// Engine runs the functions of one module, on one goroutine at a time.
type Engine interface {
	// Call runs f. The results are valid until the next call. An error is a
	// *Trap; after one the scratch stack is as it was, and the engine is usable.
	Call(f *Func, args ...int64) ([]int64, error)

	// Close releases the engine, but not its module.
	Close() error
}

// MaxDepth is the deepest nesting of calls within one Engine.Call. An engine
// need not count a function that calls no other.
const MaxDepth = 100_000

// SiteStackOverflow is the site of the check that the scratch stack has room.
const SiteStackOverflow Site = -1

// Causes of a [Trap].
var (
	ErrStackOverflow = errors.New("subprogram calls are nested too deeply, or their variables are too large")
	ErrBadCall       = errors.New("ir: indirect call of something that is not a function of that shape")
)

// Trap is the abnormal end of a call.
type Trap struct {
	// Err is nil if a check failed. Otherwise it is ErrStackOverflow, ErrBadCall,
	// or the error of a host function, of Module.Poll or of Func.Lazy.
	Err error

	Site Site     // of the check, or of the call that failed, if any
	Args [3]int64 // what the check passed

	// Callers holds the sites of the calls that were in progress, innermost first.
	Callers []Site
}

// CheckFailed returns the trap of a failed check.
func CheckFailed(site Site, a, b, c int64) *Trap {
	if site == SiteStackOverflow {
		return &Trap{Err: ErrStackOverflow}
	}
	return &Trap{Site: site, Args: [3]int64{a, b, c}}
}

func (t *Trap) Error() string {
	if t.Err != nil {
		return t.Err.Error()
	}
	return fmt.Sprintf("check %d failed with %v", t.Site, t.Args)
}

// Unwrap returns the cause, if it was not a check.
func (t *Trap) Unwrap() error { return t.Err }

// Callee returns the function that an indirect call of id reaches, if it has
// the given shape.
func (m *Module) Callee(id int64, params, results int) (*Func, error) {
	if id <= 0 || id >= int64(len(m.Funcs)) || m.Funcs[id].Params != params || m.Funcs[id].Results != results {
		return nil, ErrBadCall
	}
	return m.Funcs[id], nil
}
