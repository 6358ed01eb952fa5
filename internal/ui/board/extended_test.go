package board

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
)

func noon(day int) int64 { return time.Date(2999, 3, day, 12, 0, 0, 0, time.UTC).Unix() }

func TestTheBoardShowsThePresentDeadlineAndHowItMoved(t *testing.T) {
	s := new(fakeSource)
	a := s.add("a", protocol.Open)
	a.Terms.ClosesAt, a.Terms.LatestClose = noon(1), noon(8)
	a.Extensions = protocol.Extensions{{ClosesAt: noon(2)}, {ClosesAt: noon(4)}}
	require.Contains(t, body(t, s.board(), "/api/v1/auctions"), `"closes_at":"2999-03-04T12:00:00Z"`)
	page := body(t, s.board(), "/auctions/a")
	require.Contains(t, page, `Bidding closes on <time datetime="2999-03-04T12:00:00Z">`)
	require.Contains(t, page, "<dt>Closes</dt><dd>4 March 2999")
	require.Contains(t, page, "From 1 March 2999 at 12:00:00 UTC to 2 March 2999 at 12:00:00 UTC, and then to 4 March")
}

func TestAnOutcomeThatTheOrganiserClosedSaysWhen(t *testing.T) {
	o, s := smallOutcome("a"), new(fakeSource)
	o.ClosedAt = noon(1)
	s.show(o)
	require.Contains(t, body(t, s.board(), "/api/v1/auctions/a"), `"closed_at":"2999-03-01T12:00:00Z"`)
	require.Contains(t, body(t, s.board(), "/auctions/a"), "The organiser closed it on <time")
}
