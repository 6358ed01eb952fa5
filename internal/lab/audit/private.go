package audit

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/bits"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/lab/study"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
	"auctioneer/mpc"
)

// privateResults measures what the readers of a private outcome get.
func privateResults(ctx context.Context) ([]Claim, error) {
	claims, err := readings(ctx)
	if err != nil {
		return nil, err
	}
	more, err := pairings(ctx)
	return append(claims, more...), err
}

// readings runs private auctions on shares, and has everyone read its part.
func readings(ctx context.Context) ([]Claim, error) {
	var runs, trades, otherResults, disagreements, strayBits int
	for _, engine := range []market.Engine{market.Replicated, market.Lattice} {
		for _, rules := range exhaust.SharedRules(3*ddsm.One, 1, 1) {
			s, err := newSample(rules)
			if err != nil {
				return nil, err
			}
			a, coins := newReaders(3).announce(s.plan, nodes), s.privateCoins()
			pads, o, err := a.pads()
			if err != nil {
				return nil, err
			}
			public, err := s.plan.Run(s.bids, coins)
			if err != nil {
				return nil, err
			}
			opened, size, err := s.privateOpenings(ctx, engine, coins, xorAll(pads...))
			if err != nil {
				return nil, err
			}
			a.publish(o, opened)
			told, agree := a.read(o)
			runs, trades = runs+1, trades+len(s.plan.Trades(public))
			otherResults += count(opened.Prices != public.Prices || !slices.Equal(told, slices.Concat(public.Sellers, public.Buyers)))
			disagreements += count(!agree)
			strayBits += max(0, size-2*bits.Len64(s.plan.TopGroup)-8*len(opened.Records))
		}
	}
	how := fmt.Sprintf("%d runs with %d trades in all, on both engines and under every set of rules", runs, trades)
	return []Claim{
		never("A private run has the prices and the winners of the public run on the same coins", "runs that differ", otherResults, how),
		never("Every bidder's part agrees with the organiser's", "runs that disagree", disagreements, "three firms, each with entries of both roles"),
		never("The nodes open the prices and the padded records, and nothing else", "other bits opened", strayBits),
	}, nil
}

// read tells who won by the organiser's part, and whether the bidders' parts say the same.
func (a privateAuction) read(o *protocol.Outcome) (won []bool, agree bool) {
	trades, err := o.ReadTrades(a.organiser)
	told, own := map[string]protocol.Win{}, map[string]protocol.Win{}
	for _, trade := range trades {
		told[trade.Seller] = protocol.Win{Channel: trade.Seller}
		for rank, id := range trade.Buyers {
			told[id] = protocol.Win{Channel: trade.Seller, Sharers: len(trade.Buyers), Rank: rank}
		}
	}
	for _, p := range o.Roster {
		won = append(won, told[p.ID].Channel != "")
	}
	for _, firm := range a.firms {
		wins, readErr := o.ReadWins(firm)
		maps.Copy(own, wins)
		err = errors.Join(err, readErr)
	}
	return won, err == nil && maps.Equal(told, own)
}

// privateOpenings is what the first party opens, and how many bits that is.
func (s sample) privateOpenings(ctx context.Context, engine market.Engine, coins, pad []byte) (secure.PrivateOutcome, int, error) {
	inputs, outcomes := study.DealPrivate(engine, nodes, s.bids, coins, pad), make([]secure.PrivateOutcome, nodes)
	opened, err := recordOpenings(ctx, engine, func(party int, e mpc.Engine) (err error) {
		outcomes[party], err = secure.ComputePrivate(e, s.plan, inputs[party], nil)
		return err
	})
	return outcomes[0], len(opened), err
}

// pairings lets three sellers and three groups win among others, and counts how they
// are paired and how a group's three buyers are ranked. Any order but a uniform one
// tells a winner something of who else won.
func pairings(ctx context.Context) (claims []Claim, _ error) {
	const draws, orders = 1500, 6
	var matchings, rankings float64
	for _, quotes := range [][]uint32{{1, 1, 1}, {1, 4, 1, 4, 1}} { // either side is the shorter
		plan, err := fixedPrice(len(quotes), [][]int{{0, 1, 2}, {3}, {4}, {5}})
		if err != nil {
			return nil, err
		}
		s, layout := sample{plan, ddsm.Bids{Sellers: quotes, Buyers: []uint32{1, 2, 3, 3, 1, 3}}}, private.LayoutOf(plan)
		matched, ranked := map[[3]int]int{}, map[string]int{}
		err = repeat(ctx, draws, func(int) ([]ddsm.Trade, error) {
			opened, err := s.opens(s.privateCoins(), make([]byte, layout.Bytes()))
			if err != nil {
				return nil, err
			}
			return layout.Trades(opened.Records)
		}, func(trades []ddsm.Trade) {
			var groups [3]int
			for i, trade := range trades {
				if groups[i] = trade.Group; trade.Group == 0 {
					ranked[fmt.Sprint(trade.Buyers)]++
				}
			}
			matched[groups]++
		})
		if err != nil {
			return nil, err
		}
		matchings, rankings = max(matchings, unevenness(matched, orders, draws)), max(rankings, unevenness(ranked, orders, draws))
	}
	const measure = "largest gap of an order's frequency from 1/6"
	bound, how := math.Sqrt(math.Log(4*orders/falseAlarm)/(2*draws)), fmt.Sprintf("%d draws with either side the shorter", draws) // Hoeffding
	return []Claim{
		atMost("Winning sellers and groups are paired uniformly", measure, matchings, bound, how),
		atMost("The odd cents fall on a trade's buyers uniformly", measure, rankings, bound, how),
	}, nil
}

func unevenness[K comparable](counts map[K]int, values, draws int) (largest float64) {
	if len(counts) < values {
		largest = 1 / float64(values)
	}
	for _, n := range counts {
		largest = max(largest, math.Abs(float64(n)/float64(draws)-1/float64(values)))
	}
	return largest
}
