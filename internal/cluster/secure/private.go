package secure

import (
	"fmt"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
)

// PrivateInput is one party's share of the secrets of an auction with private
// results. Its parts have [PrivateCoinBytes] of coins.
type PrivateInput struct {
	auction.Input
	PadA, PadB []byte // the components of all readers' pads, as a [private.Padder] makes them
}

// PrivateCoinBytes is how many coins a private run takes: the plan's, and then the layout's.
func PrivateCoinBytes(plan *ddsm.Plan) int {
	return plan.CoinBytes() + private.LayoutOf(plan).CoinBytes()
}

// CoinBytes is how many coins a run takes.
func CoinBytes(plan *ddsm.Plan, secret bool) int {
	if secret {
		return PrivateCoinBytes(plan)
	}
	return plan.CoinBytes()
}

// A PrivateOutcome is all that a private run opens.
type PrivateOutcome struct {
	ddsm.Prices        // zero when a side is empty
	Records     []byte // under their readers' pads
}

// RunPrivate is [Run] for an auction whose winners stay secret.
func RunPrivate(
	name market.Engine, link mpc.Link, plan *ddsm.Plan, in PrivateInput, watch func(Progress),
) (PrivateOutcome, mpc.Cost, error) {
	shares := Shares{Pools: []Pool{{plan, in}}, Private: true}
	opened, cost, err := Open(name, link, shares, watch)
	if err != nil {
		return PrivateOutcome{}, cost, err
	}
	return ReadPrivate(shares.Plans(), opened)[0], cost, nil
}

// ComputePrivate is the circuit of [RunPrivate], on an engine of the caller's.
func ComputePrivate(
	engine mpc.Engine, plan *ddsm.Plan, in PrivateInput, watch func(auction.Phase),
) (PrivateOutcome, error) {
	shares := Shares{Pools: []Pool{{plan, in}}, Private: true}
	opened, err := compute(engine, shares, in.Thrifty, func(phase auction.Phase, _ int) {
		if watch != nil {
			watch(phase)
		}
	})
	if err != nil {
		return PrivateOutcome{}, err
	}
	return ReadPrivate(shares.Plans(), opened)[0], nil
}

func (in Pool) checkPrivate() error {
	coins, size := PrivateCoinBytes(in.Plan), private.LayoutOf(in.Plan).Bytes()
	fits := func(part auction.Part, pad []byte) bool { return len(part.Coins) >= coins && len(pad) == size }
	if !fits(in.A, in.PadA) || len(in.B.Coins)+len(in.PadB) > 0 && !fits(in.B, in.PadB) {
		return fmt.Errorf("the input does not fit the plan, which takes %d bytes of coins and %d of pads", coins, size)
	}
	return nil
}
