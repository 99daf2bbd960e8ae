package campaign

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/riser-sim/riser/cosim/internal/farm"
	"github.com/riser-sim/riser/cosim/internal/machine"
)

// An outcome is what became of a fault.
type outcome uint8

const (
	masked outcome = iota + 1
	detected
	wrongOutput
	hang
	crash
	outcomes
)

func (o outcome) String() string {
	return [...]string{"", "masked", "detected", "wrong-output", "hang", "crash"}[o]
}

// A verdict is an outcome, or the problem that kept a run from having one.
type verdict struct {
	Outcome outcome `json:"outcome,omitempty"`
	Problem string  `json:"problem,omitempty"`
	Status  int     `json:"status,omitempty"`
}

// endings tell a failed run's outcome from the start of its message. The first that fits stands.
var endings = []struct {
	pattern *regexp.Regexp
	outcome outcome
}{
	{regexp.MustCompile(`^(at [^,]*, )?the (guest failed|design failed|design reported)`), detected},
	{regexp.MustCompile(`the run timed out|halted for good|gave no TRDY#|waited .* for the PCI bus|with retry \d+ times|zero-delay loop`), hang},
	{regexp.MustCompile(`triple fault|kernel panicked`), crash},
	{regexp.MustCompile(`^at [^,]*, step \d+.*: it was not done when `), detected},
	{regexp.MustCompile(`^at [^,]*, step \d+`), wrongOutput},
	{regexp.MustCompile(`^[^\n]*?:\d+:\d+: `), crash}, // a run-time check of the VHDL
}

func outcomeOf(message string) outcome {
	line, _, _ := strings.Cut(message, "\n")
	for _, e := range endings {
		if e.pattern.MatchString(line) {
			return e.outcome
		}
	}
	return detected // by a component or by the protocol checker
}

func (c *campaign) judge(_ int, exit farm.Exit) verdict {
	var summary machine.Summary
	data, err := os.ReadFile(filepath.Join(exit.Folder, summaryFile))
	if err == nil {
		err = json.Unmarshal(data, &summary)
	}
	switch {
	case exit.Lost != "":
		return verdict{Problem: exit.Lost, Status: machine.Broken}
	case exit.TimedOut:
		return verdict{Outcome: hang}
	case exit.Status == machine.BadInput:
		return verdict{Problem: cmp.Or(summary.Message, lastLines(exit.Stderr())), Status: machine.BadInput}
	case err != nil:
		return verdict{Problem: fmt.Sprintf("it left no summary, and ended with status %d: %s", exit.Status, lastLines(exit.Stderr())), Status: machine.Broken}
	case exit.Status == machine.Failed:
		return verdict{Outcome: outcomeOf(summary.Message)}
	case exit.Status != 0:
		return verdict{Outcome: crash}
	}
	switch sum, err := digestOf(exit.Stdout()); {
	case err != nil:
		return verdict{Problem: err.Error(), Status: machine.Broken}
	case sum != c.console:
		return verdict{Outcome: wrongOutput}
	}
	return verdict{Outcome: masked}
}

func digestOf(path string) (digest [sha256.Size]byte, err error) {
	file, err := os.Open(path)
	if err != nil {
		return digest, err
	}
	sum := sha256.New()
	_, err = io.Copy(sum, file)
	return [sha256.Size]byte(sum.Sum(nil)), cmp.Or(err, file.Close())
}

func lastLines(path string) string {
	data, _ := os.ReadFile(path) // a missing file has no lines
	lines := strings.Split(strings.TrimSpace(string(data)), "\n")
	return strings.TrimPrefix(strings.Join(lines[max(len(lines)-3, 0):], "\n"), "riser: ")
}
