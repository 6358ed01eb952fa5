package circuit_test

import (
	"fmt"

	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

func ExampleCircuit_Sort() {
	c := circuit.New(new(mpc.Clear))
	x := circuit.Pack(6, []uint32{37, 4, 50, 12, 4}, nil)
	fmt.Println(c.OpenNumbers(c.Sort(x, []int{x.Lanes()})), c.Err())
	// Output: [4 4 12 37 50] <nil>
}
