package board

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
)

func TestAnOpenAuctionLeadsWithItsDeadline(t *testing.T) {
	s := new(fakeSource)
	s.add("timed", protocol.Open).Terms.ClosesAt = time.Now().Add(50*time.Hour + 30*time.Minute).Unix()
	s.add("untimed", protocol.Open)
	s.add("over", protocol.Closed).Terms.ClosesAt = 1
	require.Regexp(t, `(?s)2 days 2 h left.*Sealed bids are being taken`, body(t, s.board(), "/auctions/timed"))
	require.Contains(t, body(t, s.board(), "/"), "2 days 2 h left")
	require.Contains(t, body(t, s.board(), "/auctions/untimed"), "may close the bidding at any moment")
	require.NotContains(t, body(t, s.board(), "/auctions/over"), `id="deadline"`)
	for left, want := range map[time.Duration]string{
		-time.Second: "no time", 59 * time.Second: "under a minute", 119 * time.Second: "1 min", time.Hour: "1 h 0 min", 24 * time.Hour: "1 day 0 h",
	} {
		require.Equal(t, want, timeLeft(left))
	}
}

func TestOnePriceIsShownOnce(t *testing.T) {
	s, single := new(fakeSource), smallOutcome("single")
	single.Terms.Mechanism, single.SellingPrice = ddsm.Single, single.GroupPrice
	s.show(single)
	page := body(t, s.board(), "/auctions/single")
	require.Contains(t, page, "Price of a channel<strong>21 ")
	require.NotRegexp(t, "Selling price|Group price", page)
}

func TestACancelledAuctionPointsToItsReplacement(t *testing.T) {
	s := new(fakeSource)
	s.add("Spring", protocol.Cancelled)
	s.add("running", protocol.Open)
	s.add("claims", protocol.Open).Terms.Replaces = "running"
	s.add("unopened", protocol.Opening).Terms.Replaces = "spring"
	require.NotContains(t, body(t, s.board(), "/api/v1/auctions"), "replaced_by")

	s.add("spring-2", protocol.Open).Terms.Replaces = "spring"
	s.add("spring-3", protocol.Cancelled).Terms.Replaces = "spring"
	require.Contains(t, body(t, s.board(), "/auctions/Spring"), `<a href="/auctions/spring-2">spring-2</a> replaces this one`)
	require.Contains(t, body(t, s.board(), "/auctions/spring-2"), `It replaces <a href="/auctions/spring">`)
	require.Contains(t, body(t, s.board(), "/"), `replaced by <a href="/auctions/spring-2">`)
	require.Contains(t, body(t, s.board(), "/api/v1/auctions/Spring"), `"replaced_by":"spring-2"`)
}
