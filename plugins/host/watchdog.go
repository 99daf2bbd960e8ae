package host

import (
	"context"
	"fmt"
	"math"
	"sync/atomic"
	"time"
)

const (
	tick    = 50 * time.Millisecond
	forever = time.Duration(math.MaxInt64)

	// grace is how long an event may take once the run has been cancelled.
	grace = time.Second
)

// The watchdog's state. Only the watchdog writes verdict.
type watchdog struct {
	events  atomic.Uint64 // counts the outermost events
	waiting atomic.Bool   // for this plugin, and not for others that it called
	verdict atomic.Pointer[verdict]

	stopWatching func()
}

// A verdict is why the watchdog ended a plugin.
type verdict struct {
	reason    string
	cancelled error
}

// watch starts the watchdog, and returns a context that ends with the plugin.
// Time is counted in ticks, so that a riser that was stopped blames nobody.
func (p *Plugin) watch(run context.Context) context.Context {
	alive, cancel := context.WithCancel(context.WithoutCancel(run))
	done := make(chan struct{})
	p.stopWatching = func() {
		cancel()
		<-done
	}
	go func() {
		defer close(done)
		p.guard(run, alive)
		cancel()
		if p.channel != nil {
			p.channel.Abort()
		}
	}()
	return alive
}

func (p *Plugin) guard(run, alive context.Context) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	var event uint64
	var waited time.Duration
	for {
		select {
		case <-alive.Done():
			return
		case <-p.process.exited:
			return
		case <-ticker.C:
		}
		// Starting is event 0, so one load gives the event and its limit together.
		if now := p.events.Load(); now != event {
			event, waited = now, 0
		}
		if !p.waiting.Load() {
			continue
		}
		waited += tick
		if v := p.judge(event == 0, waited, run.Err()); v != nil {
			p.verdict.Store(v)
			p.process.end()
			return
		}
	}
}

func (p *Plugin) judge(starting bool, waited time.Duration, cancelled error) *verdict {
	limit, what := p.options.Timeout, "hangs: it gave no answer"
	if starting {
		limit, what = 2*limit, "hangs: it did not start to serve"
	}
	switch {
	case cancelled != nil && waited > grace:
		return &verdict{cancelled: cancelled}
	case limit > 0 && waited > limit:
		return &verdict{reason: fmt.Sprintf("%s in %v of host time; --plugin-timeout sets the limit", what, limit)}
	}
	return nil
}
