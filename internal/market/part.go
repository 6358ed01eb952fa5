package market

import "math/big"

// Part is what one of the j buyers of a channel owes of its price, which is in
// ticks. The buyer's rank among them is from 0 to j−1. With the price as
// P = q·j + r units and 0 ≤ r < j, the first r buyers owe q+1 and the others q.
//
// The parts add up to r(q+1) + (j−r)q = P. None passes a bid: a buyer is served
// only if its bid b is at least P/j, and b is a whole number of units, so
// b ≥ ⌈P/j⌉, which is q+1 if r > 0 and q otherwise.
func (t Terms) Part(price uint64, j, rank int) string {
	units := new(big.Int).SetUint64(price)
	units.Mul(units, big.NewInt(int64(t.Tick/t.Unit())))
	q, r := units.QuoRem(units, big.NewInt(int64(j)), new(big.Int))
	if int64(rank) < r.Int64() {
		q.Add(q, big.NewInt(1))
	}
	return bigDecimal(q.Mul(q, big.NewInt(int64(t.Unit()))), NanoPlaces)
}

// Ticks reads what [Terms.Amount] wrote of a price.
func (t Terms) Ticks(amount string) (uint64, error) {
	var e exactReader
	ticks := e.optionalTicks(amount, t.Tick)
	return ticks, e.err
}
