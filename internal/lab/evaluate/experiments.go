package evaluate

import (
	"fmt"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

// A shape is a kind of random market. Quotes range twice as far as bids.
type shape struct {
	buyers, sellers int
	maxBid          uint32
}

var paperShape = shape{market.PaperBuyers, market.PaperSellers, 50}

func (s shape) terms() market.Terms {
	t := market.PaperTerms("evaluation")
	t.MaxBid, t.MaxQuote = s.maxBid, 2*s.maxBid
	return t
}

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
)

// A sweep is what an experiment varies, in steps numbered from 1.
type sweep struct {
	column, label string
	steps         int
	at            func(step int, s *setting) (x float64)
}

var (
	byShare = sweep{"epsilon_1", "ε₁, with ε₁ + ε₂ = 1", 9, func(step int, s *setting) float64 {
		s.rules.SellerShare = ddsm.Nano(step) * ddsm.One / 10
		return s.rules.SellerShare.Float()
	}}
	byEpsilon = sweep{"epsilon", "ε", 10, func(step int, s *setting) float64 {
		s.rules.Epsilon = ddsm.Nano(step) * ddsm.One / 10
		return s.rules.Epsilon.Float()
	}}
	byBuyers = sweep{"buyers", "Buyers", 8, func(step int, s *setting) float64 {
		s.buyers = 200 * step
		return float64(s.buyers)
	}}
	byRange = sweep{"max_bid", "Largest bid (quotes go twice as high)", 10, func(step int, s *setting) float64 {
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
	paperSellers = []int{market.PaperSellers}
	bothSellers  = []int{market.PaperSellers, 100}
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
				series.Points = append(series.Points, Point{X: x, setting: s})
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
