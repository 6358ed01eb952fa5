package board

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/sitemap"
)

// planSource has the cleared per-site auction "a". Across a border, mast holds the channels 1 and 2,
// which keeps a rival with a hostile id off them. Far from both, mill holds channel 1.
func planSource(disclosure market.Disclosure) *fakeSource {
	site := func(id, site, pool string, east int64) market.Participant {
		place := market.Place{On: market.Earth, X: 8e9 + east*1e6, Y: 50e9}
		return market.Participant{ID: id, Site: site, Role: market.Buyer, Pool: pool, Key: market.Key{1}, Firm: "Port", Place: place}
	}
	o := &protocol.Outcome{Terms: market.DefaultTerms("a", ddsm.PerSite), Roster: []market.Participant{
		site(htmlID, "", "West", -1), site("mast/1", "mast", "East", 1), site("mast/2", "mast", "East", 1), site("mill", "", "West", -90),
	}}
	for i, pool := range []string{"East", "East", "West", "West"} {
		o.Roster = append(o.Roster, market.Participant{ID: fmt.Sprint("s", i), Role: market.Seller, Pool: pool, Channel: 1 + i%2})
	}
	o.Terms.Currency, o.Terms.Disclosure = "EUR", disclosure
	o.Terms.Bands = []market.Band{{First: 1, Last: 2, LowHz: 3550e6, WidthHz: 10e6}}
	pool := func(name, price string, trades ...market.Trade) market.PoolOutcome {
		return market.PoolOutcome{Pool: name, SitePrice: market.SitePrice{Applies: true, Amount: price}, Trades: trades}
	}
	o.Outcome = market.Outcome{Auction: "a", Direction: market.Up, Order: []string{"mast", htmlID, "mill"}, Pools: []market.PoolOutcome{
		pool("East", "10", market.Trade{Seller: "s0", Buyers: []string{"mast/1"}}, market.Trade{Seller: "s1", Buyers: []string{"mast/2"}}),
		pool("West", "12", market.Trade{Seller: "s2", Buyers: []string{"mill"}}),
	}}
	if disclosure == market.Private {
		o.Outcome = o.Hidden()
	}
	s := new(fakeSource)
	s.show(o)
	return s
}

func TestAPlanIsShownAsLeases(t *testing.T) {
	const api = "/api/v1/auctions/a"
	h := planSource(market.Public).board()
	for path, texts := range map[string][]string{
		"/auctions/a":                          {"Leases<strong>2<", "3 sites took part", "1-2 <span class=\"quiet aside\">3550-3570 MHz", "leases.xlsx"},
		"/auctions/a?pool=West":                {"Price<strong>12 ", "1 lease in", "mast in East holds channels 1-2", "not leased"},
		"/auctions/a?number=2":                 {"1 lease on channel 2."},
		"/auctions/a/pools":                    {`<td class="number">10</td>`, "Leases"},
		"/auctions/a/participants?role=seller": {"offers channel 2 (3560-3570 MHz)"},
		api:                                    {`"site_price":null,"direction":"up","groups":0,"trades":3,"winning_buyers":3,`, `"sites":3,"winning_sites":2`},
		api + "/pools?pool=East":               {`"site_price":"10"`},
		api + "/firms?firm=Port":               {`"total":{"won":3,"pays":"32","receives":"0"}`},
		api + "/winners?number=2":              {`"total":2,`, `"site":"mast","block":"1-2","channel_number":2,"low_mhz":"3560"`},
		api + "/leases?q=mast":                 {`"total":1,`, `"first_channel":1,"last_channel":2,"low_mhz":"3550","high_mhz":"3570","pays":"20"`},
		api + "/shortfalls?q=img":              {`"total":1,`, `"price":"12","cause":"no-chance"`},
		api + "/leases.csv":                    {"\nmill,Port,West,1,1,3550,3560,12,EUR,"},
		api + "/leases.geojson":                {`"site":"mast"`},
		api + "/leases.xlsx":                   {"xl/worksheets"},
	} {
		page := body(t, h, path)
		for _, text := range texts {
			require.Contains(t, page, text, path)
		}
		if !strings.HasPrefix(path, api) {
			require.NotRegexp(t, `<img src=x|(?i)\bgroups? (price|competed)`, page, path)
		}
	}
}

func TestOneFrequencyHasOneMarkInAllPools(t *testing.T) {
	h := planSource(market.Public).board()
	looks := looksOn(t, h, "/auctions/a")
	require.Len(t, looks, 3, "a site is drawn once")
	require.Equal(t, sitemap.Look{Mark: sitemap.Channel, Note: "holds channel 1 (3550-3560 MHz)", Block: "1", Width: 1}, looks["mill"])
	require.Equal(t, looks["mill"].Channel, looks["mast"].Channel)

	looks = looksOn(t, h, "/auctions/a?number=2")
	require.Equal(t, [2]sitemap.Mark{sitemap.Channel, sitemap.Dot}, [2]sitemap.Mark{looks["mast"].Mark, looks["mill"].Mark})
	require.Equal(t, 1, looks["mast"].Channel)
}

func TestAPrivatePlanShowsPricesAndTheOrderAlone(t *testing.T) {
	h := planSource(market.Private).board()
	for _, query := range []string{"", "?pool=West", "?q=mill", "?number=1"} {
		page := body(t, h, "/auctions/a"+query)
		require.Contains(t, page, "The order of the sites")
		for _, implied := range []string{"did not win", "no leases", "Channels leased", "leases.csv", "got 0", " holds channel"} {
			require.NotContains(t, page, implied, query)
		}
	}
	require.NotContains(t, body(t, h, "/api/v1/auctions/a"), "winning_sites")
	for _, path := range []string{"leases", "shortfalls", "leases.csv", "leases.xlsx", "leases.geojson"} {
		require.Equal(t, http.StatusNotFound, get(h, "/api/v1/auctions/a/"+path).Code, path)
	}
}

func TestTheListSaysASitesChannelsInWords(t *testing.T) {
	s, site := new(fakeSource), listedAt("quay", "Port", 1, 0)
	site.Channels = "1-4 7"
	s.list("a", []market.Participant{site, {ID: "s", Role: market.Seller, Key: market.Key{9}}})
	require.Contains(t, body(t, s.board(), "/auctions/a"), "can use channels 1-4 and 7")
}
