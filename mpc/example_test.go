package mpc_test

import (
	"fmt"

	"auctioneer/mpc"
)

// Four lanes of ¬(x·y), on the engine that keeps no secrets.
func Example() {
	var engine mpc.Clear
	x, y := mpc.FromBytes(4, []byte{0b1100}, nil), mpc.FromBytes(4, []byte{0b1010}, nil)
	both, _ := engine.And(x, y)
	opened, _ := engine.Open(both.Not(engine.One()))
	fmt.Println(opened, engine.Cost.Ands)
	// Output: [true true true false] 4
}
