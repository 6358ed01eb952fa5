package board

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/results"
	"auctioneer/internal/ui/sitemap"
	"auctioneer/internal/ui/turnout"
)

// pooledSource has the cleared auction "a". Of its pools, two trade, and one has no seller's bid.
// One firm has two keys, one key has no firm, and one firm has not bid.
func pooledSource(disclosure market.Disclosure) *fakeSource {
	o := &protocol.Outcome{Terms: market.PaperTerms("a"), Outcome: market.Outcome{
		Version: market.PoolsOutcomeVersion, Auction: "a", Currency: "EUR", Pools: []market.PoolOutcome{
			{Pool: htmlID, Groups: [][]string{{"b4"}}, Trades: []market.Trade{}},
			{Pool: formulaID, SellingPrice: new("10"), GroupPrice: new("10"), Groups: [][]string{{"b3"}},
				Trades: []market.Trade{{Seller: "s2", Buyers: []string{"b3"}, EachPays: "10"}}},
			{Pool: "Kern", Description: "3550–3620 MHz", SellingPrice: new("31"), GroupPrice: new("31"), Groups: [][]string{{"b1", "b2"}},
				Trades: []market.Trade{{Seller: "s1", Buyers: []string{"b1", "b2"}, EachPays: "15.5"}}},
		},
	}, Roster: []market.Participant{
		{ID: "b1", Role: market.Buyer, Key: market.Key{1}, Firm: "Port", Pool: "Kern", Place: onPlane(0, 0)},
		{ID: "b2", Role: market.Buyer, Key: market.Key{3}, Pool: "Kern", Place: onPlane(900, 0)},
		{ID: "b3", Role: market.Buyer, Key: market.Key{2}, Firm: "Port", Pool: formulaID, Place: onPlane(9000, 0)},
		{ID: "b4", Role: market.Buyer, Key: market.Key{2}, Firm: "Port", Pool: htmlID, Place: onPlane(0, 9000)},
		{ID: "s1", Role: market.Seller, Key: market.Key{4}, Firm: htmlOwner, Pool: "Kern", Description: "3550–3560 MHz"},
		{ID: "s2", Role: market.Seller, Key: market.Key{4}, Firm: htmlOwner, Pool: formulaID},
	}}
	o.Terms.Currency, o.Terms.Mechanism, o.Terms.Disclosure = o.Currency, ddsm.Single, disclosure
	if disclosure == market.Private {
		o.Outcome = o.Hidden()
	}
	s := &fakeSource{poolTerms: []market.PoolTerms{{Pool: "Kern", Description: "3550–3620 MHz", ListMax: 40}}}
	s.show(o, market.Participant{ID: "s3", Role: market.Seller, Key: market.Key{5}, Firm: "Absent", Pool: htmlID})
	return s
}

func poolsOf(t *testing.T, h http.Handler, query string) []poolRow {
	t.Helper()
	var answer struct{ Pools []poolRow }
	require.NoError(t, json.Unmarshal([]byte(body(t, h, "/api/v1/auctions/a/pools?"+query)), &answer))
	return answer.Pools
}

func firmsOf(t *testing.T, h http.Handler, query string) []firmRow {
	t.Helper()
	var answer struct{ Firms []firmRow }
	require.NoError(t, json.Unmarshal([]byte(body(t, h, "/api/v1/auctions/a/firms?"+query)), &answer))
	return answer.Firms
}

