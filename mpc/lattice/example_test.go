package lattice_test

import (
	"context"
	"fmt"

	"auctioneer/internal/lab/memlink"
	"auctioneer/mpc"
	"auctioneer/mpc/lattice"
)

// Two parties multiply x = 0011 by y = 0101, of which each holds an XOR share.
// Any [mpc.Link] will do; this one stays inside the process.
func Example() {
	x, y := [][]byte{{0b1001}, {0b0101}}, [][]byte{{0b0111}, {0b1101}}
	errs := memlink.Run(context.Background(), 2, func(link mpc.Link) error {
		engine, err := lattice.New(link, 4)
		if err != nil {
			return err
		}
		product, err := engine.And(mpc.FromBytes(4, x[link.Self()], nil), mpc.FromBytes(4, y[link.Self()], nil))
		if err != nil {
			return err
		}
		opened, err := engine.Open(product)
		if link.Self() == 0 {
			fmt.Println(opened)
		}
		return err
	})
	fmt.Println(errs)
	// Output:
	// [false false false true]
	// [<nil> <nil>]
}
