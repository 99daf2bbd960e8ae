package vhdl

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/riser-sim/riser/vhdl/internal/diag"
	"github.com/riser-sim/riser/vhdl/internal/elab"
	"github.com/riser-sim/riser/vhdl/internal/interp"
	"github.com/riser-sim/riser/vhdl/internal/ir"
	"github.com/riser-sim/riser/vhdl/internal/kernel"
	"github.com/riser-sim/riser/vhdl/internal/lower"
	"github.com/riser-sim/riser/vhdl/internal/native"
	"github.com/riser-sim/riser/vhdl/internal/syntax"
)

// Simulation is an elaborated design and its state. It must be closed.
type Simulation struct {
	program *Program
	config  Config
	ctx     context.Context

	module  *ir.Module
	engine  ir.Engine
	code    *lower.Program
	kernel  *kernel.Kernel
	design  *elab.Design
	reports reports
	waves   *recording
	sampler *sampler

	finished bool
	failure  error
	final    *closing // set by Close
}

// closing is what can still be asked of a closed simulation.
type closing struct {
	now        Time
	statistics Statistics
}

// services is what lowered code needs of a simulation.
type services struct {
	*kernel.Kernel
	*elab.Design
	*reports
}

// Elaborate makes a simulation at time 0. Once ctx is cancelled, Elaborate and
// [Simulation.RunUntil] return its error within milliseconds.
func (p *Program) Elaborate(ctx context.Context, config Config) (*Simulation, error) {
	return p.elaborate(ctx, config, kernel.Config{})
}

func (p *Program) elaborate(ctx context.Context, config Config, options kernel.Config) (*Simulation, error) {
	config.Output = cmp.Or(config.Output, io.Discard)
	s := &Simulation{program: p, config: config, ctx: ctx}
	options.Resolution, options.FloatUndriven, options.EveryEdge = 1, config.FloatUndriven, config.EveryEdge
	options.ZeroRegisters, options.Profile, options.CountEdges = config.ZeroRegisters, config.Profile, config.CountEdges
	if config.Resolution == Picosecond {
		options.Resolution = 1000
	}
	if err := s.elaborate(options); err != nil {
		_ = s.release()
		return nil, err
	}
	if config.Profile {
		s.sampler = newSampler(s.kernel.Sample)
	}
	return s, nil
}

func (s *Simulation) elaborate(options kernel.Config) (err error) {
	defer contain(&err)
	p := s.program
	top, err := elab.FindTop(p.design, s.config.Top, s.config.Generics)
	if _, placed := errors.AsType[kernel.Error](err); placed {
		return s.explain(err, BadInput)
	} else if err != nil {
		return badInput("%v", err)
	}
	if err := s.makeEngine(); err != nil {
		return &Error{Cause: Internal, Message: err.Error()}
	}
	s.kernel = kernel.New(s.ctx, s.module, s.engine, options)
	s.reports = reports{sim: s}
	needs := &services{Kernel: s.kernel, reports: &s.reports}
	s.code = lower.New(lower.Config{
		Module: s.module, Engine: s.engine, Kernel: needs, Outside: kernel.Initial{Kernel: s.kernel}, Files: &p.files,
		Standard: p.design.Standard, Std93: p.design.Std == syntax.Std93,
		Resolution: options.Resolution, Input: s.config.Input, Output: s.config.Output, Plain: p.plain,
	})
	s.kernel.Program = s.code
	s.design = elab.New(s.ctx, p.design, p.diags, s.kernel)
	needs.Design = s.design
	err = s.withAnalog(s.config.Analog, func() error { return s.design.Elaborate(top) })
	if diagnosed := p.diagnose(); diagnosed != nil || err == nil {
		return diagnosed
	}
	return s.explain(err, BadInput)
}

func (s *Simulation) makeEngine() (err error) {
	if s.module, err = ir.NewModule(); err != nil {
		return err
	}
	s.module.Poll = func() error {
		if s.config.Progress != nil {
			s.config.Progress(s.Now())
		}
		return s.ctx.Err()
	}
	s.engine = interp.New(s.module)
	if native.Supported && !s.config.Interpret {
		engine, err := native.New(s.module)
		if err != nil {
			return err
		}
		s.engine = engine
	}
	return nil
}

