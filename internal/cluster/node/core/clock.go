package core

import (
	"time"

	"auctioneer/internal/cluster/wire"
)

// WatchClock raises the signal whenever the time of day has moved against elapsed time,
// until the node stops. So whoever waits for a time of day can sleep until then.
func (m *Member) WatchClock(moved *Signal) {
	start := time.Now()
	origin := func() time.Time { return m.Clock.Now().Round(0).Add(-time.Since(start)) }
	last := origin()
	moved.Raise() // for those who read the clock before this did
	for wire.Pause(m.Ctx, m.Timing.Relay) {
		now := origin()
		if now.Sub(last).Abs() > m.Timing.Relay/10 {
			last = now
			moved.Raise()
		}
	}
}
