package market

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestASettlementWithPoolsKeepsItsForm(t *testing.T) {
	roster := []Participant{
		{ID: "b", Role: Buyer, Pool: "North", Firm: "Acme"}, {ID: "c", Role: Buyer, Pool: "South", Firm: "Acme"}, {ID: "s", Role: Seller, Pool: "North", Firm: "Acme"},
	}
	o := Outcome{Auction: "t", Pools: []PoolOutcome{
		{Pool: "North", Description: "3550 MHz", SellingPrice: new("3"), GroupPrice: new("4"), Groups: [][]string{{"b"}}, Trades: []Trade{{Seller: "s", Buyers: []string{"b"}, EachPays: "4"}}},
		{Pool: "South", Groups: [][]string{{"c"}}, Trades: []Trade{}},
	}}
	s, err := PaperTerms("t").Settle(o, roster, o.Ranked())
	require.NoError(t, err)
	got, err := json.Marshal(s)
	require.NoError(t, err)
	want, err := os.ReadFile("testdata/settlement-v2.json")
	require.NoError(t, err)
	require.JSONEq(t, string(want), string(got))
}
