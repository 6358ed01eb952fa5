package node_test

import (
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/memdisk"
	"auctioneer/internal/testkit/memnet"
)

func TestACommandWhoseWriteMayStandSaysSo(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		w, disk := newWorld(t, loopback.Options{Network: new(memnet.Network).NewHost}), memdisk.New()
		w.configure = func(member int, config *node.Config) {
			if member == bob {
				config.Disk = disk
			}
		}
		_, _, err := w.startAll().Open(w.ctx, &generate(t, market.PaperTerms("spring")).Listing)
		require.NoError(t, err)
		w.stop(carol)
		require.NoError(t, w.Client.CloseAuction(w.ctx, w.OrganiserKey, "spring"))
		disk.FailNextSync()
		_, err = w.Operator(bob).RecoverTrustingPartner(w.ctx, "spring", "carol")
		require.ErrorContains(t, err, "may be in force after a restart")
		require.ErrorIs(t, receive(w, w.Nodes[bob].Failed()), store.ErrUncertain)
		w.stop(bob)
		w.start(bob)
		auction, err := w.Nodes[bob].Auction("spring")
		require.NoError(t, err)
		require.Equal(t, "carol", auction.Without)
	})
}
