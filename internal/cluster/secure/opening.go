package secure

import (
	"math/bits"

	"auctioneer/ddsm"
	"auctioneer/internal/market/private"
	"auctioneer/mpc"
)

// A run opens every pool's prices, and then every pool's winners' flags or private
// records. Each part starts at a whole byte, lowest bit first. The bits of the two prices
// alternate. A pool with an empty side has no bytes.

func priceBits(plan *ddsm.Plan) int { return bits.Len64(plan.TopGroup) }

func priceBytes(plan *ddsm.Plan) int { return (2*priceBits(plan) + 7) / 8 }

func resultBytes(plan *ddsm.Plan, secret bool) int {
	switch {
	case plan.MostTrades() == 0:
		return 0
	case secret:
		return private.LayoutOf(plan).Bytes()
	}
	return (plan.Sellers + plan.Buyers + 7) / 8
}

// OpenedBytes is how much a run opens.
func OpenedBytes(plans []*ddsm.Plan, secret bool) (size int) {
	for _, plan := range plans {
		size += priceBytes(plan) + resultBytes(plan, secret)
	}
	return size
}

// join starts each part at a whole byte.
func join(parts []mpc.Bits) mpc.Bits {
	spaced, lanes := make([]mpc.Bits, 0, 2*len(parts)), 0
	for _, part := range parts {
		spaced = append(spaced, mpc.Zeros(-lanes&7), part)
		lanes += -lanes&7 + part.Len()
	}
	return mpc.Concat(spaced...)
}

// Read is each pool's outcome in the bytes of a public run, with any cover taken off.
func Read(plans []*ddsm.Plan, opened []byte) []ddsm.Outcome {
	prices, results := split(plans, false, opened)
	outcomes := make([]ddsm.Outcome, len(plans))
	for i, plan := range plans {
		flags := make([]bool, plan.Sellers+plan.Buyers)
		for k := range min(len(flags), 8*len(results[i])) {
			flags[k] = lane(results[i], k) == 1
		}
		outcomes[i] = ddsm.Outcome{Prices: prices[i], Sellers: flags[:plan.Sellers:plan.Sellers], Buyers: flags[plan.Sellers:]}
	}
	return outcomes
}

// ReadPrivate is [Read] for a private run.
func ReadPrivate(plans []*ddsm.Plan, opened []byte) []PrivateOutcome {
	prices, records := split(plans, true, opened)
	outcomes := make([]PrivateOutcome, len(plans))
	for i := range outcomes {
		outcomes[i] = PrivateOutcome{prices[i], records[i]}
	}
	return outcomes
}

func split(plans []*ddsm.Plan, secret bool, opened []byte) (prices []ddsm.Prices, results [][]byte) {
	prices, results = make([]ddsm.Prices, len(plans)), make([][]byte, len(plans))
	for i, plan := range plans {
		for b := range priceBits(plan) {
			prices[i].Selling |= lane(opened, 2*b) << b
			prices[i].Group |= lane(opened, 2*b+1) << b
		}
		opened = opened[priceBytes(plan):]
	}
	for i, plan := range plans {
		n := resultBytes(plan, secret)
		results[i], opened = append([]byte{}, opened[:n]...), opened[n:]
	}
	return prices, results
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