// explain words an error of elaboration or of the run. A failed check has the given cause.
func (s *Simulation) explain(err error, cause Cause) error {
	if s.ctx.Err() != nil && errors.Is(err, s.ctx.Err()) {
		return s.ctx.Err()
	}
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	if e, ok := errors.AsType[kernel.Error](err); ok {
		return s.program.render(BadInput, e.Diagnostic)
	}
	e, ok := errors.AsType[*lower.Error](err)
	switch {
	case errors.Is(err, errFinished):
		return badInput("the design called std.env.finish or stop while it was being elaborated")
	case !ok && errors.Is(err, ir.ErrArenaFull):
		e = &lower.Error{Message: ir.ErrArenaFull.Error()}
	case errors.Is(err, native.ErrFull):
		return badInput("%v", native.ErrFull)
	case !ok:
		return internal(err)
	}
	d := &diag.Diagnostic{Span: e.Span, Message: e.Message}
	if place := s.reports.circumstances(e.Scope); place != "" {
		d.Notes = append(d.Notes, diag.Note{Message: place})
	}
	const maxCallers = 4
	for _, caller := range e.Callers[:min(len(e.Callers), maxCallers)] {
		if caller != e.Span {
			d.Notef(caller, "called from here")
		}
	}
	return s.program.render(cause, d)
}

// RunUntil simulates up to and including time t and returns t. It returns an
// earlier time after [Simulation.Pause], once the design has [Simulation.Finished],
// with an error, and, if t is [Never], when nothing is left to happen. After an
// error the simulation can only be read and closed.
func (s *Simulation) RunUntil(t Time) (Time, error) {
	if s.failure == nil && !s.finished && s.final == nil {
		s.failure = s.run(int64(t))
	}
	return s.Now(), s.failure
}

func (s *Simulation) run(t int64) (err error) {
	defer contain(&err)
	if s.waves != nil {
		err = s.waves.runUntil(t)
	} else {
		_, err = s.kernel.RunUntil(t)
	}
	if s.finished = errors.Is(err, errFinished); err == nil || s.finished {
		return nil
	}
	return s.explain(err, Failed)
}

// Now returns the simulated time. It may be called from a watch.
func (s *Simulation) Now() Time {
	if s.final != nil {
		return s.final.now
	}
	return Time(s.kernel.Time())
}

// Finished reports whether the design has called std.env.finish or stop.
func (s *Simulation) Finished() bool { return s.finished }

// QuietUntil returns a time before which no watched net changes and the design
// neither reports nor fails, unless a [Driver] is set.
func (s *Simulation) QuietUntil() Time {
	if s.finished || s.failure != nil || s.final != nil {
		return Never
	}
	return Time(s.kernel.QuietUntil())
}

// Statistics are counts of a simulation's work.
type Statistics struct {
	Cycles  int64 // grows with each simulation cycle; no signal changes without one
	Skipped Time  // time that clock skipping jumped over
}

// Statistics returns the counts so far.
func (s *Simulation) Statistics() Statistics {
	if s.final != nil {
		return s.final.statistics
	}
	return Statistics{s.kernel.Cycles(), Time(s.kernel.Skipped())}
}

// Edges returns at how many edges of its clocks some process has been run within
// the instance that has a label in the top entity. It needs [Config.CountEdges].
func (s *Simulation) Edges(label string) int64 { return s.kernel.Edges(label) }

// Close writes how often warnings were repeated, completes the waves and the
// design's files, and releases the memory. It returns an error if something
// could not be written, or if a run that RunUntil did not fail had assertions of
// severity error. Afterwards only Now and Statistics may be called.
func (s *Simulation) Close() error {
	if s.final != nil {
		return nil
	}
	err := s.reports.summarize()
	if s.waves != nil {
		err = cmp.Or(err, s.waves.close())
	}
	s.final = &closing{s.Now(), s.Statistics()}
	if released := s.release(); err == nil && released != nil {
		err = badInput("%v", released)
	}
	if s.failure == nil {
		err = cmp.Or(err, s.reports.verdict())
	}
	return err
}

func (s *Simulation) release() error {
	if s.sampler != nil {
		s.sampler.close()
	}
	var errs []error
	if s.code != nil {
		errs = append(errs, s.code.Close())
	}
	if s.engine != nil {
		errs = append(errs, s.engine.Close())
	}
	if s.module != nil {
		errs = append(errs, s.module.Close())
	}
	return errors.Join(errs...)
}
