package client_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/client"
)

func TestATypedPriceIsReadSentAndReceipted(t *testing.T) {
	defer startAuction()()
	ctx, c := t.Context(), newClient()
	defer func() { check(c.Close()) }()
	form := must(c.Bidder(key("south"), "").Enter(ctx, "spring"))
	require.Equal(t, []client.Participant{{Entry: form.Entries[0], Key: key("south").Public(), X: "0", Y: "100"}}, form.Listed)
	for entry, text := range map[string]string{"north": "17", "south": "17 GBP", "": "17.1"} {
		_, err := form.ParsePrice(entry, text)
		requireOnly(t, client.ErrPrice, err)
		require.NotContains(t, err.Error(), "17")
	}
	price := must(form.ParsePrice("", "17,00 €"))
	require.Equal(t, client.Price{Entry: "south", Amount: "17"}, price)
	require.Equal(t, []string{"17.0 EUR", "17.0", "300"}, []string{form.Terms.Display(price.Amount), form.Terms.Figure(price.Amount), form.Terms.EpsilonTogether(3)})

	first, second := must(form.Submit(ctx, price)), must(form.Submit(ctx, price))
	require.Greater(t, second.Sequence, first.Sequence)
	require.Len(t, second.Receipts, len(second.SignedBy))
	require.Regexp(t, `"node":"`+second.Receipts[0].Node+`","signature":"[0-9a-f]+"`, string(must(json.Marshal(second.Receipts[0]))))
	auction := must(c.Auction(ctx, "spring"))
	require.Contains(t, auction.Reports, client.NodeReport{Node: second.SignedBy[0], Stage: client.Open, Bids: 1})
}
