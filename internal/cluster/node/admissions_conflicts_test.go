package node_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
)

// Under the mechanisms with groups, each entry of a row has conflicts of its own.
func TestARaisedQuantityShedsNoConflict(t *testing.T) {
	amendable(t, 3, func(t *testing.T, _ *world, s *sale) {
		key, rival := loopback.NewKey(), s.Participants[0].ID
		conflict := func(id string) market.SiteConflict {
			return market.SiteConflict{Site: id, Rival: rival, Separation: 1}
		}
		two, three := rowsOf(key, "mast/1", "mast/2"), rowsOf(key, "mast/1", "mast/2", "mast/3", "other/1")
		two.Conflicts = []market.SiteConflict{conflict("mast/1"), conflict("mast/2")}
		s.mustAdmit(two)

		three.Conflicts = two.Conflicts
		_, err := s.askToEndorse(bob, s.signed(2, three))
		require.ErrorIs(t, err, protocol.ErrUnfit)

		raised := s.mustAdmit(three)[0].Amendment
		require.Equal(t, append(two.Conflicts, conflict("mast/3")), raised.Conflicts)
		s.accept(key, raised)
		require.Len(t, s.close().cleared().Conflicts, 3)
	})
}
