package node

import (
	"context"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"
)

// inParallel calls f for 0 to n − 1 on all cores, and returns the first error.
func inParallel(n int, f func(i int) error) error {
	var group errgroup.Group
	workers := min(n, runtime.GOMAXPROCS(0))
	for w := range workers {
		group.Go(func() (err error) {
			for i := w; i < n && err == nil; i += workers {
				err = f(i)
			}
			return err
		})
	}
	return group.Wait()
}

// pause waits in real time, and reports whether ctx is still live.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}
