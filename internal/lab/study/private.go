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

// LocalPrivatePools is [LocalPools] for private results, on [secure.PrivateCoinBytes] of coins.
// It plays all readers too, so the records that it returns have no pads on them.
func LocalPrivatePools(ctx context.Context, name market.Engine, parties int, pools []Pool, watch func(secure.Progress)) ([]secure.PrivateOutcome, mpc.Cost, error) {
	if err := checkParties(name, parties); err != nil {
		return nil, mpc.Cost{}, err
	}
	shares, pads := slices.Repeat([]secure.Shares{{Private: true}}, parties), make([][]byte, len(pools))
	for k, pool := range pools {
		pads[k] = random(private.LayoutOf(pool.Plan).Bytes())
		for i, in := range DealPrivate(name, parties, pool.Bids, pool.Coins, pads[k]) {
			shares[i].Pools = append(shares[i].Pools, secure.Pool{Plan: pool.Plan, PrivateInput: in})
		}
	}
	opened, cost, err := together(ctx, name, shares, watch)
	if err != nil {
		return nil, cost, err
	}
	outcomes := secure.ReadPrivate(shares[0].Plans(), opened)
	for k, outcome := range outcomes {
		subtle.XORBytes(outcome.Records, outcome.Records, pads[k])
	}
	return outcomes, cost, nil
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

func (s *Study) drawLots(plan *ddsm.Plan) []byte {
	lots := make([]byte, private.LayoutOf(plan).CoinBytes())
	_, _ = s.lots.Read(lots) // never fails
	return lots
}

// drawPrivate runs the circuit of private results, and reads the organiser's part.
func (s *Study) drawPrivate(ctx context.Context, parties int, pools []Pool, watch func(secure.Progress)) ([]market.Result, mpc.Cost, error) {
	for i, pool := range pools {
		pools[i].Coins = slices.Concat(pool.Coins, s.drawLots(pool.Plan))
	}
	opened, cost, err := LocalPrivatePools(ctx, s.market.Terms.Engine, parties, pools, watch)
	results := make([]market.Result, len(opened))
	for i := 0; i < len(opened) && err == nil; i++ {
		results[i].Prices = opened[i].Prices
		results[i].Trades, err = private.LayoutOf(pools[i].Plan).Trades(opened[i].Records)
	}
	return results, cost, err
}
