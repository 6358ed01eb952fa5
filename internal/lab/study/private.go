package study

import (
	"context"
	"crypto/subtle"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
	"auctioneer/mpc"
)

// LocalPrivate is [Local] for private results, on [secure.PrivateCoinBytes] of coins.
// It plays all readers too, so the records that it returns have no pads on them.
func LocalPrivate(ctx context.Context, name market.Engine, parties int, plan *ddsm.Plan, bids ddsm.Bids, coins []byte, watch func(secure.Progress)) (secure.PrivateOutcome, mpc.Cost, error) {
	if err := checkParties(name, parties); err != nil {
		return secure.PrivateOutcome{}, mpc.Cost{}, err
	}
	pad := random(private.LayoutOf(plan).Bytes())
	inputs := DealPrivate(name, parties, bids, coins, pad)
	outcome, cost, err := together(ctx, parties, watch, func(link mpc.Link, watch func(secure.Progress)) (secure.PrivateOutcome, mpc.Cost, error) {
		return secure.RunPrivate(name, link, plan, inputs[link.Self()], watch)
	})
	subtle.XORBytes(outcome.Records, outcome.Records, pad)
	return outcome, cost, err
}

// DealPrivate is [Deal] with the readers' pads.
func DealPrivate(name market.Engine, parties int, bids ddsm.Bids, coins, pad []byte) []secure.PrivateInput {
	inputs := make([]secure.PrivateInput, parties)
	rest := slices.Clone(pad)
	for i, in := range Deal(name, parties, bids, coins) {
		inputs[i] = secure.PrivateInput{Input: in, PadA: rest}
		if i < parties-1 {
			inputs[i].PadA = random(len(pad))
			subtle.XORBytes(rest, rest, inputs[i].PadA)
		}
	}
	if name == market.Replicated {
		for i := range inputs {
			inputs[i].PadB = inputs[(i+1)%parties].PadA
		}
	}
	return inputs
}
