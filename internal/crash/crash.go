// Package crash turns a panic into an error of one line, so that no stack dump reaches a user.
package crash

import (
	"fmt"
	"os"
	"path"
	"runtime"
	"runtime/debug"
	"strings"
)

// A Panic is one that was stopped.
type Panic struct {
	Value any
	where string
}

func (p *Panic) Error() string { return "internal error: " + p.Detail() }

// Detail gives the panic's value and where it began.
func (p *Panic) Detail() string { return fmt.Sprintf("%v%s", p.Value, p.where) }

// Recover, when deferred, stops a panic and passes it on as an error that says
// where it began. With GOTRACEBACK set, the error holds the whole stack.
func Recover(report func(*Panic)) {
	cause := recover()
	if cause == nil {
		return
	}
	where := origin()
	if os.Getenv("GOTRACEBACK") != "" {
		where = "\n" + string(debug.Stack())
	}
	report(&Panic{cause, where})
}

func origin() string {
	const own = 3 // Callers, origin and Recover
	callers := make([]uintptr, 32)
	frames := runtime.CallersFrames(callers[:runtime.Callers(own, callers)])
	for {
		frame, more := frames.Next()
		if !more {
			return ""
		}
		if !strings.HasPrefix(frame.Function, "runtime.") {
			return fmt.Sprintf(" (in %s, %s:%d)", path.Base(frame.Function), path.Base(frame.File), frame.Line)
		}
	}
}
