package replicated_test

import (
	"context"
	"fmt"

	"auctioneer/internal/lab/memlink"
	"auctioneer/mpc"
	"auctioneer/mpc/replicated"
)

// Three parties multiply x = 0011 by y = 0101. Party i holds components i and
// i + 1 of each. Any [mpc.Link] will do; this one stays inside the process.
func Example() {
	x := [][]byte{{0b1001}, {0b0110}, {0b0011}}
	y := [][]byte{{0b0111}, {0b1100}, {0b0001}}
	errs := memlink.Run(context.Background(), replicated.Parties, func(link mpc.Link) error {
		engine, err := replicated.New(link)
		if err != nil {
			return err
		}
		i, next := link.Self(), (link.Self()+1)%replicated.Parties
		product, err := engine.And(mpc.FromBytes(4, x[i], x[next]), mpc.FromBytes(4, y[i], y[next]))
		if err != nil {
			return err
		}
		opened, err := engine.Open(product)
		if i == 0 {
			fmt.Println(opened)
		}
		return err
	})
	fmt.Println(errs)
	// Output:
	// [false false false true]
	// [<nil> <nil> <nil>]
}