func TestEachPoolHasItsOwnPriceAndWinners(t *testing.T) {
	h := pooledSource(market.Public).board()
	require.Contains(t, body(t, h, "/api/v1/auctions/a"),
		`"outcome":{"selling_price":null,"group_price":null,"groups":3,"trades":2,"winning_buyers":3,"pools_with_trades":2}`)
	require.Equal(t, []poolRow{{
		Pool: "Kern", Description: "3550–3620 MHz", MaxPrice: "40", Count: turnout.Count{Buyers: 2, Sellers: 1, BuyerBids: 2, SellerBids: 1},
		Outcome: &summary{SellingPrice: new("31"), GroupPrice: new("31"), Groups: 1, Trades: 1, WinningBuyers: 2},
	}}, poolsOf(t, h, "q=mhz"))
	empty := poolsOf(t, h, "bids=missing")
	require.Len(t, empty, 1)
	require.Contains(t, empty[0].Outcome.WhyNoTrade, "No seller had a standing bid")

	require.Equal(t, []string{"s1", "b1", "b2"}, winnerIDs(t, h, "/api/v1/auctions/a/winners?pool=Kern"))
	require.Equal(t, []string{"b3", "b1"}, winnerIDs(t, h, "/api/v1/auctions/a/winners?firm=Port"))
	require.Equal(t, []string{"b4*", "s3"}, bidsOn(t, h, "a", "pool="+url.QueryEscape(htmlID)))
	require.Len(t, looksOn(t, h, "/auctions/a?pool=Kern"), 2)
	for path, texts := range map[string][]string{
		"":                                 {"Pools with a trade<strong>2<", `<td class="number">31</td>`, "no seller has bid", "An entry trades only within its own pool"},
		"?pool=Kern":                       {"Price of a channel<strong>31 ", "up to 40 EUR", "of 2 listed", "3550–3560 MHz"},
		"?pool=" + url.QueryEscape(htmlID): {"No seller had a standing bid"},
		"?pool=kern":                       {"knows no pool"},
	} {
		for _, text := range texts {
			require.Contains(t, body(t, h, "/auctions/a"+path), text, path)
		}
	}
	for _, path := range []string{"", "/pools", "/firms", "/participants", "?pool=" + url.QueryEscape(htmlID), "?firm=" + url.QueryEscape(htmlOwner)} {
		require.NotRegexp(t, `<script>|<img src=x`, body(t, h, "/auctions/a"+path), path)
	}
	require.Contains(t, body(t, h, "/api/v1/auctions/a/pools.csv"), ",,,,EUR,1,0,0\n'=1+2,,10,10,EUR,1,1,1\nKern,3550–3620 MHz,31,31,EUR,1,1,2\n")
	require.Contains(t, body(t, h, "/api/v1/auctions/a/winners.csv"), "\nb3,buyer,s2,10,,EUR,'=1+2,Port,\n")
}

func totalOf(won int, pays, receives string) *total {
	return &total{won, results.Total{Pays: pays, Receives: receives}}
}

func TestWinnersCSVDescribesTheChannels(t *testing.T) {
	const path = "/api/v1/auctions/a/winners.csv"
	require.Equal(t, "id,role,channel,pays,receives,currency,pool,firm,channel_description", firstLine(t, pooledSource(market.Public), path))
	require.Contains(t, body(t, pooledSource(market.Public).board(), path), "\nb1,buyer,s1,15.5,,EUR,Kern,Port,3550–3560 MHz\n")

	o, s := smallOutcome("a"), new(fakeSource)
	o.Roster[5].Description = "3550 MHz"
	s.show(o)
	require.Equal(t, "id,role,channel,pays,receives,currency,channel_description", firstLine(t, s, path))
	require.Contains(t, body(t, s.board(), path), "\ns1,seller,s1,,9,EUR,3550 MHz\n")
}

func firstLine(t *testing.T, s *fakeSource, path string) string {
	line, _, _ := strings.Cut(body(t, s.board(), path), "\n")
	return line
}

func TestAPageCountsItsWinnersOneWay(t *testing.T) {
	page := body(t, pooledSource(market.Public).board(), "/auctions/a?pool=Kern")
	require.Contains(t, page, "Winning buyers<strong>2<")
	require.Contains(t, page, "2 winning buyers and 1 winning seller in")
	require.NotContains(t, page, "3 winners")
}

func TestAFirmsKeysAreAddedUp(t *testing.T) {
	h := pooledSource(market.Public).board()
	absent := firmRow{turnout.Owner{Firm: "Absent"}, "s3", turnout.Count{Sellers: 1}, totalOf(0, "0", "0")}
	require.Equal(t, []firmRow{
		{turnout.Owner{Key: market.Key{3}}, "b2", turnout.Count{Buyers: 1, BuyerBids: 1}, totalOf(1, "15.5", "0")},
		absent,
		{turnout.Owner{Firm: "Port"}, "b1", turnout.Count{Buyers: 3, BuyerBids: 3}, totalOf(2, "25.5", "0")},
		{turnout.Owner{Firm: htmlOwner}, "s1", turnout.Count{Sellers: 2, SellerBids: 2}, totalOf(2, "0", "41")},
	}, firmsOf(t, h, ""))
	require.Equal(t, []firmRow{absent}, firmsOf(t, h, "bids=missing"))
	require.Contains(t, body(t, h, "/auctions/a/firms?q=port"), `<td class="number">25.50</td>`)
}

