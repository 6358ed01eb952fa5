package auction

import (
	"math/bits"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/mpc"
)

// perSite draws one price in each pool, and then assigns the channels of all pools together.
type perSite struct{}

func (perSite) clear(r *run) ([]Output, error) {
	plan, err := sitePlanOf(r.markets)
	if err != nil {
		return nil, err
	}
	outputs := make([]Output, len(r.markets))
	pools := r.withPrices()
	if len(pools) == 0 {
		return outputs, nil
	}
	a := newAssignment(r.NewNet(), plan)
	draw := func(b poolBatch, start func(Phase)) {
		drawn := newSiteBatch(b).draw(start)
		for k, pool := range b.pools {
			outputs[pool].Prices = b.pricesOf(k, drawn.price)
			a.admit(pool, drawn.bitsOf(k, a.Net, b.markets[k].Plan))
		}
	}
	var pieces []piece
	for _, alike := range byShape(r.markets, pools, siteShape) {
		pieces = append(pieces, r.inBatches(alike, siteBytes(r.markets[alike[0]].Plan), draw)...)
	}
	r.inWaves(pieces)

	a.countWants()
	for done, step := range plan.Steps {
		if r.Err() != nil {
			return nil, r.Err()
		}
		r.report(Choosing, done)
		a.giveOut(step)
		a.Evaluate()
	}

	channels := a.channelsOfEntries()
	for _, pool := range pools {
		m := r.markets[pool]
		takers := a.Output(a.pools[pool].takers, takerBits(m.Plan))
		places := a.Output(channels[pool], placeBits(m.Plan))
		m.recorder().Prepare(r.Circuit)
		outputs[pool].Flags = m.recorder().Apply(r.Circuit, mpc.Concat(takers.Planes(), places.Planes()))
	}
	return outputs, r.Err()
}

// sitePlanOf is the plan of the assignment, if the markets are all its pools.
func sitePlanOf(markets []Market) (*ddsm.SitePlan, error) {
	plans := make([]*ddsm.Plan, len(markets))
	for i, m := range markets {
		plans[i] = m.Plan
	}
	plan := ddsm.AuctionOf(plans).Sites
	if plan == nil || !slices.Equal(plans, plan.Plans()) {
		return nil, errMixed
	}
	return plan, nil
}

func takerBits(plan *ddsm.Plan) int { return bits.Len(uint(plan.Buyers)) }

func placeBits(plan *ddsm.Plan) int { return bits.Len(uint(plan.Sellers)) }

func (perSite) resultBits(plan *ddsm.Plan) int {
	return plan.Sellers*takerBits(plan) + plan.Buyers*placeBits(plan)
}

func (perSite) readResults(plan *ddsm.Plan, results []bool, into *ddsm.Outcome) {
	for seller, takers := range readNumbers(results, plan.Sellers, takerBits(plan)) {
		into.Sellers[seller] = takers > 0
	}
	channels := slices.Sorted(slices.Values(plan.Channels))
	places := readNumbers(results[plan.Sellers*takerBits(plan):], plan.Buyers, placeBits(plan))
	for buyer, place := range places {
		if place > 0 && place <= uint64(len(channels)) {
			into.Buyers[buyer] = true
			into.Channels[buyer] = channels[place-1]
		}
	}
}
