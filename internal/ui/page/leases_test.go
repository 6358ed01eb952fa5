package page

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/client"
)

// clearPlan holds the per-site auction "plan" at 900 EUR. The page's key wins a block at the quay, and
// bids too little at the yard. Its pier can use only the channel that a rival with a hostile id holds.
// Given a pool, it publishes that pool's area.
func (w *world) clearPlan(moreTerms, pool string) {
	terms := moreTerms + `
id = "plan"
mechanism = "per-site"
epsilon = 1
currency = "EUR"
tick = 0.01
max_bid = 5000
max_quote = 900
min_price = 900
max_price = 900
conflict_distance = 2000
lease_from = 2027-03-01
lease_to = 2027-08-31
[[bands]]
first_channel = 1
last_channel = 3
low_mhz = 3550
width_mhz = 10
`
	list := `id,role,lat,lon,quantity,channel,channels,key,firm,description
quay,buyer,53.5461,9.9661,2,,1..2,PORT,Elbe Port,Cranes
yard,buyer,53.4702,9.9794,1,,,PORT,Elbe Port,Gate
pier,buyer,53.52,10.05,1,,2,PORT,Elbe Port,
` + hostile + `,buyer,53.521,10.05,3,,,RIVAL,,
band,seller,,,3,1,,OWNER,Nordfunk,
`
	for name, key := range w.keys {
		list = strings.ReplaceAll(list, name, key.Public())
	}
	var files client.Files
	if pool != "" {
		list = strings.Replace(strings.ReplaceAll(list, "\n", ","+pool+"\n"), pool, "pool", 1)
		files.PublishAreas = true
		files.Areas = w.write("areas.geojson", `{"type": "Feature", "properties": {"pool": "`+pool+`"}, "geometry": {"type": "Polygon",
			"coordinates": [[[9.93, 53.45], [10.04, 53.44], [10.1, 53.52], [10.02, 53.57], [9.92, 53.56], [9.93, 53.45]]]}}`)
	}
	listing := must(files.LoadListing(w.write("plan.toml", terms), w.write("plan.csv", list)))
	require.NoError(w, w.client.OpenAuction(w.Context(), w.keys["ORGANISER"], listing))
	post[empty](w, "unlock", unlockRequest{passphrase})
	var prices []client.Price
	for entry, amount := range map[string]string{"quay/1": "1200", "quay/2": "1000", "yard": "800", "pier": "2000"} {
		prices = append(prices, client.Price{Entry: entry, Amount: amount})
	}
	must(must(w.bidder("PORT").Enter(w.Context(), "plan")).Submit(w.Context(), prices...))
	w.bid("RIVAL", "plan", "950")
	w.bid("OWNER", "plan", "900")
	w.clear("plan")
}

func TestAPlansResultShowsLeasesAndReasons(t *testing.T) {
	w := newWorld(t)
	w.clearPlan("", "")
	page := w.get("auctions/plan")
	for _, text := range []string{
		"2 of 4 channels", `<strong id="pays">1800.00 EUR</strong>`, "channels 1-2 (3550-3570 MHz)",
		"so its bid was below the price", "onerror=alert(1)&gt;&lt;b&gt;{{.Key}} holds channels 1-3",
		"from 2027-03-01 to 2027-08-31", "auctions/plan/leases.geojson",
	} {
		require.Contains(t, page, text)
	}
	require.NotContains(t, page, "<img src=x")
	require.Equal(t, 3, strings.Count(page, "<tr data-entry="), "a row for each site")

	leases := w.get("auctions/plan/leases.csv")
	require.Contains(t, leases, "\nquay,Elbe Port,,1,2,3550,3570,1800.00,EUR,2027-03-01,2027-08-31,53.5461,9.9661,")
	require.Equal(t, 2, strings.Count(leases, "\n"), "only the key's own")
	for _, format := range []string{"json", "geojson"} {
		require.Contains(t, w.get("auctions/plan/leases."+format), `"site":"quay"`)
	}
	require.Contains(t, w.get("auctions/plan/leases.xlsx"), "xl/worksheets")
}

func TestThePlansMapShowsARivalsLeaseOnlyIfItIsPublic(t *testing.T) {
	for disclosure, rival := range map[string]string{
		"public":  `"mark":"channel","note":"holds channels 1-3 (3550-3580 MHz)"`,
		"private": `"mark":"unknown","note":"has a private result"`,
	} {
		t.Run(disclosure, func(t *testing.T) {
			w := newWorld(t)
			w.clearPlan("disclosure = '"+disclosure+"'", "Hamburg")
			page := w.get("auctions/plan?q=pier")
			require.Contains(t, page, "got no channel.\n    It has 1 rival")
			require.Contains(t, page, rival)
			require.NotContains(t, page, "<img src=x")
			require.Equal(t, disclosure == "public", strings.Contains(page, "3550-3580"))
			require.Contains(t, w.get("auctions/plan?number=2"), `"channel":1,"note":"holds channels 1-2 (3550-3570 MHz)","block":"1-2","own":true`)
			require.Contains(t, w.get("auctions/plan/areas.geojson"), `{"pool":"Hamburg"}`)
		})
	}
}
