package circuit

import (
	"math/big"
)

// Least is the n smallest lanes of x, in rising order.
func (c *Circuit) Least(x Uint, n int) Uint {
	if x.lanes > c.limits().rankedLanes {
		return c.Sort(x, []int{x.lanes}).Slice(0, n)
	}
	// Plane k tells for every lane whether it belongs in place k.
	places := make([]*big.Int, x.lanes)
	for rank := range places {
		places[rank] = new(big.Int)
		if rank < n {
			places[rank].SetBit(places[rank], rank, 1)
		}
	}
	// With many narrow numbers, a few more rounds save half of the comparisons' gates.
	order := c.order(x, []int{x.lanes}, x.lanes > 128 && x.width <= 8)
	belongs := c.Lookup(c.sumRows(order.ahead, x.lanes, 0), places).planes.Transpose(n)
	return c.PickEach(belongs, x)
}

// Greatest is the n largest lanes of x, in falling order.
func (c *Circuit) Greatest(x Uint, n int) Uint { return c.complement(c.Least(c.complement(x), n)) }
