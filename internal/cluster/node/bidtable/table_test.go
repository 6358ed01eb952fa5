package bidtable

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

func TestRevisionsAreRationedForEachBidder(t *testing.T) {
	table := NewTable(&market.Listing{Participants: make([]market.Participant, 2)})
	now := time.Unix(1e9, 0)
	for range revisionBurst {
		require.True(t, table.Allow(0, now))
	}
	require.False(t, table.Allow(0, now))
	require.True(t, table.Allow(1, now), "another bidder")
	require.True(t, table.Allow(0, now.Add(revisionEvery)))
	require.False(t, table.Allow(0, now.Add(revisionEvery)))
	require.True(t, table.Allow(0, now.Add(-time.Hour)), "a clock that goes back locks nobody out")
}

func TestARosterDropsAReceiptOnlyIfItHoldsSomethingEarlier(t *testing.T) {
	at := func(sequence uint64, hash byte) *Envelope {
		return &Envelope{rank: protocol.Rank{Sequence: sequence, Hash: protocol.Digest{hash}}}
	}
	table := NewTable(&market.Listing{Participants: []market.Participant{{ID: "receipted"}, {ID: "relayed"}}})
	table.Put(map[uint32]Slot{0: {at(9, 0), at(5, 5).rank}, 1: {Envelope: at(1, 1)}})
	for name, c := range map[string]struct {
		envelope *Envelope
		dropped  bool
	}{
		"none": {nil, true}, "earlier": {at(4, 9), true}, "lower hash": {at(5, 4), true},
		"the same": {at(5, 5), false}, "higher hash": {at(5, 6), false}, "later, but not the latest held": {at(6, 0), false},
	} {
		_, dropped := table.Dropped(Set{c.envelope, nil})
		require.Equal(t, c.dropped, dropped, name)
	}
}
