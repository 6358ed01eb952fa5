package client_test

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/client"
)

// openPlan sells three channels at 10 EUR. North wants a block of two, and its rival south can use only the middle one.
func openPlan(c *client.Client, t *testing.T, id, more string) {
	const rules = `mechanism = "per-site"
epsilon = 1
currency = "EUR"
max_bid = 25
max_quote = 10
min_price = 10
max_price = 10
lease_from = 2027-03-01
lease_to = 2027-08-31
[[bands]]
first_channel = 1
last_channel = 3
low_mhz = 3550
width_mhz = 10
`
	check(os.WriteFile("plan.toml", fmt.Appendf(nil, "id = %q\n%s\n%s", id, more, rules), 0o600))
	check(os.WriteFile("plan.csv", fmt.Appendf(nil, "id,role,x,y,quantity,least,channel,channels,key\n"+
		"north,buyer,0,0,2,2,,1..2,%s\nsouth,buyer,0,100,,,,2,%s\nband,seller,,,3,,1,,%s\n",
		key("north").Public(), key("south").Public(), key("owner").Public()), 0o600))
	check(c.OpenAuction(t.Context(), key("organiser"), must(client.LoadListing("plan.toml", "plan.csv"))))
}

func bidAll(c *client.Client, t *testing.T, name, id, amount string) {
	form := must(c.Bidder(key(name), "").Enter(t.Context(), id))
	var prices []client.Price
	for _, e := range form.Entries {
		prices = append(prices, client.Price{Entry: e.ID, Amount: amount})
	}
	must(form.Submit(t.Context(), prices...))
}

func TestAFrequencyPlanFromTheFormToTheRegister(t *testing.T) {
	defer startCluster()()
	ctx, c := t.Context(), newClient()
	defer func() { check(c.Close()) }()
	spent := 0
	for id, more := range map[string]string{"public": "", "private": `disclosure = "private"`} {
		openPlan(c, t, id, more)
		form := must(c.Bidder(key("north"), "").Enter(ctx, id))
		require.Equal(t, client.Entry{ID: "north/1", Role: client.Buyer, Site: "north", Channels: "1-2", Least: 2}, form.Entries[0])
		first := client.Price{Entry: "north/1", Amount: "17"}
		for _, uneven := range [][]client.Price{{first}, {first, {Entry: "north/2", Amount: "13"}}} {
			_, err := form.Submit(ctx, uneven...)
			requireOnly(t, client.ErrPrice, err)
			require.ErrorContains(t, err, "one price")
			require.NotRegexp(t, "17|13", err.Error())
		}
		bidAll(c, t, "north", id, "17")
		bidAll(c, t, "south", id, "9")
		bidAll(c, t, "owner", id, "10")
		check(c.CloseAuction(ctx, key("organiser"), id))

		north := must(c.Bidder(key("north"), "").Await(ctx, id, nil))
		outcome := north.Outcome
		require.Equal(t, "10", outcome.SitePrice)
		require.ElementsMatch(t, []string{"north", "south"}, outcome.Order)
		lease := client.Lease{
			Site: "north", FirstChannel: 1, LastChannel: 2, LowMHz: "3550", HighMHz: "3570", Pays: "20",
			From: "2027-03-01", To: "2027-08-31", X: "0", Y: "0", Sellers: []string{"band/1", "band/2"}, Key: key("north").Public(),
		}
		require.Equal(t, []client.Lease{lease}, north.Register.Leases, id)
		require.Empty(t, north.Shortfalls)
		spent++
		require.Equal(t, strconv.Itoa(2*spent), north.Spent.EpsilonTogether, "a site's price is a draw too")
		require.WithinDuration(t, time.Now(), outcome.ClosedAt, time.Hour)

		south := must(c.Bidder(key("south"), "").Read(outcome))
		require.Empty(t, south.Register.Leases)
		require.Contains(t, south.Shortfalls[0].Why, "The price is 10 EUR")
		require.Equal(t, id == "public", strings.Contains(south.Shortfalls[0].Why, "north holds channels 1-2"))

		owner := must(c.Bidder(key("owner"), "").Read(outcome))
		require.Equal(t, "20", owner.Receives, id)
		require.Contains(t, owner.Shortfalls[0].Why, "No site in the pool can use channel 3")

		settlement := must(c.Settle(key("organiser"), outcome))
		require.Equal(t, []client.Lease{lease}, settlement.Register.Leases, id)
		require.Equal(t, [3]string{"20", "20", "0"}, [3]string{settlement.Paid, settlement.Received, settlement.Surplus})
	}
}
