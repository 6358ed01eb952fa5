package client_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/client"
)

func TestOnePriceForARow(t *testing.T) {
	defer startCluster()()
	ctx, c := t.Context(), newClient()
	defer func() { check(c.Close()) }()
	check(os.WriteFile("plan.csv", fmt.Appendf(nil, `id,role,x,y,quantity,least,channel,key
dam,buyer,0,0,1,,,%[1]s
hill,buyer,9000,0,4,,,%[1]s
link,buyer,0,9000,2,2,,%[1]s
band,seller,,,4,,1,%[2]s
`, key("north").Public(), key("owner").Public()), 0o600))
	check(os.WriteFile("plan.toml", []byte("id = 'plan'\nmechanism = 'per-site'\nepsilon = 1\n"+
		"max_bid = 900\nmax_quote = 10\nmin_price = 10\nmax_price = 500\n"), 0o600))
	check(c.OpenAuction(ctx, key("organiser"), must(client.LoadListing("plan.toml", "plan.csv"))))
	firm := c.Bidder(key("north"), "")
	form := must(firm.Enter(ctx, "plan"))
	require.Equal(t, []client.Row{
		{ID: "dam", Entries: form.Entries[:1]},
		{ID: "hill", Entries: form.Entries[1:5]},
		{ID: "link", Entries: form.Entries[5:]},
	}, form.Rows)
	at := func(id, amount string) client.Price { return client.Price{Entry: id, Amount: amount} }

	for want, prices := range map[string][]client.Price{
		`"hill/2" has two prices`:         {at("hill/2", "17"), at("hill", "17")},
		"all its channels need one price": {at("link/1", "17"), at("link/2", "16")},
		`"link" takes a block`:            {at("link/2", "17")},
	} {
		delivery, err := form.Submit(ctx, prices...)
		requireOnly(t, client.ErrPrice, err)
		require.ErrorContains(t, err, want)
		require.NotContains(t, err.Error(), "17")
		require.Equal(t, client.CannotCount, delivery.Status)
	}

	marks := func(prices ...client.Price) map[string]string {
		found := map[string]string{}
		for _, e := range must(form.Review(prices...)).Entries {
			if e.Mark != "" {
				found[e.SiteID()] = e.Mark
			}
		}
		return found
	}
	require.Equal(t, map[string]string{"hill": "10 times as high as your other prices"},
		marks(at("dam", "50"), at("hill", "500"), at("link", "50")), "four channels do not outvote two sites")
	require.Empty(t, marks(at("hill/1", "50"), at("hill/2", "30")))
	require.Contains(t, marks(at("hill/1", "30"), at("hill/3", "50"))["hill"], "for a single channel")
	require.Contains(t, marks(at("dam", "9"))["dam"], "cannot win")

	prices := []client.Price{must(form.ParsePrice("link", "40,0")), at("hill/1", "50"), at("hill/2", "30")}
	review := must(form.Review(prices...))
	require.Equal(t, "160", review.MostOwed)
	require.Contains(t, review.Privacy[1], "on 2 channels, a rival gets at most 89% sure")
	require.Equal(t, []string{"hill/1", "hill/2", "link/1", "link/2"}, must(form.Submit(ctx, prices...)).Entries)
	require.Contains(t, firm.Spent().InWords()[0], "together, a rival gets at most 99% sure (ε = 4)")
}
