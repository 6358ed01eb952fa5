package client_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/client"
)

// openTable opens an auction in whole euros. In its table, NORTH and OWNER stand for keys.
func openTable(t *testing.T, c *client.Client, id, moreTerms, table string) {
	table = strings.NewReplacer("NORTH", key("north").Public(), "OWNER", key("owner").Public()).Replace(table)
	check(os.WriteFile(id+".csv", []byte(table), 0o600))
	check(os.WriteFile(id+".toml", []byte("id = '"+id+"'\nepsilon = 100\nmax_bid = 50000\nmax_quote = 50000\ncurrency = 'EUR'\nmechanism = 'single'\n"+moreTerms), 0o600))
	require.NoError(t, c.OpenAuction(t.Context(), key("organiser"), must(client.LoadListing(id+".toml", id+".csv"))))
}

// priced gives the form's entries the amounts, in their order. "-" leaves one out.
func priced(form *client.Form, amounts string) (prices []client.Price) {
	for i, amount := range strings.Fields(amounts) {
		if amount != "-" {
			prices = append(prices, client.Price{Entry: form.Entries[i].ID, Amount: amount})
		}
	}
	return prices
}

func TestPoolsAndFirmsFromTheListToTheInvoice(t *testing.T) {
	defer startCluster()()
	ctx, c := t.Context(), newClient()
	defer func() { check(c.Close()) }()
	for _, disclosure := range []string{"public", "private"} {
		openTable(t, c, disclosure, "disclosure = '"+disclosure+`'
min_price = 10
max_price = 10
[pools.Kern]
description = "3550 MHz"
min_price = 30
max_price = 30`, `id,role,pool,x,y,key,firm,description
a,buyer,Kern,0,0,NORTH,North Ltd,
b,buyer,Inyo,0,0,NORTH,North Ltd,
c,buyer,Mono,0,0,NORTH,North Ltd,
inyo,seller,Inyo,,,OWNER,Owner Inc,3600 MHz
kern,seller,Kern,,,OWNER,Owner Inc,
`)
		north, owner := c.Bidder(key("north"), ""), must(c.Bidder(key("owner"), "").Enter(ctx, disclosure))
		form := must(north.Enter(ctx, disclosure))
		require.Equal(t, 3, form.Terms.Pools)
		require.Equal(t, client.Entry{ID: "a", Role: client.Buyer, Pool: "Kern", Firm: "North Ltd"}, form.Entries[0])
		require.Equal(t, []client.Pool{{Name: "Inyo", MinPrice: "10", MaxPrice: "10"}, {Name: "Kern", Description: "3550 MHz", MinPrice: "30", MaxPrice: "30"}}, owner.Pools)
		require.Equal(t, form.Pools, must(c.Participants(ctx, disclosure)).Pools)
		must(form.Submit(ctx, priced(form, "40 40 40")...))
		must(owner.Submit(ctx, priced(owner, "5 5")...))
		check(c.CloseAuction(ctx, key("organiser"), disclosure))

		result := must(north.Await(ctx, disclosure, nil))
		won := func(i int, channel, description, pays string) client.EntryResult {
			return client.EntryResult{
				Entry: form.Entries[i], Won: true, Channel: channel, ChannelDescription: description, ChannelFirm: "Owner Inc", Pays: pays, EachPays: pays, Sharers: 1,
			}
		}
		require.Equal(t, []client.EntryResult{won(0, "kern", "3550 MHz", "30"), won(1, "inyo", "3600 MHz", "10"), {Entry: form.Entries[2]}}, result.Entries)
		require.Equal(t, "40", result.Pays)
		pools := result.Outcome.Pools
		require.Equal(t, []string{"", "10", "30", ""}, []string{result.Outcome.GroupPrice, pools[0].GroupPrice, pools[1].GroupPrice, pools[2].GroupPrice})
		require.NotEmpty(t, pools[2].WhyNoTrade)
		require.Equal(t, disclosure == "private", len(result.Outcome.Trades) == 0)

		settlement := must(c.Settle(key("organiser"), result.Outcome))
		require.Equal(t, []string{"Inyo", "Kern"}, []string{settlement.Trades[0].Pool, settlement.Trades[1].Pool})
		accounts := map[string]client.Account{}
		for _, account := range settlement.Keys {
			accounts[account.Firm] = account
		}
		require.Equal(t, result.Entries[:2], accounts["North Ltd"].Entries)
		require.Equal(t, "40", accounts["Owner Inc"].Receives)
	}
	require.Equal(t, "400", c.Bidder(key("north"), "").Spent().EpsilonTogether, "a pool with no draw costs nothing")
}

func TestAReviewMarksLikelySlips(t *testing.T) {
	defer startCluster()()
	c := newClient()
	defer func() { check(c.Close()) }()
	openTable(t, c, "slips", "[pools.B]\nmin_price = 1000\nmax_price = 5000", `id,role,pool,x,y,quantity,key
a,buyer,A,0,0,3,NORTH
b,buyer,B,0,0,1,NORTH
c,buyer,C,0,0,1,NORTH
s,seller,B,,,1,NORTH
`)
	form := must(c.Bidder(key("north"), "").Enter(t.Context(), "slips"))
	for amounts, want := range map[string]string{
		"300 400 900":            "",
		"300 400 3500":           "a/3: 8 times as high as your other prices",
		"300 400 70":             "a/3: your other prices are 4 times as high",
		"300 3000":               "a/1: your other prices are 10 times as high; a/2: 10 times as high as your other prices",
		"300 300 300 3000 4000":  "",
		"300 300 300 3000 40000": "c: 13 times as high as your other prices",
		"300 300 300 - - 3000":   "",
		"300 300 300 3000":       "",
		"3000 3000 3000 300":     "b: your other prices are 10 times as high",
		"- - - 10000":            "b: far above the highest price of a channel, 5000 EUR",
		"- - - 100":              "b: far below the lowest price of a channel, 1000 EUR",
		"- - - - - 5001":         "s: cannot win: no channel is priced above 5000 EUR",
		"50":                     "a/1: very low, where prices go up to 50000 EUR",
	} {
		review := must(form.Review(priced(form, amounts)...))
		var marks []string
		for _, e := range review.Entries {
			if e.Mark != "" {
				marks = append(marks, e.ID+": "+e.Mark)
			}
		}
		require.Equal(t, want, strings.Join(marks, "; "), amounts)
		require.Len(t, marks, review.Marks)
	}
	review := must(form.Review(priced(form, "300 - 400 - - 3000")...))
	require.Equal(t, "700", review.MostOwed, "a quote is owed to the key")
	require.Equal(t, []int{2, 1}, []int{review.Bids, review.Quotes})
	_, err := form.Review(priced(form, "50001")...)
	requireOnly(t, client.ErrPrice, err)
}
