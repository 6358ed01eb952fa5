package results

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

func TestOutcomeAsGeoJSON(t *testing.T) {
	roster := paperListing(buyer("a"), buyer("b"), seller("s"))
	a := &roster.Participants[0]
	a.Place = market.Place{On: market.Earth, X: -300_000_000, Y: -33_860_000_000}
	a.Radius, a.Description, roster.Participants[2].Description = market.RadiusOf(1500), "</script>", "3550 MHz"
	o := market.Outcome{
		Auction: "t", SellingPrice: new("1"), GroupPrice: new("1"),
		Groups: [][]string{{"a"}, {"b"}}, Trades: []market.Trade{{Seller: "s", Buyers: []string{"a"}}},
	}
	assert.JSONEq(t, `{"type": "FeatureCollection", "name": "t", "features": [
		{"type": "Feature", "geometry": {"type": "Point", "coordinates": [-0.3, -33.86]}, "properties":
			{"id": "a", "role": "buyer", "description": "</script>", "pool": null, "firm": null, "radius": 1.5, "group": 1, "won": true, "channel": "s", "channel_description": "3550 MHz"}},
		{"type": "Feature", "geometry": null, "properties":
			{"id": "b", "role": "buyer", "description": null, "pool": null, "firm": null, "radius": null, "group": 2, "won": false, "channel": null, "channel_description": null}},
		{"type": "Feature", "geometry": null, "properties":
			{"id": "s", "role": "seller", "description": "3550 MHz", "pool": null, "firm": null, "radius": null, "group": null, "won": true, "channel": "s", "channel_description": "3550 MHz"}}
	]}`, written(t, viewOf(t, roster, o).WriteGeoJSON))
	assert.Equal(t, 3, strings.Count(written(t, viewOf(t, roster, o.Hidden()).WriteGeoJSON), `"won":null`))

	a.Place.On = market.Plane
	v := viewOf(t, roster, o)
	assert.ErrorIs(t, v.WriteGeoJSON(io.Discard), ErrNotOnEarth)
	assert.ErrorIs(t, v.Register(v.Sites).WriteGeoJSON(io.Discard), ErrNotOnEarth)
}

func TestInvoicesAndGeoJSONKnowPoolsAndFirms(t *testing.T) {
	roster, key := paperListing(buyer("b"), seller("s")), market.Key{1}
	for i := range roster.Participants {
		p := &roster.Participants[i]
		p.Key, p.Pool, p.Firm = key, "North", "=Acme"
	}
	trades := []market.Trade{{Seller: "s", Buyers: []string{"b"}}}
	v := viewOf(t, roster, market.Outcome{Pools: []market.PoolOutcome{{
		Pool: "North", Description: "3550 MHz", SellingPrice: new("3"), GroupPrice: new("4"),
		Groups: [][]string{{"b"}}, Trades: trades,
	}}})
	assert.Contains(t, csvOf(t, v.InvoiceSheet()),
		fmt.Sprintf("key_receives,firm,pool,channel_description\nb,buyer,s,4,,,,%v,4,3,'=Acme,North,3550 MHz\n", key))
	assert.Equal(t, []string{key.String(), "b", "2", "4", "3", "", "=Acme"}, v.TotalsSheet().Rows[1])
	assert.Contains(t, written(t, v.WriteGeoJSON),
		`"pool":"North","firm":"=Acme","radius":null,"group":1,"won":true,"channel":"s","channel_description":"3550 MHz"}`)

	plain := paperListing(buyer("b"), seller("s"))
	plain.Participants[1].Description = "3550 MHz"
	sheet := viewOf(t, plain, market.Outcome{SellingPrice: new("3"), GroupPrice: new("4"), Trades: trades}).InvoiceSheet()
	assert.Len(t, sheet.Rows[0], 10)
	assert.Equal(t, "3550 MHz", sheet.WorkbookRows[1][12])
}

