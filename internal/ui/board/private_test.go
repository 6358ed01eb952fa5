package board

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/market"
	"auctioneer/internal/results"
)

func TestPrivateResultsImplyNoWinnerAndNoLoser(t *testing.T) {
	o, s := smallOutcome("spring"), new(fakeSource)
	o.Terms.Disclosure, o.Version, o.Trades = market.Private, market.PrivateOutcomeVersion, nil
	for i := range 4 {
		o.Roster[i].Place = market.Place{On: market.Earth, X: int64(i) * 1e6, Y: int64(i) * 1e6}
	}
	s.show(o)
	h := s.board()

	for _, query := range []string{"", "?q=b1", "?channel=s1"} {
		page := body(t, h, "/auctions/spring"+query)
		for _, shown := range []string{results.WhyHidden, "<strong>21", "<bdi>b1</bdi>", "Each dot is a buyer who took part", "The organiser learns all trades"} {
			require.Contains(t, page, shown, query)
		}
		for _, implied := range []string{"did not win", "no winners", "Nobody trades", "Channels leased", "settlement.csv", htmlID} {
			require.NotContains(t, page, implied, query)
		}
	}
	require.NotContains(t, body(t, h, "/auctions/spring?q=B1"), "<bdi>Zoë</bdi>")
	require.Contains(t, body(t, h, "/api/v1/auctions/spring"), `"trades":null,"winning_buyers":null`)
	require.Contains(t, body(t, h, "/api/v1/auctions/spring/outcome.json"), `"trades":null`)
	require.NotContains(t, body(t, h, "/api/v1/auctions/spring/outcome.geojson"), `"won":false`)
	for _, path := range []string{"winners", "winners.csv", "settlement.csv"} {
		w := get(h, "/api/v1/auctions/spring/"+path)
		require.Equal(t, http.StatusNotFound, w.Code, path)
		require.Contains(t, w.Body.String(), "keep the results private")
	}
}
