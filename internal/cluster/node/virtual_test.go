package node_test

import (
	"context"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/memdisk"
	"auctioneer/internal/testkit/memnet"
)

// A skewedClock is ahead by that much.
type skewedClock time.Duration

func (c skewedClock) Now() time.Time { return time.Now().Add(time.Duration(c)) }

// A slowDisk takes time over each transaction, which passes only if nothing in
// the node waits for a mutex meanwhile.
type slowDisk struct{ store.Disk }

func (d slowDisk) OpenDatabase(path string, maxBytes int) (store.Database, error) {
	db, err := d.Disk.OpenDatabase(path, maxBytes)
	return slowDatabase{db}, err
}

type slowDatabase struct{ store.Database }

func (db slowDatabase) Update(f func(store.Tx) error) error {
	time.Sleep(300 * time.Millisecond)
	return db.Database.Update(f)
}

func TestAnAuctionRunsInVirtualTimeThroughAPowerCut(t *testing.T) {
	dir := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Minute)
		defer cancel()
		disks := []*memdisk.Disk{memdisk.New(), memdisk.New(), memdisk.New()}
		skews := []time.Duration{0, -20 * time.Second, 5 * time.Second}
		c, err := loopback.Start(ctx, loopback.Options{Dir: dir, Network: new(memnet.Network).NewHost, Configure: func(member int, config *node.Config) {
			config.Disk, config.Clock = slowDisk{disks[member]}, skewedClock(skews[member])
		}})
		require.NoError(t, err)
		defer func() { require.NoError(t, c.Close()) }()

		terms := market.PaperTerms("virtual")
		deadline := time.Now().Add(30 * time.Second)
		terms.ClosesAt = deadline.Unix()
		m := generate(t, terms)
		announcement, keys, err := c.Open(ctx, &m.Listing)
		require.NoError(t, err)
		require.NoError(t, c.Bid(ctx, announcement, keys, m.Prices, nil))

		for member, disk := range disks {
			disks[member] = disk.AfterPowerCut()
		}
		for member := range disks {
			require.NoError(t, c.StopNode(member))
		}
		for member := range disks {
			require.NoError(t, c.StartNode(member))
		}
		outcome, err := c.Client.Await(ctx, terms.ID, nil)
		require.NoError(t, err)
		require.Len(t, outcome.Roster, len(keys))
		require.Greater(t, time.Since(deadline), 19*time.Second, "bob closes by his own clock")

		for member, n := range c.Nodes {
			_, err = n.Await(ctx, terms.ID, protocol.Cleared)
			require.NoError(t, err)
			_, err = disks[member].AfterPowerCut().ReadFile(filepath.Join(c.Configs[member].Dir, store.KeysFolder, terms.ID+".key"))
			require.ErrorIs(t, err, fs.ErrNotExist)
		}
		_, err = c.Operator(alice).Retry(ctx, terms.ID)
		require.ErrorIs(t, err, protocol.ErrCleared)
	})
	left, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Empty(t, left, "nothing reached the real disk")
}
