package secure

import (
	"auctioneer/ddsm"
	"auctioneer/internal/market/private"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
)

// A run opens every pool's prices, and then every pool's results or private records.
// Each part starts at a whole byte, lowest bit first. A pool without prices has no bytes.

func priceBytes(plan *ddsm.Plan) int {
	prices, _ := auction.OpenedBits(plan)
	return (prices + 7) / 8
}

func resultBytes(plan *ddsm.Plan, secret bool) int {
	if secret {
		return private.LayoutOf(plan).Bytes()
	}
	_, results := auction.OpenedBits(plan)
	return (results + 7) / 8
}

// OpenedBytes is how much a run opens.
func OpenedBytes(plans []*ddsm.Plan, secret bool) (size int) {
	for _, plan := range plans {
		size += priceBytes(plan) + resultBytes(plan, secret)
	}
	return size
}

// Read is each pool's outcome in the bytes of a public run, with any cover taken off.
func Read(plans []*ddsm.Plan, opened []byte) []ddsm.Outcome {
	prices, results := split(plans, false, opened)
	outcomes := make([]ddsm.Outcome, len(plans))
	for i, plan := range plans {
		outcomes[i] = auction.Read(plan, unpack(prices[i]), unpack(results[i]))
	}
	return outcomes
}

// ReadPrivate is [Read] for a private run.
func ReadPrivate(plans []*ddsm.Plan, opened []byte) []PrivateOutcome {
	prices, records := split(plans, true, opened)
	outcomes := make([]PrivateOutcome, len(plans))
	for i, plan := range plans {
		outcomes[i] = PrivateOutcome{auction.Read(plan, unpack(prices[i]), nil).Prices, records[i]}
	}
	return outcomes
}

// split copies out each pool's parts.
func split(plans []*ddsm.Plan, secret bool, opened []byte) (prices, results [][]byte) {
	next := func(size int) []byte {
		part := append([]byte{}, opened[:size]...)
		opened = opened[size:]
		return part
	}
	for _, plan := range plans {
		prices = append(prices, next(priceBytes(plan)))
	}
	for _, plan := range plans {
		results = append(results, next(resultBytes(plan, secret)))
	}
	return prices, results
}

func unpack(packed []byte) []bool { return mpc.FromBytes(8*len(packed), packed, nil).Bools() }

func pack(lanes []bool) []byte {
	packed := make([]byte, (len(lanes)+7)/8)
	for i, set := range lanes {
		if set {
			packed[i/8] |= 1 << (i % 8)
		}
	}
	return packed
}
