package board

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/internal/ui/sitemap"
)

// smallList has a firm with two entries at one site, and awkward texts.
func smallList() []market.Participant {
	hill := market.Place{On: market.Earth, X: 10 * int64(ddsm.One), Y: 50 * int64(ddsm.One)}
	return []market.Participant{
		{ID: htmlID, Role: market.Buyer, Key: market.Key{1}, Place: market.Place{On: market.Earth, X: hill.X, Y: 51 * int64(ddsm.One)}, Description: htmlOwner},
		{ID: "hill/1", Role: market.Buyer, Key: market.Key{2}, Place: hill, Radius: market.RadiusOf(ddsm.Metre)},
		{ID: "hill/2", Role: market.Buyer, Key: market.Key{2}, Place: hill},
		{ID: "s1", Role: market.Seller, Key: market.Key{3}, Description: "3550–3560 MHz"},
	}
}

// bidsOn lists ids, with a star for a bid.
func bidsOn(t *testing.T, h http.Handler, id, query string) (ids []string) {
	t.Helper()
	var answer struct{ Participants []entry }
	require.NoError(t, json.Unmarshal([]byte(body(t, h, "/api/v1/auctions/"+id+"/participants?"+query)), &answer))
	for _, e := range answer.Participants {
		ids = append(ids, e.ID+map[bool]string{true: "*"}[e.HasBid])
	}
	return ids
}

func TestTheListShowsWhoHasBid(t *testing.T) {
	s := new(fakeSource)
	s.list("a", smallList(), 1).Terms.Description = "The <b>band</b>"
	h := s.board()
	for query, want := range map[string][]string{
		"":                            {htmlID, "hill/1*", "hill/2", "s1"},
		"role=seller":                 {"s1"},
		"bids=missing":                {htmlID, "hill/2", "s1"},
		"q=mhz":                       {"s1"},
		"q=" + market.Key{2}.String(): {"hill/1*", "hill/2"},
		"q=hill&role=seller":          nil,
	} {
		require.Equal(t, want, bidsOn(t, h, "a", query), query)
	}
	for _, path := range []string{"/auctions/a", "/auctions/a/participants", "/auctions/a?q=" + url.QueryEscape(htmlID)} {
		require.NotRegexp(t, `<script>|<img src=x|<b>`, body(t, h, path), path)
	}
	for _, text := range []string{"The &lt;b&gt;band", "3550–3560 MHz"} {
		require.Contains(t, body(t, h, "/auctions/a"), text)
	}
	require.Equal(t, map[string]sitemap.Look{
		htmlID: {Mark: sitemap.Dot}, "hill/1": {Mark: sitemap.Filled, Note: "with a bid"}, "hill/2": {Mark: sitemap.Empty, Note: "with no bid"},
	}, looksOn(t, h, "/auctions/a?q=hill"))
	s.standing["a"].Set(3)
	require.Equal(t, []string{"s1*"}, bidsOn(t, h, "a", "role=seller"), "bids are never cached")
	s.auctions[0].State = protocol.Cancelled
	require.Equal(t, []string{"s1"}, bidsOn(t, h, "a", "role=seller"))
	s.auctions[0].State = protocol.Cleared
	s.outcomes = map[string]*protocol.Outcome{"a": {Roster: smallList()[2:3]}}
	require.Equal(t, []string{htmlID, "hill/1", "hill/2*", "s1"}, bidsOn(t, h, "a", ""))
}

func TestAListThatCannotBeReadHidesNoTerms(t *testing.T) {
	s := &fakeSource{noList: errors.New(private)}
	s.list("a", smallList())
	page := body(t, s.board(), "/auctions/a")
	require.Contains(t, page, "cannot show the list")
	require.Contains(t, page, "Buyers bid up to")
	w := get(s.board(), "/api/v1/auctions/a/participants")
	require.Equal(t, http.StatusInternalServerError, w.Code)
	require.NotContains(t, page+w.Body.String(), "/srv")
}

func TestALargeListIsPaged(t *testing.T) {
	m, err := synthetic.Generate(market.PaperTerms("a"), largeSize*4/5, largeSize/5, 1)
	require.NoError(t, err)
	s := new(fakeSource)
	s.list("a", m.Participants, 0)
	h := s.board()
	for _, query := range []string{"", "?q=b1", "?role=seller"} {
		page := body(t, h, "/auctions/a"+query)
		require.Less(t, len(page), 400<<10)
		require.Equal(t, pageRows, strings.Count(page, `<th scope="row">`))
	}
	require.Contains(t, body(t, h, "/auctions/a?role=seller"), `href="?page=2&amp;role=seller#list"`)
	lastBuyer := fmt.Sprint("b", largeSize*4/5)
	require.Equal(t, sitemap.Empty, looksOn(t, h, "/auctions/a?q="+lastBuyer)[lastBuyer].Mark)
	require.Len(t, bidsOn(t, h, "a", fmt.Sprint("page=", largeSize/apiRows)), apiRows)
}

// shareOutcome has three buyers on the Earth who share a price that three do not divide.
func shareOutcome() *protocol.Outcome {
	o := &protocol.Outcome{Terms: market.PaperTerms("b"), Roster: smallList(), Outcome: market.Outcome{
		Auction: "b", SellingPrice: new("9"), GroupPrice: new("14.5"),
		Trades: []market.Trade{{Seller: "s1", Buyers: []string{"hill/2", "hill/1", htmlID}, EachPays: "4.83335"}},
	}}
	o.Terms.Tick, o.Terms.Currency = ddsm.One/20, "EUR"
	return o
}

func TestAnOutcomeIsShownAsItIsInvoiced(t *testing.T) {
	s := new(fakeSource)
	s.show(shareOutcome())
	s.show(smallOutcome("plane"))
	page := body(t, s.board(), "/auctions/b")
	for _, text := range []string{">9.00 <small>", ">14.50 <small>", "</span> 4.84<", "</span> 4.83<", "outcome.geojson"} {
		require.Contains(t, page, text)
	}
	require.NotContains(t, page, "4.83335")
	require.Contains(t, body(t, s.board(), "/api/v1/auctions/b/outcome.geojson"), `"coordinates":[10,51]`)
	require.NotContains(t, body(t, s.board(), "/auctions/plane"), "geojson")
	require.Equal(t, http.StatusNotFound, get(s.board(), "/api/v1/auctions/plane/outcome.geojson").Code)
	looks := looksOn(t, s.board(), "/auctions/plane")
	require.Equal(t, sitemap.Look{Mark: sitemap.Dot}, looks["b1"])
	require.Equal(t, sitemap.Look{Mark: sitemap.Channel, Channel: 1, Note: "on the channel of s1"}, looks[formulaID])
}

func TestTheAPIOfListsKeepsItsFirstVersion(t *testing.T) {
	const fixture = "testdata/lists-v1.txt"
	s := new(fakeSource)
	s.list("a", smallList(), 1)
	s.show(shareOutcome())
	got := body(t, s.board(), "/api/v1/auctions/a/participants") + body(t, s.board(), "/api/v1/auctions/b/settlement.csv")
	if *update {
		require.NoError(t, os.WriteFile(fixture, []byte(got), 0o644))
	}
	want, err := os.ReadFile(fixture)
	require.NoError(t, err)
	require.Equal(t, string(want), got)
}
