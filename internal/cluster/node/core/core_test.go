package core_test

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/testkit/membertest"
	"auctioneer/internal/testkit/protocoltest"
)

func TestOthersAreAllButTheNodeItself(t *testing.T) {
	for self, others := range map[int][]int{0: {1, 2, 3}, 2: {0, 1, 3}, -1: {0, 1, 2, 3}} {
		me := core.Member{Cluster: protocoltest.WithSpare(), Self: self}
		require.Equal(t, others, me.Others())
	}
}

func TestEachCountIsReadIntoItsOwnCounter(t *testing.T) {
	var counts core.Counts
	running := reflect.ValueOf(&counts).Elem()
	for i := range running.NumField() {
		running.Field(i).Addr().Interface().(*atomic.Int64).Store(int64(i + 1))
	}
	read := reflect.ValueOf(counts.Read())
	require.Equal(t, running.NumField(), read.NumField())
	for i := range running.NumField() {
		name := running.Type().Field(i).Name
		require.Equal(t, int64(i+1), read.FieldByName(name).Int(), name)
	}
}

func TestAFailedWriteIsCountedLoggedSparinglyAndToldWithoutItsPath(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := membertest.New(t, protocoltest.Load().Cluster)[0]
		full := errors.New("write /var/lib/ddsm/node.db: no space left")
		require.False(t, m.DiskFailing())
		for range 15 {
			require.Equal(t, protocol.ErrStorage, m.DiskFailed(m.Log, full))
			time.Sleep(time.Second)
		}
		require.EqualValues(t, 15, m.Counts.Read().DiskErrors)
		require.Equal(t, 2, m.Logged("no space left"))

		time.Sleep(m.Timing.MaxBackoff + m.Timing.Silence)
		require.True(t, m.DiskFailing(), "until whatever waits for the disk has tried again")
		time.Sleep(time.Minute)
		require.False(t, m.DiskFailing())

		uncertain := m.DiskFailed(m.Log, fmt.Errorf("%w: %w", full, store.ErrUncertain))
		require.ErrorIs(t, uncertain, protocol.ErrStorage)
		require.ErrorIs(t, uncertain, store.ErrUncertain)
		require.NotContains(t, uncertain.Error(), "/var")
	})
}

func TestASignalEndsAWaitOnlyOnceItsConditionHolds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var signal core.Signal
		var changes atomic.Int32
		waited := func(ctx context.Context, forChanges int32) time.Duration {
			start := time.Now()
			signal.Await(ctx, time.Minute, func() bool { return changes.Load() >= forChanges })
			return time.Since(start)
		}
		go func() {
			for range 3 {
				time.Sleep(time.Second)
				changes.Add(1)
				signal.Raise()
			}
		}()
		require.Equal(t, 2*time.Second, waited(t.Context(), 2))
		require.Zero(t, waited(t.Context(), 1))
		require.Equal(t, time.Minute, waited(t.Context(), 4))
		briefly, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		require.Equal(t, time.Second, waited(briefly, 4))
	})
}

func TestVirtualTimePassesWhileALockIsAwaited(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		lock, start := core.NewLock(), time.Now()
		lock.Lock()
		time.AfterFunc(time.Hour, lock.Unlock)
		lock.Lock()
		require.Equal(t, time.Hour, time.Since(start))
	})
}