func TestPrivatePoolsShowPricesAndNoWinner(t *testing.T) {
	h := pooledSource(market.Private).board()
	require.Contains(t, body(t, h, "/api/v1/auctions/a/pools?pool=Kern"), `"trades":null,"winning_buyers":null`)
	require.Contains(t, body(t, h, "/api/v1/auctions/a/pools.csv"), "\nKern,3550–3620 MHz,31,31,EUR,1,,\n")
	require.NotContains(t, body(t, h, "/api/v1/auctions/a/firms"), `"pays"`)
	for _, path := range []string{"", "?pool=Kern", "/pools", "/firms"} {
		require.NotRegexp(t, "Channels leased|Pools with a trade|Winning|Pays|settlement.csv", body(t, h, "/auctions/a"+path), path)
	}
	require.Contains(t, body(t, h, "/auctions/a?pool=Kern"), "<bdi>b1</bdi>, <bdi>b2</bdi>")
	require.Equal(t, map[string]sitemap.Look{"b1": {Mark: sitemap.Dot}, "b2": {Mark: sitemap.Dot}}, looksOn(t, h, "/auctions/a?pool=Kern"))
}

func TestAnAuctionWithoutPoolsListsNone(t *testing.T) {
	s := new(fakeSource)
	s.show(smallOutcome("a"))
	require.Contains(t, body(t, s.board(), "/api/v1/auctions/a/pools"), `"pools":[]`)
	require.Equal(t, http.StatusNotFound, get(s.board(), "/api/v1/auctions/a/pools.csv").Code)
}

// countyOutcome has pools on a grid, in each of which two groups share two of the channels.
func countyOutcome(pools, buyers, sellers int) *protocol.Outcome {
	o := &protocol.Outcome{Terms: market.PaperTerms("a"), Outcome: market.Outcome{Version: market.PoolsOutcomeVersion, Auction: "a"}}
	o.Terms.Mechanism, o.Terms.Currency = ddsm.Single, "USD"
	random := rand.New(rand.NewPCG(1, 1))
	for k := range pools {
		price := new(fmt.Sprint(12 * (1 + random.IntN(4))))
		pool := market.PoolOutcome{Pool: fmt.Sprintf("County %04d", k), SellingPrice: price, GroupPrice: price, Groups: make([][]string, buyers/2)}
		for i := range buyers {
			id, firm := fmt.Sprintf("c%04d-b%02d", k, i), random.IntN(200)
			place := onPlane(int64(k%70*40_000+random.IntN(30_000)), int64(k/70*40_000+random.IntN(30_000)))
			o.Roster = append(o.Roster, market.Participant{ID: id, Role: market.Buyer, Pool: pool.Pool, Key: market.Key{1, byte(firm)}, Firm: fmt.Sprint("Firm ", firm), Place: place})
			pool.Groups[i/2] = append(pool.Groups[i/2], id)
		}
		for i := range sellers {
			id := fmt.Sprintf("c%04d-s%d", k, i)
			if o.Roster = append(o.Roster, market.Participant{ID: id, Role: market.Seller, Pool: pool.Pool, Key: market.Key{2}, Firm: "Agency"}); i < 2 {
				pool.Trades = append(pool.Trades, market.Trade{Seller: id, Buyers: pool.Groups[i], EachPays: "6"})
			}
		}
		o.Pools = append(o.Pools, pool)
	}
	return o
}

func TestThousandsOfPoolsArePaged(t *testing.T) {
	s := new(fakeSource)
	s.show(countyOutcome(apiRows+100, 4, 2))
	h := s.board()
	for path, rows := range map[string]int{"": shownPools + pageRows, "/pools": pageRows, "/firms": pageRows, "/pools?q=county+0007": 1} {
		page := body(t, h, "/auctions/a"+path)
		require.Less(t, len(page), 400<<10, path)
		require.Equal(t, rows, strings.Count(page, `<th scope="row">`), path)
	}
	require.Len(t, poolsOf(t, h, "page=2"), 100)
	require.Contains(t, body(t, h, "/auctions/a/participants?firm=Agency&q=c0"), `href="?firm=Agency&amp;page=2&amp;q=c0#list"`)
}
