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
	a := newAssignment(r.NewNet(), plan)
	outputs := make([]Output, len(r.markets))
	var pieces []piece
	done := 0
	for _, pools := range batches(r.markets) {
		work := func(start func(Phase)) {
			drawn := newPoolBatch(r, pools).draw(start)
			for k, pool := range pools {
				price := drawn.price.Slice(k, k+1)
				outputs[pool].Prices = price.Join(price).Resize(priceBits(r.markets[pool].Plan)).Planes()
				a.admit(pool, drawn.bitsOf(k, a.Net, r.markets[pool].Plan))
			}
		}
		thrifty := slices.ContainsFunc(pools, func(pool int) bool { return r.markets[pool].Input.Thrifty })
		pieces = append(pieces, piece{work, stackBytes + len(pools)*poolBytes(r.markets[pools[0]].Plan), done, thrifty})
		done += len(pools)
	}
	r.inWaves(pieces)

	a.countWants()
	for k, step := range plan.Steps {
		if r.Err() != nil || done == 0 {
			return outputs, r.Err()
		}
		r.report(Choosing, k)
		a.giveOut(step)
		a.Evaluate()
	}
	channels := a.channelsOfEntries()
	for pool, m := range r.markets {
		if m.Plan.MostTrades() == 0 {
			continue
		}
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
