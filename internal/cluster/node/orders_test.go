package node_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/testkit/damagetest"
)

// editRecord changes a stopped node's record, under sound checksums.
func (s *sale) editRecord(member int, edit func(*store.Auction)) {
	st, err := store.Open(store.OS{}, s.w.Configs[member].Dir, 0)
	require.NoError(s.w.t, err)
	record, err := st.Auction(s.id)
	require.NoError(s.w.t, err)
	edit(&record)
	require.NoError(s.w.t, errors.Join(st.Write(s.id, store.Change{Auction: &record}), st.Close()))
}

func TestAStoredOrderIsVerifiedAndFetchedAgain(t *testing.T) {
	for action, state := range map[protocol.Action]protocol.State{protocol.Close: protocol.Closed, protocol.Cancel: protocol.Cancelled} {
		t.Run(string(action), func(t *testing.T) {
			virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
				w.stop(carol)
				require.NoError(t, s.tell(alice, action))
				s.reach(state, alice, bob)
				w.stop(bob)
				s.editRecord(bob, func(record *store.Auction) { record.Order.Signature[0] ^= 1 })
				problems := w.check(bob)
				require.Len(t, problems, 1)
				require.Contains(t, problems[0].Text, "order")

				w.start(bob)
				w.awaitLog("bob: the auction is repaired")
				w.stop(alice)
				w.start(carol)
				s.reach(state, carol) // on what bob passes on
			})
		})
	}
}

func TestHealthCountsAWithheldAuctionUntilItIsRepaired(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		e := s.revise(0, alice, bob, carol)
		w.stop(alice, bob, carol)
		damagetest.Flip(t, w.database(bob), e.Signature)
		w.start(bob)
		settle()
		require.Equal(t, 1, w.Nodes[bob].Health().Withheld)
		w.start(alice)
		w.awaitLog("bob: the auction is repaired")
		require.Zero(t, w.Nodes[bob].Health().Withheld)
	})
}
