package allnodes

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
)

func TestEveryEventInEveryState(t *testing.T) {
	const no = protocol.State("")
	const open, closed, bound, drawing, cleared, cancelled = protocol.Open, protocol.Closed, protocol.Bound, protocol.Drawing, protocol.Cleared, protocol.Cancelled
	events := [...]ledger.Event{
		ledger.Announced, ledger.BidArrived, ledger.BidRelayed, ledger.CloseDue, rosterAgreed, allBound,
		ledger.Certified, cancelOrdered, peerCancelled, allCancelled,
	}
	table := map[protocol.State]struct {
		to      [len(events)]protocol.State
		refusal error
	}{
		protocol.Opening: {[...]protocol.State{open, no, no, no, no, no, cleared, cancelled, cancelled, cancelled}, protocol.ErrNotOpen},
		open:             {[...]protocol.State{open, open, open, closed, no, no, cleared, cancelled, cancelled, cancelled}, protocol.ErrStillOpen},
		closed:           {[...]protocol.State{no, no, closed, closed, bound, no, cleared, cancelled, cancelled, cancelled}, protocol.ErrClosed},
		bound:            {[...]protocol.State{no, no, no, bound, bound, drawing, cleared, no, cancelled, cancelled}, protocol.ErrBound},
		drawing:          {[...]protocol.State{no, no, no, drawing, drawing, drawing, cleared, no, no, cancelled}, protocol.ErrBound},
		cleared:          {[...]protocol.State{no, no, no, cleared, no, no, cleared, no, no, no}, protocol.ErrCleared},
		cancelled:        {[...]protocol.State{no, no, no, no, no, no, cleared, cancelled, cancelled, cancelled}, protocol.ErrCancelled},
	}
	for _, from := range protocol.States() {
		for i, e := range events {
			to, err := machine.Next(from, e)
			if want := table[from].to[i]; want == no {
				require.ErrorIs(t, err, table[from].refusal, "%s in state %s", e, from)
				require.Equal(t, from, to)
			} else {
				require.NoError(t, err, "%s in state %s", e, from)
				require.Equal(t, want, to, "%s in state %s", e, from)
			}
		}
	}
	_, err := machine.Next("unheard of", ledger.CloseDue)
	require.ErrorContains(t, err, "unknown state")
}
