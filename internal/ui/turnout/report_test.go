package turnout

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/market"
)

func reportOf(list []market.Participant, bids ...int) string {
	standing := market.NewStanding(len(list))
	for _, i := range bids {
		standing.Set(i)
	}
	return Report(list, standing)
}

func TestReportNamesTheFirmsAndTheEmptySides(t *testing.T) {
	list := []market.Participant{
		{ID: "band-a", Role: market.Seller, Key: market.Key{1}, Firm: "Agency", Pool: "south"},
		{ID: "band-b", Role: market.Seller, Key: market.Key{2}, Firm: "Agency", Pool: "north"},
		{ID: "farm", Role: market.Buyer, Key: market.Key{3}, Pool: "south"},
		{ID: "port", Role: market.Buyer, Key: market.Key{4}, Firm: "Port\x1b[2J", Pool: "north"},
	}
	require.Equal(t, `Bids so far: for 1 of 2 channels wanted, and 1 of 2 offered.
Bids are missing from 2 firms:
  ddsm1amaaaaaa…, which owns farm: has not bid
  Agency: has bid for 1 of 2 entries
warning: nothing would trade in 2 of 2 pools:
  north: no seller has bid
  south: no buyer has bid
`, reportOf(list, 0, 3))
	require.Equal(t, "Bids so far: for 2 of 2 channels wanted, and 2 of 2 offered.\n", reportOf(list, 0, 1, 2, 3))
	require.Contains(t, reportOf(list), `  Port\x1b[2J: has not bid`)

	for i := range list {
		list[i].Pool = ""
	}
	require.NotContains(t, reportOf(list, 0, 3), "warning")
	require.Contains(t, reportOf(list, 3), "\nwarning: no seller has bid, so nothing would trade\n")
}

func TestReportStaysShort(t *testing.T) {
	var list []market.Participant
	for i := range 3000 {
		list = append(list, market.Participant{Role: market.Buyer, Firm: fmt.Sprint("firm", i), Pool: fmt.Sprint("pool", i)})
	}
	report := reportOf(list)
	require.Less(t, strings.Count(report, "\n"), 50)
	require.Equal(t, 2, strings.Count(report, "and 2980 more"))
}
