package clearing

import (
	"runtime"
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
			short, long := PostponeCollection(), PostponeCollection()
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

func TestWarmingTouchesTheHeapUpToItsGoalOnce(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(100))
	floor := make([]byte, 16<<20)
	debug.FreeOSMemory()
	cold := readHeap()
	require.Less(t, cold.inUse+cold.free, cold.goal)

	warmHeap()
	warm := readHeap()
	require.GreaterOrEqual(t, warm.inUse+warm.free, cold.goal)

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	warmHeap()
	runtime.ReadMemStats(&after)
	require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(1<<20))
	runtime.KeepAlive(floor)
}
