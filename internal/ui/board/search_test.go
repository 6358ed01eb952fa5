package board

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/market"
)

func TestASearchByKeyFindsItsWinners(t *testing.T) {
	o, s := shareOutcome(), new(fakeSource)
	o.Trades[0].Buyers = []string{"hill/2", "hill/1"}
	s.show(o)
	h := s.board()
	for key, want := range map[market.Key][]string{{1}: nil, {2}: {"hill/2", "hill/1"}, {3}: {"s1"}, {4}: nil} {
		var answer struct{ Winners []winner }
		require.NoError(t, json.Unmarshal([]byte(body(t, h, "/api/v1/auctions/b/winners?q="+key.String())), &answer))
		var ids []string
		for _, w := range answer.Winners {
			ids = append(ids, w.ID)
		}
		require.Equal(t, want, ids, key)
	}
	page := func(key market.Key) string { return body(t, h, "/auctions/b?q="+key.String()) }
	require.Contains(t, page(market.Key{2}), "2 winners with this key")
	require.NotContains(t, page(market.Key{2}), "did not win")
	require.Contains(t, page(market.Key{1}), "The bid of this key counted and did not win")
	require.NotContains(t, page(market.Key{4}), "did not win", "it had no bid")
}

func TestASearchByKeyFindsItsGroupsInPrivateResults(t *testing.T) {
	o, s := shareOutcome(), new(fakeSource)
	o.Terms.Disclosure, o.Version, o.Trades = market.Private, market.PrivateOutcomeVersion, nil
	o.Groups = [][]string{{htmlID}, {"hill/1"}, {"hill/2"}}
	s.show(o)
	page := body(t, s.board(), "/auctions/b?q="+market.Key{2}.String())
	require.Contains(t, page, "2 groups for buyers with this key")
	require.Contains(t, page, "<bdi>hill/2</bdi>")
	require.NotContains(t, page, "did not win")
}
