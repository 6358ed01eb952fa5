package ddsm_test

import (
	"crypto/rand"
	"fmt"

	"auctioneer/ddsm"
)

// Two sellers face two groups of buyers. The prices are random, but at this ε
// they allow both trades all but surely.
func ExamplePlan_Run() {
	plan, err := ddsm.NewPlan(ddsm.PaperRules(100*ddsm.One, 5, 9), 2, [][]int{{0, 1}, {2}})
	if err != nil {
		panic(err)
	}
	coins := make([]byte, plan.CoinBytes())
	_, _ = rand.Read(coins)
	outcome, err := plan.Run(ddsm.Bids{Sellers: []uint32{1, 4}, Buyers: []uint32{3, 2, 5}}, coins)
	if err != nil {
		panic(err)
	}
	fmt.Printf("%+v\n%+v\n", outcome.Prices, plan.Trades(outcome))
	// Output:
	// {Selling:4 Group:4}
	// [{Seller:0 Group:0 Buyers:[0 1]} {Seller:1 Group:1 Buyers:[2]}]
}

func ExamplePlan_Law() {
	plan, err := ddsm.NewPlan(ddsm.PaperRules(ddsm.One, 2, 2), 1, [][]int{{0}})
	if err != nil {
		panic(err)
	}
	law, err := plan.Law(ddsm.Bids{Sellers: []uint32{2}, Buyers: []uint32{2}}, nil)
	if err != nil {
		panic(err)
	}
	for _, pair := range law {
		fmt.Printf("%v K=%d %.3f\n", pair.Prices, pair.Trades, pair.Probability)
	}
	// Output:
	// {1 1} K=0 0.274
	// {1 2} K=0 0.274
	// {2 2} K=1 0.452
}
