package evaluate

import (
	"fmt"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

// A setting is one way to clear markets of one shape.
type setting struct {
	shape
	rules ddsm.Rules
	trust bool // TRUST runs in place of DDSM
}

// A variant departs from the improved mechanism with the paper's choices.
type variant struct {
	name   string
	change func(*setting)
}

var (
	improved     = variant{"improved", func(*setting) {}}
	basic        = variant{"basic", func(s *setting) { s.rules.Mechanism = ddsm.Basic }}
	basicK       = variant{"utility K", basic.change}
	basicW       = variant{"utility W", func(s *setting) { s.rules.Mechanism, s.rules.Utility = ddsm.Basic, ddsm.Welfare }}
	trust        = variant{"TRUST", func(s *setting) { s.trust = true }}
	tight        = variant{"improved, tight", func(s *setting) { s.rules.Calibration = ddsm.Tight }}
	willing      = variant{"improved, willing", func(s *setting) { s.rules.Split = ddsm.Willing }}
	tightWilling = variant{"improved, tight, willing", func(s *setting) { tight.change(s); willing.change(s) }}
	singleSize   = variant{"single, size, tight, willing", func(s *setting) {
		tightWilling.change(s)
		s.rules.Mechanism, s.rules.Priority = ddsm.Single, ddsm.BySize
	}}
	singlePacked = variant{"single, as in alike.toml", grouped(market.Packed).change}
	perSite      = variant{"per-site", func(s *setting) { s.rules.Mechanism, s.grouping = ddsm.PerSite, market.Packed }}
)

// grouped is singleSize under a grouping.
func grouped(grouping market.Grouping) variant {
	return variant{string(grouping), func(s *setting) { singleSize.change(s); s.grouping = grouping }}
}

// A sweep is what an experiment varies, in steps numbered from 1.
type sweep struct {
	column, label string
	steps         int
	named         bool // the steps are markets, which have no order
	at            func(step int, s *setting) (x float64)
}

var (
	byShare = sweep{column: "epsilon_1", label: "ε₁, with ε₁ + ε₂ = 1", steps: 9, at: func(step int, s *setting) float64 {
		s.rules.SellerShare = ddsm.Nano(step) * ddsm.One / 10
		return s.rules.SellerShare.Float()
	}}
	byEpsilon = sweep{column: "epsilon", label: "ε", steps: 10, at: func(step int, s *setting) float64 {
		s.rules.Epsilon = ddsm.Nano(step) * ddsm.One / 10
		return s.rules.Epsilon.Float()
	}}
	byBuyers = sweep{column: "buyers", label: "Buyers", steps: 8, at: func(step int, s *setting) float64 {
		s.buyers = 200 * step
		return float64(s.buyers)
	}}
	byRange = sweep{column: "max_bid", label: "Largest bid (quotes go twice as high)", steps: 10, at: func(step int, s *setting) float64 {
		s.maxBid = uint32(100 * step)
		s.rules = s.terms().Rules
		return float64(s.maxBid)
	}}
)

type experiment struct {
	name, title string
	sweep
	variants []variant
	sellers  []int
	panels   []measure
}

var (
	paperSellers = []int{synthetic.PaperSellers}
	bothSellers  = []int{synthetic.PaperSellers, 100}
	ownSellers   = []int{0} // each market has its own
	bothRatios   = []measure{ofBestPair, ofEfficient}
)

// The first six experiments are the paper's.
var experiments = []experiment{
	{"1-split", "The basic mechanism's split of ε (800 buyers, 200 sellers)",
		byShare, []variant{basic}, paperSellers, bothRatios},
	{"2-utility", "The basic mechanism's two utilities (ε = 1)",
		byBuyers, []variant{basicK, basicW}, bothSellers, []measure{welfare, ofBestPair, ofEfficient}},
	{"3-welfare", "Welfare against TRUST (ε = 1)",
		byBuyers, []variant{basic, improved, trust}, bothSellers, []measure{welfare}},
	{"4-ratio", "Welfare ratio against TRUST (ε = 1)",
		byBuyers, []variant{basic, improved, trust}, bothSellers, bothRatios},
	{"5-range", "Wider price ranges (800 buyers, 200 sellers, ε = 1)",
		byRange, []variant{basic, improved}, paperSellers, []measure{milliseconds, ofBestPair, ofEfficient}},
	{"6-epsilon", "The privacy budget (800 buyers, 200 sellers)",
		byEpsilon, []variant{basic, improved}, paperSellers, bothRatios},
	{"7-rules", "The paper's rules against tight and willing (800 buyers, 200 sellers)",
		byEpsilon, []variant{basic, improved, tight, willing, tightWilling}, paperSellers, bothRatios},
	{"8-markets", "Small, scarce and generously capped markets (first-fit groups, ε = 1 unless stated)",
		byMarket, []variant{improved, tightWilling, singleSize}, ownSellers, []measure{ofLocalSearch}},
	{"9-groupings", "Groupings under single, size, tight and willing (ε = 1 unless stated)",
		byMarket, []variant{grouped(market.FirstFit), grouped(market.Random), grouped(market.Packed)}, ownSellers, []measure{ofLocalSearch}},
	{"10-per-site", "One price per site, against the paper's rules and one price per channel (ε = 1 unless stated)",
		byMarket, []variant{improved, singlePacked, perSite}, ownSellers, []measure{ofLocalSearch}},
}

// layOut lists the experiment's points, with nothing measured yet.
func (e experiment) layOut() Result {
	r := Result{Name: e.name, Title: e.title, Varies: e.column, experiment: e}
	for _, v := range e.variants {
		for _, sellers := range e.sellers {
			series := Series{Rules: v.name, Sellers: sellers}
			for step := 1; step <= e.steps; step++ {
				s := setting{shape: paperShape, rules: paperShape.terms().Rules}
				s.sellers = sellers
				x := e.at(step, &s)
				v.change(&s)
				point := Point{X: x, setting: s}
				if e.named {
					point.Market = s.name()
				}
				series.Points = append(series.Points, point)
			}
			r.Series = append(r.Series, series)
		}
	}
	return r
}

func (e experiment) legend(s Series) string {
	if len(e.sellers) == 1 {
		return s.Rules
	}
	return fmt.Sprintf("%s, %d sellers", s.Rules, s.Sellers)
}
