package node

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

func TestEveryEventInEveryState(t *testing.T) {
	const no = protocol.State("")
	const open, closed, bound, drawing, cleared, cancelled = protocol.Open, protocol.Closed, protocol.Bound, protocol.Drawing, protocol.Cleared, protocol.Cancelled
	events := [...]event{announced, bidArrived, bidRelayed, closeDue, rosterAgreed, allBound, certified, cancelOrdered, peerCancelled}
	table := map[protocol.State]struct {
		to      [len(events)]protocol.State
		refusal error
	}{
		protocol.Opening: {[...]protocol.State{open, no, no, no, no, no, no, cancelled, cancelled}, protocol.ErrNotOpen},
		open:             {[...]protocol.State{open, open, open, closed, no, no, cleared, cancelled, cancelled}, protocol.ErrStillOpen},
		closed:           {[...]protocol.State{no, no, closed, closed, bound, no, cleared, cancelled, cancelled}, protocol.ErrClosed},
		bound:            {[...]protocol.State{no, no, no, bound, bound, drawing, cleared, no, cancelled}, protocol.ErrBound},
		drawing:          {[...]protocol.State{no, no, no, drawing, drawing, drawing, cleared, no, no}, protocol.ErrBound},
		cleared:          {[...]protocol.State{no, no, no, cleared, no, no, cleared, no, no}, protocol.ErrCleared},
		cancelled:        {[...]protocol.State{no, no, no, no, no, no, no, cancelled, cancelled}, protocol.ErrCancelled},
	}
	for _, from := range protocol.States() {
		for i, e := range events {
			to, err := next(from, e)
			if want := table[from].to[i]; want == no {
				require.ErrorIs(t, err, table[from].refusal, "%s in state %s", e, from)
				require.Equal(t, from, to)
			} else {
				require.NoError(t, err, "%s in state %s", e, from)
				require.Equal(t, want, to, "%s in state %s", e, from)
			}
		}
	}
	_, err := next("unheard of", closeDue)
	require.ErrorContains(t, err, "unknown state")
}

func TestRevisionsAreRationedForEachBidder(t *testing.T) {
	b := newBook(&market.Listing{Participants: make([]market.Participant, 2)})
	now := time.Unix(1e9, 0)
	for range revisionBurst {
		require.True(t, b.allow(0, now))
	}
	require.False(t, b.allow(0, now))
	require.True(t, b.allow(1, now), "another bidder")
	require.True(t, b.allow(0, now.Add(revisionEvery)))
	require.False(t, b.allow(0, now.Add(revisionEvery)))
	require.True(t, b.allow(0, now.Add(-time.Hour)), "a clock that goes back locks nobody out")
}

func TestARosterDropsAReceiptOnlyIfItHoldsSomethingEarlier(t *testing.T) {
	at := func(sequence uint64, hash byte) *sealed {
		return &sealed{rank: protocol.Rank{Sequence: sequence, Hash: protocol.Digest{hash}}}
	}
	b := newBook(&market.Listing{Participants: []market.Participant{{ID: "receipted"}, {ID: "relayed"}}})
	b.set(map[uint32]slot{0: {at(9, 0), at(5, 5).rank}, 1: {held: at(1, 1)}})
	for name, c := range map[string]struct {
		envelope *sealed
		dropped  bool
	}{
		"none": {nil, true}, "earlier": {at(4, 9), true}, "lower hash": {at(5, 4), true},
		"the same": {at(5, 5), false}, "higher hash": {at(5, 6), false}, "later, but not the latest held": {at(6, 0), false},
	} {
		_, dropped := b.dropped(roster{c.envelope, nil})
		require.Equal(t, c.dropped, dropped, name)
	}
}
