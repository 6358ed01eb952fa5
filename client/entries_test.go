package client_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/client"
)

func TestAFirmBidsForSeveralEntries(t *testing.T) {
	defer startCluster()()
	ctx, c, organiser := t.Context(), newClient(), key("organiser")
	defer func() { check(c.Close()) }()
	check(os.WriteFile("firm.csv", fmt.Appendf(nil, "id,role,x,y,quantity,description,key\nhill,buyer,0,0,2,The old mast,%[1]s\nspare,seller,,,1,,%[1]s\n", key("north").Public()), 0o600))
	check(os.WriteFile("owner.csv", fmt.Appendf(nil, "id,role,key\nowner,seller,%s\n", key("owner").Public()), 0o600))
	check(c.OpenAuction(ctx, organiser, must(client.LoadListing("spring.toml", "firm.csv", "owner.csv"))))

	firm := c.Bidder(key("north"), "")
	form := must(firm.Enter(ctx, "spring"))
	require.Equal(t, []client.Entry{
		{ID: "hill/1", Role: client.Buyer, Description: "The old mast"}, {ID: "hill/2", Role: client.Buyer, Description: "The old mast"}, {ID: "spare", Role: client.Seller},
	}, form.Entries)
	good := client.Price{Entry: "hill/1", Amount: "17"}
	for want, bad := range map[string]client.Price{
		"prices[1] names no entry": {Amount: "17"},
		"does not own":             {Entry: "17", Amount: "hill/2"},
		`"hill/1" has two prices`:  good,
		`for "spare"`:              {Entry: "spare", Amount: "17.1"},
	} {
		_, err := form.Submit(ctx, good, bad)
		requireOnly(t, client.ErrPrice, err)
		require.ErrorContains(t, err, want)
		require.NotContains(t, err.Error(), "17")
	}

	must(form.Submit(ctx, client.Price{Entry: "spare", Amount: "0.5"}, good))
	check(os.WriteFile("prices.csv", []byte("id,price\nhill/2,20\nhill/1,3\nspare,\n"), 0o600))
	delivery := must(form.Submit(ctx, must(client.Files{}.LoadPrices(form, "prices.csv"))...))
	require.Equal(t, []string{"hill/1", "hill/2"}, delivery.Entries)
	must(must(c.Bidder(key("owner"), "").Enter(ctx, "spring")).Submit(ctx, client.Price{Amount: "20"}))
	check(c.CloseAuction(ctx, organiser, "spring"))

	result := must(firm.Await(ctx, "spring", nil))
	require.Equal(t, []client.EntryResult{{Entry: form.Entries[0]}, {Entry: form.Entries[1], Won: true, Channel: "owner", Pays: "20", EachPays: "20", Sharers: 1}}, result.Entries)
	require.Equal(t, client.Spent{Epsilon: "100", EpsilonTogether: "200", Auctions: 1}, result.Spent)
}
