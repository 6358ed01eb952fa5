package client_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/client"
)

// Three of four sites share a channel, and one of the three pays a cent less.
func TestPrivateResultsAreReadWithKeysAlone(t *testing.T) {
	defer startCluster()()
	ctx, c, organiser := t.Context(), newClient(), key("organiser")
	defer func() { check(c.Close()) }()
	north, south, owner := key("north").Public(), key("south").Public(), key("owner").Public()
	check(os.WriteFile("sites.csv", fmt.Appendf(nil, "id,role,lat,lon,key\n"+
		"a,buyer,50,10,%[1]s\nb,buyer,51,10,%[2]s\nc,buyer,52,10,%[1]s\nd,buyer,53,10,%[1]s\nowner,seller,,,%[3]s\n", north, south, owner), 0o600))
	rules := "mechanism = \"single\"\nmin_price = 14\nmax_price = 14\nsplit = \"willing\"\ndisclosure = \"private\"\n"
	check(c.OpenAuction(ctx, organiser, must(client.LoadListing(terms("spring", rules), "sites.csv"))))
	auction := must(c.Auction(ctx, "spring"))
	require.True(t, auction.Terms.Private)
	require.Contains(t, fmt.Sprint(auction.Terms.InWords), "The organiser learns all trades")
	for name, prices := range map[string][]client.Price{
		"north": {{Entry: "a", Amount: "5"}, {Entry: "c", Amount: "5"}, {Entry: "d", Amount: "1"}}, "south": {{Amount: "5"}}, "owner": {{Amount: "3"}},
	} {
		must(must(c.Bidder(key(name), "").Enter(ctx, "spring")).Submit(ctx, prices...))
	}
	check(c.CloseAuction(ctx, organiser, "spring"))

	saved := must(json.Marshal(must(c.Await(ctx, "spring", nil))))
	require.Contains(t, string(saved), `"trades":null`)
	outcome := must(c.Verify(saved))
	require.Empty(t, outcome.Trades)
	requireOnly(t, client.ErrPrivate, failure(c.Settle(nil, outcome)))
	requireOnly(t, client.ErrPrivate, failure(c.Settle(key("north"), outcome)))
	s := must(c.Settle(organiser, outcome))
	require.Equal(t, []client.Trade{{Seller: "owner", Buyers: []string{"a", "b", "c"}, EachPays: "4.6667", LeastPays: "4.66", MostPays: "4.67"}}, s.Trades)
	require.Equal(t, []string{"14", "14"}, []string{s.Paid, s.Received})

	for i, name := range []string{"north", "south", "owner"} {
		result, account := must(c.Bidder(key(name), "").Read(outcome)), s.Keys[i]
		require.Equal(t, account.Entries, result.Entries[:len(account.Entries)])
		require.Equal(t, []string{account.Pays, account.Receives}, []string{result.Pays, result.Receives})
		if name == "north" {
			require.Equal(t, client.EntryResult{Entry: client.Entry{ID: "d", Role: client.Buyer}}, result.Entries[2])
		}
	}
	require.Empty(t, must(c.Bidder(organiser, "").Read(outcome)).Entries)

	var features bytes.Buffer
	check(outcome.WriteGeoJSON(&features))
	require.Contains(t, features.String(), `"won":null`)
	require.NotContains(t, features.String(), `"won":false`)
}
