package ddsm

import "slices"

// winners assigns the channels at each pool's price. It sees only whether a bid
// reaches the price, and whether a channel earns its quote.
func (sp *SitePlan) winners(bids []Bids, prices []Prices) []Outcome {
	eligible := func(pool, buyer int) bool { return uint64(bids[pool].Buyers[buyer]) >= prices[pool].Group }
	earnsQuote := func(offer Offer, takers int) bool {
		return uint64(takers)*prices[offer.Pool].Group >= uint64(bids[offer.Pool].Sellers[offer.Seller])
	}
	wants := make([]int, len(sp.Sites))
	for i, site := range sp.Sites {
		for _, buyer := range site.Entries {
			if eligible(site.Pool, buyer) {
				wants[i]++
			}
		}
	}
	return sp.Outcomes(prices, sp.assign(wants, earnsQuote), eligible)
}

// Outcomes writes down each pool's outcome, given the numbers that each site holds.
// A site's first eligible entries win, and get its numbers in rising order.
func (sp *SitePlan) Outcomes(prices []Prices, held [][]int, eligible func(pool, buyer int) bool) []Outcome {
	outcomes := make([]Outcome, len(sp.plans))
	for pool, plan := range sp.plans {
		outcome := plan.NoTrade()
		if plan.MostTrades() > 0 {
			outcome.Prices = prices[pool]
		}
		canPay := func(buyer int) bool { return eligible(pool, buyer) }
		leased := map[int]bool{}
		for _, site := range sp.members[pool] {
			channels := slices.Clone(held[site])
			slices.Sort(channels)
			for k, buyer := range firstEligible(sp.Sites[site].Entries, len(channels), canPay) {
				outcome.Buyers[buyer] = true
				outcome.Channels[buyer] = channels[k]
				leased[channels[k]] = true
			}
		}
		for seller, channel := range plan.Channels {
			outcome.Sellers[seller] = leased[channel]
		}
		outcomes[pool] = outcome
	}
	return outcomes
}

// An assignment is under way. Its positions are channel numbers, negated if the
// direction is down, so that they always rise.
type assignment struct {
	*SitePlan
	wants    []int   // how many channels each site can pay for
	held     [][]int // each site's numbers so far
	freeFrom []int   // for each site, the first position that its rivals' leases leave it
	takenAt  []int   // for each site, the last position that a rival took, leased or not
}

// assign goes through the channel numbers, and returns those that each site ends
// up with. It asks leased whether an offer that has takers goes through.
func (sp *SitePlan) assign(wants []int, leased func(offer Offer, takers int) bool) [][]int {
	before := []int{-maxChannel - 1} // every position
	a := assignment{
		SitePlan: sp,
		wants:    wants,
		held:     make([][]int, len(wants)),
		freeFrom: slices.Repeat(before, len(wants)),
		takenAt:  slices.Repeat(before, len(wants)),
	}
	var holders []int // of the number before
	takersIn := make([][]int, len(sp.Pools))
	for _, step := range sp.Steps {
		for _, site := range a.takers(step, holders) {
			pool := sp.Sites[site].Pool
			takersIn[pool] = append(takersIn[pool], site)
		}
		holders = holders[:0]
		for _, offer := range step.Offers {
			takers := takersIn[offer.Pool]
			if len(takers) > 0 && leased(offer, len(takers)) {
				a.lease(step.Channel, takers)
				holders = append(holders, takers...)
			}
			takersIn[offer.Pool] = takers[:0]
		}
	}
	return a.held
}

// takers are the sites that take a number, in any pool. Those that hold the number
// before come first. They kept every separation there, so they keep it here.
func (a *assignment) takers(step Step, holders []int) (takers []int) {
	at := a.position(step.Channel)
	take := func(site int) {
		takers = append(takers, site)
		for _, rival := range a.Rivals[site] {
			a.takenAt[rival.Site] = at
		}
	}
	for _, site := range holders {
		if step.Continues && len(a.held[site]) < a.wants[site] && a.MayHold(site, step.Channel) {
			take(site)
		}
	}
	for _, place := range a.starters(step) {
		site := a.Order.Sites[place]
		if a.takenAt[site] != at {
			take(site)
		}
	}
	return takers
}

// starters are the sites that hold nothing and could begin a block at this number,
// unless a rival takes it first. They are given by their places in the order, rising.
func (a *assignment) starters(step Step) (places []int) {
	at := a.position(step.Channel)
	for _, offer := range step.Offers {
		for _, place := range a.queues[offer.Pool] {
			site := a.Order.Sites[place]
			waits := len(a.held[site]) == 0 && a.wants[site] >= max(1, a.Sites[site].Least)
			if waits && a.freeFrom[site] <= at && a.MayStart(site, step.Channel) {
				places = append(places, place)
			}
		}
	}
	slices.Sort(places)
	return places
}

func (a *assignment) lease(channel int, takers []int) {
	at := a.position(channel)
	for _, site := range takers {
		a.held[site] = append(a.held[site], channel)
		for _, rival := range a.Rivals[site] {
			a.freeFrom[rival.Site] = max(a.freeFrom[rival.Site], at+int(rival.Separation))
		}
	}
}

func (a *assignment) position(channel int) int {
	if a.Order.Down {
		return -channel
	}
	return channel
}
