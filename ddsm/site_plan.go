package ddsm

import (
	"errors"
	"maps"
	"slices"
)

// A SitePlan is the public shape of the assignment, which is for all pools together. Do not change it.
type SitePlan struct {
	*SiteGraph
	Order Order
	Steps []Step // one for each number that some pool offers, in the order's direction

	plans  []*Plan
	queues [][]int // each pool's sites, as places in the order, rising
}

// A Step of the assignment gives out one channel number.
type Step struct {
	Channel int
	// Continues says that the step before has the number next to this one, in the same band.
	Continues bool
	Offers    []Offer // by rising pool
}

// An Offer is one seller of one pool.
type Offer struct{ Pool, Seller int }

// Auction lays out every pool's draw, and the assignment in the given order.
func (g *SiteGraph) Auction(order Order) (Auction, error) {
	if !slices.Equal(slices.Sorted(slices.Values(order.Sites)), upTo(len(g.Sites))) {
		return Auction{}, errors.New("the order must hold every site once")
	}
	sp := &SitePlan{SiteGraph: g, Order: order, Steps: g.steps(order.Down), queues: make([][]int, len(g.Pools))}
	for place, site := range order.Sites {
		pool := g.Sites[site].Pool
		sp.queues[pool] = append(sp.queues[pool], place)
	}
	for pool, loads := range sp.freeLoads() {
		plan, err := sp.newPlan(pool, loads)
		if err != nil {
			return Auction{}, err
		}
		sp.plans = append(sp.plans, plan)
	}
	return Auction{Pools: sp.plans, Sites: sp}, nil
}

func (g *SiteGraph) steps(down bool) []Step {
	offers := map[int][]Offer{}
	for i, pool := range g.Pools {
		for seller, channel := range pool.Channels {
			offers[channel] = append(offers[channel], Offer{i, seller})
		}
	}
	channels := slices.Sorted(maps.Keys(offers))
	if down {
		slices.Reverse(channels)
	}
	steps := make([]Step, len(channels))
	for k, channel := range channels {
		steps[k] = Step{Channel: channel, Continues: k > 0 && g.adjoin(channels[k-1], channel), Offers: offers[channel]}
	}
	return steps
}

// Plans are those of the pools, in order.
func (sp *SitePlan) Plans() []*Plan { return sp.plans }

// MayStart reports whether a site's block can begin at a channel. Its least block
// from there on must be on its list, offered in its pool, and in one band.
func (sp *SitePlan) MayStart(site, channel int) bool {
	more := max(1, sp.Sites[site].Least) - 1
	if sp.Order.Down {
		return sp.suits(site, Block{channel - more, channel})
	}
	return sp.suits(site, Block{channel, channel + more})
}

// freeLoads is the number of sites on each channel of each pool, if every entry is
// eligible and every channel is free.
func (sp *SitePlan) freeLoads() [][]int {
	wants := make([]int, len(sp.Sites))
	for i, site := range sp.Sites {
		wants[i] = len(site.Entries)
	}
	loads := make([][]int, len(sp.Pools))
	sp.assign(wants, func(offer Offer, takers int) bool {
		loads[offer.Pool] = append(loads[offer.Pool], takers)
		return true
	})
	return loads
}

func (sp *SitePlan) newPlan(i int, loads []int) (*Plan, error) {
	pool := sp.Pools[i]
	plan := &Plan{Rules: pool.Rules, Sellers: len(pool.Channels), Channels: pool.Channels, sites: sp}
	var counted []int
	for _, site := range sp.members[i] {
		entries := sp.Sites[site].Entries
		plan.Buyers += len(entries)
		if slices.ContainsFunc(pool.Channels, func(channel int) bool { return sp.MayStart(site, channel) }) {
			counted = append(counted, entries...)
		}
	}
	slices.Sort(counted)
	plan.Score = newSiteScore(counted, loads)
	return plan.laidOut()
}
