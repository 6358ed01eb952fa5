//go:build slow

package node_test

import (
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/memnet"
)

func TestALatticeAuctionTakesAllFourBesideOneThatTakesThree(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		w := newWorld(t, loopback.Options{
			Nodes: protocol.NodesWithSpare, Engines: []market.Engine{market.Replicated, market.Lattice}, Network: new(memnet.Network).NewHost,
		}).startAll()
		onLattice := func(id string) market.Terms {
			terms := market.PaperTerms(id)
			terms.Engine = market.Lattice
			return terms
		}
		s, cancelled := w.open(onLattice("lattice")), w.open(onLattice("cancelled"))
		w.stop(dave)
		_, _, err := w.Open(w.ctx, &generate(t, onLattice("late")).Listing)
		require.ErrorContains(t, err, "Opening takes every node")
		require.NoError(t, w.Client.CancelAuction(w.ctx, w.OrganiserKey, cancelled.id))

		s.bidAll().close()
		w.open(market.PaperTerms("replicated")).bidAll().close().cleared()
		settle()
		require.Equal(t, protocol.Closed, s.view(alice).State)
		require.Contains(t, s.view(alice).Waiting, "dave")
		_, err = w.Operator(alice).RecoverTrustingPartner(w.ctx, s.id, "dave")
		require.ErrorContains(t, err, "each node holds a share key that no other has")

		w.start(dave)
		s.cleared()
		cancelled.reach(protocol.Cancelled, dave)
	})
}
