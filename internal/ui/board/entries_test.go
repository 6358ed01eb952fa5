package board

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
)

func TestEntriesAndTheirKeysAreCountedApart(t *testing.T) {
	s := new(fakeSource)
	s.add("singles", protocol.Open).Keys = 10
	firms := s.add("firms", protocol.Open)
	firms.Keys, firms.Bidders = 3, 2
	require.Contains(t, body(t, s.board(), "/auctions/firms"), "The entries belong to 3 keys, and the bids come from 2.")
	require.Contains(t, body(t, s.board(), "/api/v1/auctions/firms"), `"bids":7,"keys":3,"keys_with_bids":2`)
	require.NotContains(t, body(t, s.board(), "/auctions/singles"), "The entries belong")
}
