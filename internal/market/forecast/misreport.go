package forecast

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"auctioneer/ddsm"
)

// A Gain is what one participant can expect, in ticks, while all others are honest.
type Gain struct {
	Who    int     // sellers first, and then buyers, in index order
	Honest float64 // the utility of reporting the true value
	Extra  float64 // what the best misreport adds to it
	Report uint32  // that misreport, or the true value if none pays
}

// Share is the extra utility as a share of the honest one. Whoever can expect
// nothing from the truth can expect nothing from a lie.
func (g Gain) Share() float64 {
	if g.Honest <= 0 {
		return 0
	}
	return g.Extra / g.Honest
}

// Gains are those of several participants.
type Gains []Gain

// Best is the gain with the largest share.
func (gains Gains) Best() (best Gain) {
	for _, g := range gains {
		if g.Share() > best.Share() {
			best = g
		}
	}
	return best
}

// Overall is all the extra utility as a share of all the honest utility.
func (gains Gains) Overall() float64 {
	var total Gain
	for _, g := range gains {
		total.Honest, total.Extra = total.Honest+g.Honest, total.Extra+g.Extra
	}
	return total.Share()
}

// Misreports finds the best misreport of up to most participants, evenly spaced
// among them, as if each knew all the other prices. The expectations are exact.
//
// Under per-site the plan must be its auction's only pool. The expectations are then
// means over several orders, and an entry's utility is that of its whole site.
func Misreports(ctx context.Context, plan *ddsm.Plan, bids ddsm.Bids, most int) (Gains, error) {
	if plan.Utility == ddsm.Welfare {
		return nil, errors.New(`misreports are searched only under utility = "trades"`)
	}
	expect := func(who int) expectation { return groupExpectation(plan, bids, who) }
	if plan.Mechanism == ddsm.PerSite {
		search, err := newSiteSearch(ddsm.AuctionOf([]*ddsm.Plan{plan}).Sites.SiteGraph, bids)
		if err != nil {
			return nil, err
		}
		expect = func(who int) expectation { return search.liar(who).expectedUtility }
	}
	var gains Gains
	everyone := plan.Sellers + plan.Buyers
	for i := range min(most, everyone) {
		who := i * everyone / min(most, everyone)
		gain, err := bestMisreport(plan, bids, who, expect(who))
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		gains = append(gains, gain)
	}
	return gains, nil
}

// An expectation is one participant's expected utility from a report.
type expectation func(report uint32) (float64, error)

func bestMisreport(plan *ddsm.Plan, bids ddsm.Bids, who int, expected expectation) (Gain, error) {
	prices, limit := slices.Concat(bids.Sellers, bids.Buyers), plan.MaxBid
	if who < plan.Sellers {
		limit = plan.MaxQuote
	}
	value := prices[who]
	gain := Gain{Who: who, Report: value}
	for _, report := range append([]uint32{value}, reports(value, limit)...) {
		utility, err := expected(report)
		switch {
		case err != nil:
			return Gain{}, err
		case report == value:
			gain.Honest = utility
		case utility-gain.Honest > gain.Extra:
			gain.Extra, gain.Report = utility-gain.Honest, report
		}
	}
	return gain, nil
}

// reports is every allowed price if there are few. Otherwise it is both ends, and
// steps of 4% from a seventh of the value to seven times it.
func reports(value, limit uint32) (all []uint32) {
	const steps, step = 50, 1.04
	if limit <= 2*steps {
		for report := range limit {
			all = append(all, report+1)
		}
		return all
	}
	all = []uint32{1}
	for i := -steps; i <= steps; i++ {
		all = append(all, nearest(float64(value)*math.Pow(step, float64(i)), limit))
	}
	return slices.Compact(append(all, limit))
}

// groupExpectation is for the mechanisms whose groups are fixed.
func groupExpectation(plan *ddsm.Plan, bids ddsm.Bids, who int) expectation {
	prices := slices.Concat(bids.Sellers, bids.Buyers)
	value := prices[who]
	return func(report uint32) (float64, error) {
		prices[who] = report
		reported := ddsm.Bids{Sellers: prices[:plan.Sellers], Buyers: prices[plan.Sellers:]}
		return expectedUtility(plan, reported, who, value)
	}
}

// expectedUtility is over the prices and the lots, for a participant of the given
// value whose report is in bids.
func expectedUtility(plan *ddsm.Plan, bids ddsm.Bids, who int, value uint32) (utility float64, err error) {
	law, err := plan.Law(bids, nil)
	v := NewValues(plan.Rules, plan.Groups, bids)
	if who < plan.Sellers {
		for _, pair := range law {
			if uint64(bids.Sellers[who]) <= pair.Selling {
				chance := float64(pair.Trades) / float64(v.supply(pair.Selling))
				utility += pair.Probability * chance * (float64(pair.Selling) - float64(value))
			}
		}
		return utility, err
	}
	buyer, demand := who-plan.Sellers, v.demands()
	g := v.groups[slices.IndexFunc(plan.Groups, func(members []int) bool { return slices.Contains(members, buyer) })]
	for _, pair := range law {
		if served := g.served(pair.Group); uint64(served)*uint64(bids.Buyers[buyer]) >= pair.Group {
			chance := demand(pair.Group).chance(g.tier, pair.Trades)
			utility += pair.Probability * chance * (float64(value) - float64(pair.Group)/float64(served))
		}
	}
	return utility, err
}
