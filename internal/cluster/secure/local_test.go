package secure_test

import (
	"context"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/lab/study"
	"auctioneer/internal/market"
	"auctioneer/mpc"
)

// local is [study.LocalPools] for one market.
func local(ctx context.Context, name market.Engine, parties int, plan *ddsm.Plan, bids ddsm.Bids, coins []byte, watch func(secure.Progress)) (ddsm.Outcome, mpc.Cost, error) {
	outcomes, cost, err := study.LocalPools(ctx, name, parties, []study.Pool{{Plan: plan, Bids: bids, Coins: coins}}, watch)
	if err != nil {
		return ddsm.Outcome{}, cost, err
	}
	return outcomes[0], cost, nil
}

// localPrivate is [study.LocalPrivatePools] for one market.
func localPrivate(ctx context.Context, name market.Engine, parties int, plan *ddsm.Plan, bids ddsm.Bids, coins []byte, watch func(secure.Progress)) (secure.PrivateOutcome, mpc.Cost, error) {
	outcomes, cost, err := study.LocalPrivatePools(ctx, name, parties, []study.Pool{{Plan: plan, Bids: bids, Coins: coins}}, watch)
	if err != nil {
		return secure.PrivateOutcome{}, cost, err
	}
	return outcomes[0], cost, nil
}
