package succession_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

func TestASuccessorShowsTheAdmissionsThatCounted(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		first := w.cluster("alice", "bob", "carol", "dave").Succeeding(w.first)
		w.moveTo(first)
		terms := market.PaperTerms("late")
		terms.Amendable = true
		m, err := synthetic.Generate(terms, 2, 1, 1)
		require.NoError(t, err)
		client, key := w.client(first), loopback.NewKey()
		_, _, err = (&loopback.Cluster{Client: client, OrganiserKey: w.organiser}).Open(w.ctx, &m.Listing)
		require.NoError(t, err)
		row := market.Participant{ID: "a late one", Role: market.Buyer, Key: protocol.KeyOf(key)}
		_, err = client.Admit(w.ctx, w.organiser, "late", []market.Amendment{{Rows: []market.Participant{row}}})
		require.NoError(t, err)
		bidder, err := client.Enter(w.ctx, "late", key)
		require.NoError(t, err)
		_, err = bidder.Submit(w.ctx, 5)
		require.NoError(t, err)
		require.NoError(t, client.CloseAuction(w.ctx, w.organiser, "late"))
		w.await("late", protocol.Cleared, first.Names()...)

		next := w.cluster("bob", "carol", "dave", "erin").Succeeding(first)
		w.moveTo(next)
		listed, err := w.client(next).Participants(w.ctx, "late")
		require.NoError(t, err)
		require.Equal(t, row, listed.Listing.Participants[0])
		require.Len(t, listed.Changes, 1)
		require.Equal(t, market.Accepted, listed.Changes[0].Acceptance)
	})
}
