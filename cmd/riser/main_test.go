package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/riser-sim/riser/systems/guests"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"riser": main}) }

func TestCommands(t *testing.T) { testscript.Run(t, scripts(t, "testdata")) }

// scripts gives each script $GUESTS, $TESTDATA and $REPO, and the command "status".
func scripts(t *testing.T, folder string) testscript.Params {
	repository, err := filepath.Abs("../..")
	built := t.TempDir()
	if err = errors.Join(err, os.CopyFS(built, guests.Files())); err != nil {
		t.Fatal(err)
	}
	return testscript.Params{
		Dir: folder,
		Setup: func(env *testscript.Env) error {
			env.Setenv("GUESTS", built)
			env.Setenv("REPO", repository)
			env.Setenv("TESTDATA", filepath.Join(repository, "testdata"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status},
	}
}

// status N COMMAND... runs a command that must end with an exit status.
func status(ts *testscript.TestScript, _ bool, arguments []string) {
	got := 0
	if exit, ok := errors.AsType[*exec.ExitError](ts.Exec(arguments[1], arguments[2:]...)); ok {
		got = exit.ExitCode()
	}
	if strconv.Itoa(got) != arguments[0] {
		ts.Fatalf("the exit status is %d, not %s", got, arguments[0])
	}
}
