package protocol_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

// The bound on a group's size is greedy, so it can be higher for a roster than for
// the whole list that the cluster accepted.
func TestAnOutcomeIsNotHeldToTheLimitsOfWelfare(t *testing.T) {
	d, certify := makeDocuments(t)
	o := d.Outcome
	o.Terms.Utility, o.Terms.MaxBid = ddsm.Welfare, 1e6
	certify(o)
	roster := market.Listing{Terms: o.Terms, Participants: o.Roster, Conflicts: o.Conflicts}
	require.ErrorIs(t, roster.Validate(), ddsm.ErrClearOnly)
	require.NoError(t, o.Verify(d.Cluster))
}
