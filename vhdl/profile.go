package vhdl

import (
	"cmp"
	"slices"
	"sync"
	"time"
)

// sampleInterval is how often a profile looks at what is running.
const sampleInterval = 250 * time.Microsecond

// Profile says where the host's time went.
type Profile struct {
	Processes []ProcessTime // the busiest first
	Kernel    time.Duration // the rest of RunUntil: updating signals, scheduling, and the watch
	Compiling time.Duration // the part of RunUntil that made machine code

	// The signals that change in each clock period at present. Busy ones keep clock
	// skipping from working, and Counting ones keep the design from parking.
	Busy, Counting []string
}

// ProcessTime is the time that a process took, with the subprograms that it called.
type ProcessTime struct {
	Path     string // of the process or, if it has no label, of the region around it
	Position string
	Time     time.Duration
}

// sampler watches a simulation from a goroutine of its own.
type sampler struct {
	stop, stopped chan struct{}

	mu    sync.Mutex
	times map[int]time.Duration // by process; -1 is the kernel, and -2 the compiler
}

func newSampler(sample func() (running bool, process int)) *sampler {
	s := &sampler{stop: make(chan struct{}), stopped: make(chan struct{}), times: map[int]time.Duration{}}
	go func() {
		defer close(s.stopped)
		ticker := time.NewTicker(sampleInterval)
		defer ticker.Stop()
		for last := time.Now(); ; {
			select {
			case <-s.stop:
				return
			case <-ticker.C:
			}
			now := time.Now()
			if running, process := sample(); running {
				s.mu.Lock()
				s.times[process] += now.Sub(last)
				s.mu.Unlock()
			}
			last = now
		}
	}()
	return s
}

func (s *sampler) close() {
	close(s.stop)
	<-s.stopped
}

// Profile returns the profile of the run so far. Its times are 0 without [Config.Profile].
func (s *Simulation) Profile() Profile {
	var profile Profile
	if s.failure == nil && !s.finished && s.final == nil {
		profile.Busy, profile.Counting = s.kernel.Obstacles()
	}
	if s.sampler == nil {
		return profile
	}
	s.sampler.mu.Lock()
	defer s.sampler.mu.Unlock()
	profile.Kernel, profile.Compiling = s.sampler.times[-1], s.sampler.times[-2]
	for i, p := range s.kernel.Processes() {
		if spent := s.sampler.times[i]; spent > 0 {
			profile.Processes = append(profile.Processes, ProcessTime{p.Name(), s.program.position(p.Span), spent})
		}
	}
	slices.SortStableFunc(profile.Processes, func(p, q ProcessTime) int { return cmp.Compare(q.Time, p.Time) })
	return profile
}
