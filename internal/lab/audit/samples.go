package audit

import (
	"crypto/rand"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/market"
)

// A sample is a small auction, or one pool of it.
type sample struct {
	plan *ddsm.Plan
	bids ddsm.Bids
}

var sampleBids = ddsm.Bids{Sellers: []uint32{1, 2, 4}, Buyers: []uint32{2, 3, 3, 1, 3}}

// newSample has three sellers and five buyers, and scores that span the ladder.
func newSample(rules ddsm.Rules) (sample, error) {
	rules.MaxBid, rules.MaxQuote = 3, 4
	if rules.Mechanism != ddsm.PerSite {
		plan, err := ddsm.NewPlan(rules, 3, [][]int{{0, 1}, {2}, {3, 4}})
		return sample{plan, sampleBids}, err
	}
	lineup, err := siteListing(rules).Lineup(nil, sampleBeacon)
	if err != nil {
		return sample{}, err
	}
	return sample{lineup.Plan, sampleBids}, nil
}

var sampleBeacon = []byte("audit")

// siteListing has three sites that are all rivals, and two that have none.
func siteListing(rules ddsm.Rules) *market.Listing {
	l := &market.Listing{Terms: market.PaperTerms("audit")}
	l.Terms.Rules = rules
	for _, channel := range []int{2, 1, 3} {
		seller := market.Participant{ID: entryID(len(l.Participants)), Role: market.Seller, Channel: channel}
		l.Participants = append(l.Participants, seller)
	}
	for range sampleBids.Buyers {
		l.Participants = append(l.Participants, market.Participant{ID: entryID(len(l.Participants)), Role: market.Buyer})
	}
	l.Conflicts = []market.Conflict{{A: 3, B: 5}, {A: 3, B: 7}, {A: 5, B: 7}}
	return l
}

// sharedRules cover every part of the circuit.
func sharedRules(epsilon ddsm.Nano) []ddsm.Rules {
	return append(exhaust.SharedRules(epsilon, 1, 1), exhaust.SiteRules(epsilon, 1, 1))
}

// everySample has one for each of sharedRules.
func everySample() (samples []sample, _ error) {
	for _, rules := range sharedRules(3 * ddsm.One) {
		s, err := newSample(rules)
		if err != nil {
			return nil, err
		}
		samples = append(samples, s)
	}
	return samples, nil
}

// acrossABorder is two pools under per-site, with blocks, a list, and separations between the pools.
// Its prices are fixed, so that every run has a site that gives way, and a channel that is taken but not leased.
func acrossABorder() ([]sample, error) {
	rules := fixedPriceRules(ddsm.PerSite)
	m := ddsm.SiteMarket{Separations: []ddsm.Separation{
		{A: 0, B: 1, Channels: 1}, {A: 0, B: 3, Channels: 2}, {A: 1, B: 4, Channels: 1}, {A: 2, B: 5, Channels: 1},
	}}
	for pool := range 2 {
		m.Pools = append(m.Pools, ddsm.Pool{Rules: rules, Channels: []int{2, 1, 3}})
		m.Sites = append(m.Sites,
			ddsm.Request{Pool: pool, Entries: []int{0, 1}, Usable: ddsm.AnyChannel()},
			ddsm.Request{Pool: pool, Entries: []int{2}, Usable: []ddsm.Block{{First: 2, Last: 3}}},
			ddsm.Request{Pool: pool, Entries: []int{3, 4}, Usable: ddsm.AnyChannel()})
	}
	graph, err := ddsm.NewSiteGraph(m)
	if err != nil {
		return nil, err
	}
	auction, err := graph.Auction(ddsm.Order{Sites: []int{0, 4, 2, 3, 1, 5}})
	if err != nil {
		return nil, err
	}
	dear := ddsm.Bids{Sellers: []uint32{4, 4, 4}, Buyers: sampleBids.Buyers}
	return []sample{{auction.Pools[0], sampleBids}, {auction.Pools[1], dear}}, nil
}

// under begins a claim that is about per-site.
func under(rules ddsm.Rules) string {
	if rules.Mechanism == ddsm.PerSite {
		return "Under per-site: "
	}
	return ""
}

func (s sample) prices() []uint32 { return slices.Concat(s.bids.Sellers, s.bids.Buyers) }

func (s sample) coins() []byte { return randomBytes(s.plan.CoinBytes()) }

func randomBytes(n int) []byte {
	random := make([]byte, n)
	_, _ = rand.Read(random) // it never fails
	return random
}
