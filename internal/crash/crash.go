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

// Recover, when deferred, stops a panic and passes it on as an error that says
// where it began. With GOTRACEBACK set, the error holds the whole stack.
func Recover(report func(error)) {
	cause := recover()
	if cause == nil {
		return
	}
	where := origin()
	if os.Getenv("GOTRACEBACK") != "" {
		where = "\n" + string(debug.Stack())
	}
	report(fmt.Errorf("internal error: %v%s", cause, where))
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
