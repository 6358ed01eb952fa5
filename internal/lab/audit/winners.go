package audit

import (
	"context"
	"fmt"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

const winnerMarkets = 30

// A span is the prices that a participant may have given.
type span struct{ low, high uint64 }

func (s span) size() float64 { return float64(s.high + 1 - s.low) }

// A disclosure adds up what outcomes tell about the participants.
type disclosure struct {
	participants, narrowed, mistaken int
	ruledOut                         float64 // shares of a range, over the narrowed
}

func (d *disclosure) add(before, after []span, prices []uint32) {
	for i, s := range after {
		d.participants++
		d.narrowed += count(s != before[i])
		d.mistaken += count(uint64(prices[i]) < s.low || uint64(prices[i]) > s.high)
		d.ruledOut += 1 - s.size()/before[i].size()
	}
}

func (d disclosure) String() string {
	return fmt.Sprintf("%.0f of %d ranges narrow, by %.0f%% on average",
		float64(d.narrowed)/winnerMarkets, d.participants/winnerMarkets, 100*d.ruledOut/float64(max(1, d.narrowed)))
}

// winners measures what is not promised: how much the list of winners tells.
func winners(ctx context.Context) ([]Claim, error) {
	var claims []Claim
	for _, terms := range []market.Terms{market.PaperTerms("audit"), alikeTerms()} {
		var public, informed disclosure
		for seed := range uint64(winnerMarkets) {
			s, err := generate(terms, synthetic.PaperBuyers, synthetic.PaperSellers, seed)
			if err != nil {
				return nil, err
			}
			outcome, err := s.plan.Run(s.bids, s.coins())
			if err != nil {
				return nil, err
			}
			spans := allowed(s.plan)
			narrowByTrades(spans, s.plan, outcome)
			public.add(allowed(s.plan), spans, s.prices())
			s.narrowByShortSide(spans, outcome)
			informed.add(allowed(s.plan), spans, s.prices())
		}
		claims = append(claims, never(fmt.Sprintf("The winners reveal at least this much, under %s, %s and %s", terms.Mechanism, terms.Calibration, terms.Split),
			"true prices outside the deduced range", informed.mistaken,
			fmt.Sprintf("to anyone: %v", public),
			fmt.Sprintf("to one who also knows which side ran out: %v", informed),
			fmt.Sprintf("means over %d markets of the paper's size at ε = %v", winnerMarkets, terms.Epsilon)))
	}
	return claims, ctx.Err()
}

// allowed has a span for every seller, and then for every buyer.
func allowed(plan *ddsm.Plan) []span {
	return slices.Concat(
		slices.Repeat([]span{{1, uint64(plan.MaxQuote)}}, plan.Sellers),
		slices.Repeat([]span{{1, uint64(plan.MaxBid)}}, plan.Buyers))
}

// narrowByTrades uses the outcome alone.
func narrowByTrades(spans []span, plan *ddsm.Plan, outcome ddsm.Outcome) {
	for _, trade := range plan.Trades(outcome) {
		spans[trade.Seller].high = min(spans[trade.Seller].high, outcome.Selling)
		served := uint64(len(trade.Buyers))
		for _, buyer := range plan.Groups[trade.Group] {
			if s := &spans[plan.Sellers+buyer]; outcome.Buyers[buyer] {
				s.low = (outcome.Group + served - 1) / served
			} else {
				s.high = min(s.high, (outcome.Group-1)/(served+1))
			}
		}
	}
}

// narrowByShortSide adds that on a side with no more eligible than winners,
// every loser was not eligible.
func (s sample) narrowByShortSide(spans []span, outcome ddsm.Outcome) {
	trades, sellers, groups := s.plan.Trades(outcome), 0, 0
	for _, quote := range s.bids.Sellers {
		sellers += count(uint64(quote) <= outcome.Selling)
	}
	for _, bid := range s.plan.GroupBids(s.bids.Buyers) {
		groups += count(bid >= outcome.Group)
	}
	for seller, won := range outcome.Sellers {
		if !won && sellers == len(trades) {
			spans[seller].low = outcome.Selling + 1
		}
	}
	for l, group := range s.plan.Groups {
		lost := !slices.ContainsFunc(trades, func(t ddsm.Trade) bool { return t.Group == l })
		// Under All, a larger group shows only that somebody in it bid too little.
		if lost && groups == len(trades) && (len(group) == 1 || s.plan.Split == ddsm.Willing) {
			for _, buyer := range group {
				spans[s.plan.Sellers+buyer].high = min(uint64(s.plan.MaxBid), outcome.Group-1)
			}
		}
	}
}
