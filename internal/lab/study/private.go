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

func (s *Study) drawLots() []byte {
	lots := make([]byte, private.LayoutOf(s.roster.Plan).CoinBytes())
	_, _ = s.lots.Read(lots) // never fails
	return lots
}

// drawPrivate runs the circuit of private results, and reads the organiser's part.
func (s *Study) drawPrivate(ctx context.Context, parties int, bids ddsm.Bids, coins []byte, watch func(secure.Progress)) (market.Outcome, mpc.Cost, error) {
	plan := s.roster.Plan
	opened, cost, err := LocalPrivate(ctx, s.market.Terms.Engine, parties, plan, bids, slices.Concat(coins, s.drawLots()), watch)
	if err != nil {
		return market.Outcome{}, cost, err
	}
	trades, err := private.LayoutOf(plan).Trades(opened.Records)
	return s.recordPrivate(bids, opened.Prices, trades), cost, err
}

// recordPrivate is [Study.record] for winners who were paired in secret.
func (s *Study) recordPrivate(bids ddsm.Bids, prices ddsm.Prices, trades []ddsm.Trade) market.Outcome {
	result := s.roster.Plan.NoTrade()
	result.Prices = prices
	for _, trade := range trades {
		result.Sellers[trade.Seller] = true
		for _, buyer := range trade.Buyers {
			result.Buyers[buyer] = true
		}
	}
	outcome := s.record(bids, result)
	outcome.Trades = s.roster.OutcomeOf(prices, trades).Ranked()
	return outcome
}
