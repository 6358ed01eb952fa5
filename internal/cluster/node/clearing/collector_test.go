package clearing

import (
	"runtime/debug"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

func TestCollectionResumesAsItWasSet(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(100))
	percent := func() int {
		now := debug.SetGCPercent(100)
		debug.SetGCPercent(now)
		return now
	}
	for set, raised := range map[int]int{100: 100 + headroom, 20: 20 + headroom, -1: -1} {
		synctest.Test(t, func(t *testing.T) {
			debug.SetGCPercent(set)
			short, long := postponeCollection(), postponeCollection()
			short()
			require.Equal(t, raised, percent())
			time.Sleep(headroomFor)
			synctest.Wait()
			require.Equal(t, set, percent())
			long()
			require.Zero(t, collector.attempts)
		})
	}
}
