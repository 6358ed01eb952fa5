package page

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/client"
)

// planTerms and planSites are a frequency plan in two pools, where the page's key has five sites.
const (
	planTerms = `description = "Channels of 10 MHz in Hamburg and Harburg"
mechanism = "per-site"
epsilon = 1
currency = "EUR"
tick = 0.01
max_bid = 5000
max_quote = 200
min_price = 200
max_price = 2500
conflict_distance = 2000
adjacent_distance = 500
lease_from = 2027-03-01
lease_to = 2027-08-31
[[bands]]
first_channel = 1
last_channel = 10
low_mhz = 3700
width_mhz = 10
[pools.Hamburg]
description = "North of the Elbe"
[pools.Harburg]
description = "South of the Elbe"
max_price = 1500
`
	planSites = `id,role,pool,lat,lon,quantity,channel,channels,least,key,firm,description
depot,buyer,Hamburg,53.505,9.90,2,,,,PORT,Elbe Port,Rail depot
lock,buyer,Hamburg,53.51,10.05,1,,,,PORT,Elbe Port,East lock
quay,buyer,Hamburg,53.5461,9.9661,3,,1..4,,PORT,Elbe Port,Cranes
tower,buyer,Harburg,53.455,10.03,4,,,2,PORT,Elbe Port,Link
yard,buyer,Harburg,53.4702,9.9794,2,,3..7,,PORT,Elbe Port,Gate
farm,buyer,Hamburg,53.6,10.2,1,,,,RIVAL,,
north,seller,Hamburg,,,7,1,,,OWNER,Agency,
south,seller,Harburg,,,7,1,,,OWNER,Agency,
`
)

// asSeller gives the page's key the channels, and another the sites.
var asSeller = strings.NewReplacer("PORT", "OWNER", "OWNER", "PORT")

func (w *world) openPlan(id, terms, participants string) {
	for name, key := range w.keys {
		participants = strings.ReplaceAll(participants, name, key.Public())
	}
	listing, err := client.LoadListing(w.write(id+".toml", "id = '"+id+"'\n"+terms), w.write(id+".csv", participants))
	require.NoError(w, err)
	require.NoError(w, w.client.OpenAuction(w.Context(), w.keys["ORGANISER"], listing))
}

func TestAReviewShowsEveryPriceThatIsSent(t *testing.T) {
	w := newWorld(t)
	w.openPlan("plan", planTerms, planSites)
	w.openPlan("sale", planTerms, asSeller.Replace(planSites))
	post[empty](w, "unlock", unlockRequest{passphrase})
	page := w.get("auctions/plan")
	require.Equal(t, 5, strings.Count(page, "<input data-id="))
	require.Equal(t, 3, strings.Count(page, `class="split"`), "not for one channel, nor for a least block")
	require.Contains(t, page, "Can use channels 1-4 (3700-3740 MHz)")
	require.Contains(t, page, "South of the Elbe")

	typed := []price{{"depot", "900"}, {"quay/1", "800"}, {"quay/2", "400"}}
	review := post[reviewAnswer](w, "auctions/plan/review", typed)
	require.Equal(t, []price{{"depot/1", "900"}, {"depot/2", "900"}, typed[1], typed[2]}, review.Prices)
	require.Equal(t, []reviewLine{
		{Name: "depot", Words: "pay at most 900.00 EUR for each of 2 channels"},
		{Name: "quay/1", Words: "pay at most 800.00 EUR"},
		{Name: "quay/2", Words: "pay at most 400.00 EUR"},
	}, review.Lines)
	require.Equal(t, []string{"Without a price, and so staying out: 8 channels."}, review.Notes)
	uneven := post[sendAnswer](w, "auctions/plan/submit", []price{{"tower/1", "900"}, {"tower/2", "900"}})
	require.Contains(t, uneven.Problem, "all its channels need one price")
	require.Empty(t, w.standing("plan"))

	review = post[reviewAnswer](w, "auctions/sale/review", []price{{"north", "200"}, {"south", "200"}})
	require.Equal(t, []reviewLine{
		{Name: "All that you offer", Words: "receive at least 200.00 EUR for each of 14 channels"},
	}, review.Lines)
	require.Len(t, review.Prices, 14)
}
