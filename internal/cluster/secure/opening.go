package secure

import (
	"math/bits"

	"auctioneer/ddsm"
	"auctioneer/internal/market/private"
)

// A run opens the prices, and then the winners' flags or the private records. Each part
// starts at a whole byte, lowest bit first. The bits of the two prices alternate.

func priceBits(plan *ddsm.Plan) int { return bits.Len64(plan.TopGroup) }

func priceBytes(plan *ddsm.Plan) int { return (2*priceBits(plan) + 7) / 8 }

// OpenedBytes is how much a run opens.
func OpenedBytes(plan *ddsm.Plan, secret bool) int {
	switch {
	case plan.MostTrades() == 0:
		return 0
	case secret:
		return priceBytes(plan) + private.LayoutOf(plan).Bytes()
	}
	return priceBytes(plan) + (plan.Sellers+plan.Buyers+7)/8
}

// Read is the outcome in the bytes of a public run, with any cover taken off.
func Read(plan *ddsm.Plan, opened []byte) ddsm.Outcome {
	if plan.MostTrades() == 0 {
		return plan.NoTrade()
	}
	prices, rest := readPrices(plan, opened)
	flags := make([]bool, plan.Sellers+plan.Buyers)
	for i := range flags {
		flags[i] = lane(rest, i) == 1
	}
	return ddsm.Outcome{Prices: prices, Sellers: flags[:plan.Sellers:plan.Sellers], Buyers: flags[plan.Sellers:]}
}

// ReadPrivate is [Read] for a private run.
func ReadPrivate(plan *ddsm.Plan, opened []byte) (o PrivateOutcome) {
	if plan.MostTrades() > 0 {
		o.Prices, o.Records = readPrices(plan, opened)
	}
	return o
}

func readPrices(plan *ddsm.Plan, opened []byte) (p ddsm.Prices, rest []byte) {
	for b := range priceBits(plan) {
		p.Selling |= lane(opened, 2*b) << b
		p.Group |= lane(opened, 2*b+1) << b
	}
	return p, opened[priceBytes(plan):]
}

func lane(packed []byte, i int) uint64 { return uint64(packed[i/8] >> (i % 8) & 1) }

func pack(lanes []bool) []byte {
	packed := make([]byte, (len(lanes)+7)/8)
	for i, set := range lanes {
		if set {
			packed[i/8] |= 1 << (i % 8)
		}
	}
	return packed
}
