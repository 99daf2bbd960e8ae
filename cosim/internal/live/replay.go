package live

import (
	"fmt"
	"maps"
	"slices"

	"github.com/riser-sim/riser/bus"
)

func (s *Session) startReplay(machine map[string]string) error {
	r, now := s.config.Replay, s.board.Now()
	parts := maps.Clone(machine)
	maps.Copy(parts, r.machine)
	for _, part := range slices.Sorted(maps.Keys(parts)) {
		if machine[part] != r.machine[part] {
			fmt.Fprintf(s.config.Log, "riser: warning: %s was recorded with other settings or files for %q\n", r.path, part)
		}
	}
	if now == r.start {
		s.events = 0
	}
	switch {
	case now < r.start:
		return fmt.Errorf("cannot replay %s: it starts at %v, so give the snapshot that it started from with --restore", r.path, r.start)
	case s.events > len(r.inputs) || now > r.last.at || s.events < len(r.inputs) && r.inputs[s.events].at < now-bus.Second:
		return fmt.Errorf("cannot replay %s: the snapshot was not saved during that run", r.path)
	}
	for i, e := range r.inputs {
		if e.kind == received && s.line(e.name) == nil {
			return fmt.Errorf("cannot replay %s: it has input for %q, which this machine lacks", r.path, e.name)
		}
		if e.kind == pace && i < s.events {
			s.cpu.SetInstructionTime(e.step)
		}
	}
	past := func(e event) bool { return now > r.start && e.at <= now }
	r.outputs, r.walls = slices.DeleteFunc(r.outputs, past), slices.DeleteFunc(r.walls, past)
	s.horizon = s.nextTurn()
	return nil
}

// nextTurn returns when the recording has something to say.
func (s *Session) nextTurn() bus.Time {
	r := s.config.Replay
	switch {
	case s.events < len(r.inputs):
		return r.inputs[s.events].at
	case r.last.kind == end:
		return nextMicrosecond(min(r.last.at, bus.Never-bus.Microsecond))
	}
	return r.last.at
}

func (s *Session) replayTurn() {
	r := s.config.Replay
	if s.events == len(r.inputs) {
		if r.last.kind == end {
			s.end(fmt.Sprintf("the replay has outlasted the run in %s, which ended at %v", r.path, r.last.at))
		} else {
			s.end(r.last.data)
		}
		return
	}
	for ; s.events < len(r.inputs) && r.inputs[s.events].at == s.horizon; s.events++ {
		if e := r.inputs[s.events]; e.kind == pace {
			s.cpu.SetInstructionTime(e.step)
		} else {
			s.line(e.name).receiver.Take([]byte(e.data))
		}
	}
	s.horizon = s.nextTurn()
}

// checkSent fails a replay that sends a device other than what the recorded answers were to.
func (s *Session) checkSent(name, data string) {
	r, recorded := s.config.Replay, "nothing more"
	if len(r.outputs) > 0 {
		e := r.outputs[0]
		if r.outputs = r.outputs[1:]; e.name == name && e.data == data && e.at == s.board.Now() {
			return
		}
		recorded = fmt.Sprintf("%q from %s at %v", e.data, e.name, e.at)
	}
	s.board.Stop(&bus.Failure{At: s.board.Now(), Reason: fmt.Sprintf("%s sends %q, and %s has %s", name, data, r.path, recorded)})
}

func (s *Session) checkReplay(digest string) error {
	r := s.config.Replay
	if s.ending == stopped || digest == r.last.name {
		return nil
	}
	return &bus.Failure{At: s.board.Now(), Reason: fmt.Sprintf("the replay has the digest %s, and the run in %s had %s", digest, r.path, r.last.name)}
}
