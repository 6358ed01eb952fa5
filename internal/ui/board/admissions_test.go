package board

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

func listedAt(id, firm string, key byte, x int64) market.Participant {
	return market.Participant{ID: id, Role: market.Buyer, Key: market.Key{key}, Firm: firm, Place: onPlane(x, 0)}
}

// amendedSource has a late firm, and a firm that is offered other rows. Only that has bid, on its old ones.
func amendedSource() *fakeSource {
	s := new(fakeSource)
	seller := market.Participant{ID: "s", Role: market.Seller, Key: market.Key{9}}
	a := s.list("a", []market.Participant{listedAt("quay", htmlOwner, 1, 0), seller})
	a.Terms.Amendable = true
	s.amendments = []market.Amendment{
		{Number: 1, Rows: []market.Participant{listedAt("barn", "Farm", 2, 900)}},
		{Number: 2, Rows: []market.Participant{listedAt(htmlID, htmlOwner, 1, 70), listedAt("quay", htmlOwner, 1, 50)}},
	}
	s.bidOn(0)
	return s
}

// bidOn takes positions among the rows of the list and of all admissions.
func (s *fakeSource) bidOn(rows ...int) {
	s.standing["a"] = market.NewStanding(8)
	for _, row := range rows {
		s.standing["a"].Set(row)
	}
}

func TestTheListFollowsAdmissions(t *testing.T) {
	s := amendedSource()
	h := s.board()
	const list = "/api/v1/auctions/a/participants"
	require.Equal(t, []string{"barn", "quay*", "s"}, bidsOn(t, h, "a", ""))
	require.NotContains(t, body(t, h, list), `"x":"50"`)
	require.Contains(t, looksOn(t, h, "/auctions/a"), "barn")
	require.Contains(t, body(t, h, "/auctions/a"), `id="unaccepted"`)
	require.Contains(t, body(t, h, "/auctions/a/admissions"), "no bid on these rows")
	require.NotContains(t, body(t, h, "/auctions/a/admissions"), "<img src=x")

	s.bidOn()
	require.Contains(t, body(t, h, list), `"x":"50"`, "without a bid, a key has its latest rows")
	s.bidOn(2, 4)
	require.Equal(t, []string{htmlID, "barn*", "quay*", "s"}, bidsOn(t, h, "a", ""))
	require.NotContains(t, body(t, h, "/auctions/a"), `id="unaccepted"`)
	require.NotContains(t, body(t, h, "/api/v1/auctions/a/admissions"), "not accepted")

	s.bidOn() // both withdraw
	require.Contains(t, body(t, h, "/auctions/a"), "There is no bid on the new rows of")
	require.NotRegexp(t, "not accepted|not bid yet", body(t, h, "/auctions/a/admissions"))
}

func TestAClearedListHasTheAdmissionsThatCounted(t *testing.T) {
	o, s := smallOutcome("a"), new(fakeSource)
	s.show(o)
	late := o.Roster[0]
	s.lists["a"] = s.lists["a"][1:]
	late.Key = market.Key{77}
	o.Admissions = protocol.Admissions{{Amendment: market.Amendment{Number: 3, Rows: []market.Participant{late}}}}
	listed := bidsOn(t, s.board(), "a", "")
	require.Len(t, listed, len(o.Roster))
	require.Equal(t, late.ID+"*", listed[0])
	require.Contains(t, body(t, s.board(), "/api/v1/auctions/a/admissions"), `"new_key":true,"acceptance":"accepted"`)
}
