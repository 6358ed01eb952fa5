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

// Three sites share a channel, at the one price on the list.
func TestAnAuctionIsListedAndSettled(t *testing.T) {
	defer startCluster()()
	ctx, c, organiser := t.Context(), newClient(), key("organiser")
	defer func() { check(c.Close()) }()
	north, south, owner := key("north").Public(), key("south").Public(), key("owner").Public()
	check(os.WriteFile("sites.csv", fmt.Appendf(nil, "id,role,lat,lon,key\n"+
		"a,buyer,50,10,%[1]s\nb,buyer,51,10,%[2]s\nc,buyer,52,10,%[1]s\nd,buyer,53,10,%[1]s\nowner,seller,,,%[3]s\n", north, south, owner), 0o600))
	check(c.OpenAuction(ctx, organiser, must(client.LoadListing(terms("spring", "mechanism = \"single\"\nmin_price = 14\nmax_price = 14\n"), "sites.csv"))))
	bid := func(name string, prices ...client.Price) {
		must(must(c.Bidder(key(name), "").Enter(ctx, "spring")).Submit(ctx, prices...))
	}
	bids := func() (bids []client.Standing) {
		for _, p := range must(c.Participants(ctx, "spring")).Participants {
			bids = append(bids, p.Bid)
		}
		return bids
	}
	const yes, no = client.BidStands, client.NoBid
	require.Equal(t, []client.Standing{no, no, no, no, no}, bids())
	bid("north", client.Price{Entry: "a", Amount: "5"}, client.Price{Entry: "c", Amount: "5"})
	bid("south", client.Price{Amount: "5"})
	bid("owner", client.Price{Amount: "3"})
	require.Equal(t, []client.Standing{yes, yes, yes, no, yes}, bids())
	check(c.CloseAuction(ctx, organiser, "spring"))

	result := must(c.Bidder(key("north"), "").Await(ctx, "spring", nil))
	require.Equal(t, []client.Standing{yes, yes, yes, no, yes}, bids())
	require.Equal(t, []string{"4.67", "4.66", "9.33", "0"}, []string{result.Entries[0].Pays, result.Entries[1].Pays, result.Pays, result.Receives})
	s := must(c.Settle(organiser, result.Outcome))
	require.Equal(t, "4.6667", s.Trades[0].EachPays)
	require.Equal(t, []string{"4.66", "4.67", "4.6667"}, []string{s.Trades[0].LeastPays, s.Trades[0].MostPays, result.Entries[0].EachPays})
	require.Equal(t, [][]string{{"a", "b", "c"}}, result.Outcome.Groups)
	require.Equal(t, client.Account{Key: north, Entries: result.Entries, Pays: "9.33", Receives: "0"}, s.Keys[0])
	require.Equal(t, []string{"4.67", "14", "14", "14", "0"}, []string{s.Keys[1].Pays, s.Keys[2].Receives, s.Paid, s.Received, s.Surplus})
	require.Contains(t, string(must(json.Marshal(s))), `"unit":"0.01"`)
	requireOnly(t, client.ErrInvalidOutcome, failure(c.Settle(nil, new(client.Outcome))))

	var totals bytes.Buffer
	check(s.WriteCSV(&totals, client.ByKey))
	require.Contains(t, totals.String(), north+",a,2,9.33,0.0,EUR\n")
	check(s.Save("invoices.xlsx", client.ByEntry))
	require.ErrorIs(t, s.Save("invoices.xlsx", client.ByEntry), os.ErrExist)
	requireOnly(t, client.ErrInvalidOutcome, new(client.Settlement).WriteCSV(&totals, client.ByEntry))

	var features bytes.Buffer
	check(result.Outcome.WriteGeoJSON(&features))
	require.Contains(t, features.String(), `"coordinates":[10,51]`)
}
