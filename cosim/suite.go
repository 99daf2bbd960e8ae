package cosim

import (
	"context"
	"errors"

	"github.com/riser-sim/riser/cosim/internal/farm"
	"github.com/riser-sim/riser/cosim/internal/suite"
)

// TestOptions have a field for each flag of "riser test", whose tag gives the
// flag's name and meaning. Paths are its arguments, Output receives the results
// and Log all other messages. Program is the riser command that runs each test; by
// default it is found on the PATH.
type TestOptions = suite.Options

// Test is the command "riser test". The error is nil if no test went wrong, that
// of ctx if it was cancelled, and otherwise an [*Error] with the highest status of any test.
func Test(ctx context.Context, options TestOptions) error { return suite.Run(ctx, options) }

// Script returns the steps of a test file as VHDL, for the field Script of [Options].
func Script(testFile string) (string, error) { return suite.Steps(testFile) }

// Job is the hidden command "riser job", by which riser calls itself in other
// processes and on other hosts. Its arguments may change with any version.
func Job(ctx context.Context, args []string) error {
	switch {
	case len(args) == 2 && args[0] == "slurm":
		return farm.Task(ctx, args[1])
	case len(args) > 0 && args[0] == "test":
		return suite.Job(ctx, args[1:])
	}
	return errors.New(`this command is for riser itself to call; see "riser test --help"`)
}
