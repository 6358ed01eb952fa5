package clearing

import (
	"runtime/debug"
	"sync"
	"time"
)

const (
	// headroom is added to the collector's percentage. Over the node's heap floor that
	// is more than a small auction allocates.
	headroom = 60
	// headroomFor is too short for a large auction to reach its peak of memory.
	headroomFor = 500 * time.Millisecond
)

// collector is the state of [postponeCollection], which the process shares.
var collector struct {
	sync.Mutex
	attempts, percent int
}

// postponeCollection keeps the garbage that the bidding left from being collected in
// the middle of a short attempt, where that would cost as much as the circuit. It
// lasts until resume is called, and for headroomFor at most.
func postponeCollection() (resume func()) {
	collector.Lock()
	defer collector.Unlock()
	if collector.attempts++; collector.attempts == 1 {
		// The percentage can only be read by setting it.
		if collector.percent = debug.SetGCPercent(100 + headroom); collector.percent < 0 {
			debug.SetGCPercent(collector.percent)
		} else if collector.percent != 100 {
			debug.SetGCPercent(collector.percent + headroom)
		}
	}
	restore := sync.OnceFunc(func() {
		collector.Lock()
		defer collector.Unlock()
		if collector.attempts--; collector.attempts == 0 {
			debug.SetGCPercent(collector.percent)
		}
	})
	timer := time.AfterFunc(headroomFor, restore)
	return func() {
		timer.Stop()
		restore()
	}
}
