package audit

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/lab/study"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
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
	var runs, trades, otherResults, disagreements, otherBits int
	samples, err := everySample()
	if err != nil {
		return nil, err
	}
	for _, engine := range []market.Engine{market.Replicated, market.Lattice} {
		for _, s := range samples {
			a, coins := newReaders(3).announce(s.plan, nodes), s.privateCoins()
			pads, o, err := a.pads()
			if err != nil {
				return nil, err
			}
			public, err := s.plan.Run(s.bids, coins)
			if err != nil {
				return nil, err
			}
			opened, stray, err := s.privateOpenings(ctx, engine, coins, xorAll(pads...))
			if err != nil {
				return nil, err
			}
			err = a.publish(o, opened)
			if err != nil {
				return nil, err
			}
			told, agree := a.read(o)
			runs, trades = runs+1, trades+len(s.plan.Trades(public))
			otherResults += count(opened.Prices != public.Prices || !slices.Equal(told, slices.Concat(public.Sellers, public.Buyers)))
			disagreements += count(!agree)
			otherBits += stray
		}
	}
	how := fmt.Sprintf("%d runs with %d trades in all, on both engines and under every set of rules", runs, trades)
	return []Claim{
		never("A private run has the prices and the winners of the public run on the same coins", "runs that differ", otherResults, how),
		never("Every bidder's part agrees with the organiser's", "runs that disagree", disagreements, "three firms, each with entries of both roles"),
		never("The nodes open the prices and the padded records, and nothing else", "other bits opened", otherBits),
	}, nil
}

// read tells who won by the organiser's part, and whether the bidders' parts say the same.
func (a privateAuction) read(o *protocol.Outcome) (won []bool, agree bool) {
	trades, err := o.ReadTrades(a.organiser)
	told, own := map[string]protocol.Win{}, map[string]protocol.Win{}
	for _, trade := range trades {
		maps.Copy(told, winsIn(trade, o.Terms.PerSite()))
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

// winsIn is what each party to a trade should read of it.
func winsIn(trade market.Trade, perSite bool) map[string]protocol.Win {
	bare := protocol.Win{Channel: trade.Seller}
	wins := map[string]protocol.Win{trade.Seller: bare}
	if perSite {
		wins[trade.Seller] = protocol.Win{Channel: trade.Seller, Sharers: len(trade.Buyers)}
	}
	for rank, id := range trade.Buyers {
		wins[id] = protocol.Win{Channel: trade.Seller, Sharers: len(trade.Buyers), Rank: rank}
		if perSite {
			wins[id] = bare
		}
	}
	return wins
}

// privateOpenings is the first party's outcome, and how many other bits were opened.
func (s sample) privateOpenings(
	ctx context.Context, engine market.Engine, coins, pad []byte,
) (_ secure.PrivateOutcome, stray int, _ error) {
	var shares []secure.Shares
	for _, in := range study.DealPrivate(engine, nodes, s.bids, coins, pad) {
		shares = append(shares, secure.Shares{Pools: []secure.Pool{{Plan: s.plan, PrivateInput: in}}, Private: true})
	}
	result, opened, err := tapOpenings(ctx, engine, shares)
	if err != nil {
		return secure.PrivateOutcome{}, 0, err
	}
	outcome := secure.ReadPrivate(shares[0].Plans(), result)[0]
	var prices lanes
	prices.addPrices(s.plan, outcome.Prices)
	return outcome, differingBits(append(prices.under(nil), outcome.Records...), opened), nil
}

// pairings lets three sellers and three groups win among others, and counts how they
// are paired and how a group's three buyers are ranked. Any order but a uniform one
// tells a winner something of who else won.
func pairings(ctx context.Context) (claims []Claim, _ error) {
	const draws, orders = 1500, 6
	var matchings, rankings float64
	for _, quotes := range [][]uint32{{1, 1, 1}, {1, 4, 1, 4, 1}} { // either side is the shorter
		plan, err := ddsm.NewPlan(fixedPriceRules(ddsm.Single), len(quotes), [][]int{{0, 1, 2}, {3}, {4}, {5}})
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
