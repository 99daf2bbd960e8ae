package farm

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"os"
	"runtime"
	"time"
)

// An attempt is one start of a job.
type attempt struct {
	index, number int
	exit          Exit
}

func (f *Farm) runHere(ctx context.Context, b batch) error {
	ctx, cancel := context.WithCancel(ctx)
	ended, running := make(chan attempt), 0
	defer func() {
		for cancel(); running > 0; running-- {
			<-ended
		}
	}()
	start := func(a attempt) {
		order := f.order(b.job(a.index))
		running++
		go func() {
			a.exit = order.execute(ctx)
			ended <- a
		}()
	}
	next, stop := iter.Pull(b.indexes)
	defer stop()
	ticker := time.NewTicker(tickPeriod)
	defer ticker.Stop()
	for workers := cmp.Or(int(f.settings.Jobs), runtime.GOMAXPROCS(0)); ctx.Err() == nil; {
		if running < workers {
			if index, ok := next(); ok {
				start(attempt{index: index, number: 1})
				continue
			}
		}
		if running == 0 {
			return nil
		}
		select {
		case <-ticker.C:
			b.tick()
		case a := <-ended:
			if running--; ctx.Err() != nil {
				break
			}
			if a.exit.Lost != "" && a.number < attempts {
				b.notice(fmt.Sprintf("a job was lost, and is run again: %s", a.exit.Lost))
				_ = os.RemoveAll(a.exit.Folder)
				start(attempt{index: a.index, number: a.number + 1})
			} else if err := b.ended(a.index, a.exit); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}
