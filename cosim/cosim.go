// Package cosim builds and runs a machine: the PC, the cards that are plugged
// into it, and the VHDL that joins them.
//
// [Run] is the command "riser run". The same options give the same [Summary] on every host.
package cosim

import (
	"context"

	"github.com/riser-sim/riser/cosim/internal/card"
	"github.com/riser-sim/riser/cosim/internal/machine"
	"github.com/riser-sim/riser/cosim/internal/user"
	"github.com/riser-sim/riser/internal/design"
)

// Options describe a machine and its run. There is a field for each flag of
// "riser run", such as Kernel, Cards and Timeout, whose tag gives the flag's name
// and meaning; its zero value is the default. The field Console receives the
// guest's COM1, and Log all other messages.
type Options = machine.Options

// Language is the part of [Design] that says how VHDL is compiled: the fields Standard, Strict and Libraries.
type Language = design.Language

// Design is the part of [Options] that says how VHDL is compiled, run and
// recorded: [Language], Top, Generics, Engine, Clock and the fields for waves.
type Design = design.Settings

// A Step is one thing that the simulated user does. docs/testing.md lists them.
type Step = user.Step

// A Summary is what a run did, however it ended: its Result, Digest, Instructions,
// Time and Cards. It is what --summary writes.
type Summary = machine.Summary

// A CardSummary counts one card's Transactions, ClocksSimulated and ClocksSkipped.
type CardSummary = machine.CardSummary

// An Error is a run that did not pass. Its Status is [Failed], [BadInput] or [Broken], and Err is the cause.
type Error = machine.Error

// The ways in which a run can go wrong. Each is the exit status of the command.
const (
	Failed   = machine.Failed   // the guest or a card failed the test
	BadInput = machine.BadInput // the options or the files that they name are wrong
	Broken   = machine.Broken   // a plugin or riser itself broke
)

// A Fault is one that a step or the field Faults of [Options] injects. docs/faults.md lists them.
type Fault = user.Fault

// A Finding is a breach of PCI's rules that the checker saw, and how often.
type Finding = machine.Finding

// Run builds a machine and runs it until the guest ends the run, something fails
// or ctx is cancelled. The error is then nil, an [*Error] or that of ctx. Once
// the machine has started there is a summary, and every file is complete,
// whatever the error.
func Run(ctx context.Context, options Options) (*Summary, error) { return machine.Run(ctx, options) }

// ShippedCards lists the cards that are built in.
func ShippedCards() []string { return card.Shipped() }
