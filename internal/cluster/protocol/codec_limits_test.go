package protocol_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

func requireRoundTrip[T any](t *testing.T, v T) {
	encoded := protocol.Encode(v)
	back, err := protocol.Decode[T](encoded)
	require.NoError(t, err)
	require.Equal(t, encoded, protocol.Encode(back))
}

func TestTheDensestHonestDocumentsAreWithinTheLimits(t *testing.T) {
	const n = 5000
	roster := slices.Repeat([]market.Participant{{ID: "a", Role: market.Buyer}}, n)
	requireRoundTrip(t, market.Listing{Conflicts: make([]market.Conflict, n)})
	requireRoundTrip(t, protocol.Succession{History: slices.Repeat(protocol.History{{Auction: "a"}}, n)})
	requireRoundTrip(t, protocol.Envelope{Prices: make([]protocol.MaskedPrice, market.MaxEntriesPerKey)})
	requireRoundTrip(t, protocol.Order{Votes: make([]protocol.Hex, protocol.MaxNodes)})
	requireRoundTrip(t, protocol.Outcome{Roster: roster, Outcome: market.Outcome{
		Groups: slices.Repeat([][]string{{"a"}}, n), Trades: slices.Repeat([]market.Trade{{Seller: "a", Buyers: []string{"a"}}}, n),
	}})
}