func TestTheRegisterHasOneRowForEachSite(t *testing.T) {
	v := countiesView(t)
	register, key := v.Register(v.Sites), market.Key{1}.String()
	assert.Equal(t, "site,firm,pool,first_channel,last_channel,low_mhz,high_mhz,pays,currency,lease_from,lease_to,"+
		"lat,lon,radius,description,quantity,sellers,channel_description,key\n"+
		"harbour,'=Port,East,1,2,3550,3570,20,EUR,2027-03-01,2028-02-29,50,-4.001,,,2,\"e1, e2\",,"+key+"\n"+
		"mill,Mill,West,3,3,3570,3580,12,EUR,2027-03-01,2028-02-29,50,-4.002,,,1,w3,,"+market.Key{2}.String()+"\n",
		csvOf(t, register.Sheet()))
	assert.Contains(t, written(t, register.WriteGeoJSON), `"coordinates":[-4.001,50]},"properties":{"site":"harbour",`+
		`"firm":"=Port","pool":"East","first_channel":1,"last_channel":2,"low_mhz":3550,"high_mhz":3570,"pays":20,`)
	requireFixture(t, "register-v1.json", register)

	own := v.Register(v.SitesOf(market.Key{2}))
	require.Len(t, own.Leases, 1)
	assert.Equal(t, "mill", own.Leases[0].Site)
}

func TestInvoicesNameBlocksAndMegahertz(t *testing.T) {
	v := countiesView(t)
	invoices := csvOf(t, v.InvoiceSheet())
	assert.Contains(t, invoices, ",channel_description,site,block,channel_number,low_mhz,high_mhz\n")
	assert.Regexp(t, `\nharbour/2,buyer,e2,10,,EUR,.*,East,,harbour,1-2,2,3560,3570\n`, invoices)
	assert.Regexp(t, `\nw3,seller,w3,,12,EUR,.*,West,,,,3,3570,3580\n`, invoices)
	assert.Contains(t, csvOf(t, v.PoolsSheet()), "site_price,winning_sites\nEast,,,,EUR,0,2,2,10,1\n")
	assert.Contains(t, written(t, v.WriteGeoJSON), `"site":"mill","channel_number":3,"low_mhz":3570,"high_mhz":3580}`)
	requireFixture(t, "settlement-v3.json", v.Settlement())
}

// neighbours has two sites that win 300 m apart across a border, one far winner, and one near loser.
func neighbours(t *testing.T) *View {
	roster := paperListing(buyer("far"), buyer("lost"), buyer("mast/1"), buyer("mast/2"), buyer("mill"),
		seller("s1"), seller("s2"), seller("s3"))
	for i, pool := range []string{"West", "West", "East", "East", "West", "East", "East", "West"} {
		roster.Participants[i].Pool = pool
	}
	for i, x := range []int64{9000, 100, 0, 0, 300} {
		roster.Participants[i].Place = market.Place{On: market.Plane, X: x * ddsm.Metre}
	}
	pool := func(name string, trades ...market.Trade) market.PoolOutcome {
		return market.PoolOutcome{Pool: name, SellingPrice: new("3"), GroupPrice: new("4"), Trades: trades}
	}
	return viewOf(t, roster, market.Outcome{Pools: []market.PoolOutcome{
		pool("East", market.Trade{Seller: "s1", Buyers: []string{"mast/2"}}, market.Trade{Seller: "s2", Buyers: []string{"mast/1"}}),
		pool("West", market.Trade{Seller: "s3", Buyers: []string{"far", "mill"}}),
	}})
}

func TestWinnersWithinReachAcrossABorderAreListed(t *testing.T) {
	border := neighbours(t).Settlement().Border
	require.Len(t, border.Pairs, 1)
	assert.Equal(t, []string{"s1", "s2"}, border.Pairs[0].ChannelsA)
	assert.Contains(t, oneLine(written(t, border.Write)), "mast East s1, s2 mill West s3 300 m 500 m")
	assert.Empty(t, written(t, countiesView(t).Border().Write), "per-site keeps them apart")
}

func TestOlderRulesHaveARegisterToo(t *testing.T) {
	v := neighbours(t)
	assert.Contains(t, csvOf(t, v.Register(v.Sites).Sheet()), "\nmast,,East,,,,,8,,,,0,0,,,2,\"s1, s2\",,")
}
