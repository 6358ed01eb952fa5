package auction_test

import (
	"crypto/rand"
	"fmt"

	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
)

// One party on the clear engine holds every pad and coin itself. On a real
// engine, each party passes its own parts.
func ExampleRun() {
	plan, err := ddsm.NewPlan(ddsm.PaperRules(100*ddsm.One, 9, 9), 2, [][]int{{0}})
	if err != nil {
		panic(err)
	}
	part := auction.Part{Pads: []uint32{11, 22, 33}, Coins: make([]byte, plan.CoinBytes())}
	_, _ = rand.Read(part.Coins)
	in := auction.Input{Masked: []uint32{8 ^ 11, 5 ^ 22, 5 ^ 33}, A: part}
	outcome, err := auction.Run(new(mpc.Clear), plan, in, nil)
	fmt.Println(outcome.Prices, outcome.Sellers, outcome.Buyers, err)
	// Output: {5 5} [false true] [true] <nil>
}
