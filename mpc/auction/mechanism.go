package auction

import (
	"auctioneer/ddsm"
	"auctioneer/mpc/circuit"
)

// A mechanism is all that sets one way of clearing apart, as in package ddsm. The
// rest of the package asks it, and never which one it is.
type mechanism interface {
	// clear computes every market's output.
	clear(*run) ([]Output, error)
	// resultBits is the size of the results of a market that has prices, and
	// readResults writes them into an outcome.
	resultBits(*ddsm.Plan) int
	readResults(plan *ddsm.Plan, results []bool, into *ddsm.Outcome)
}

func mechanismOf(r ddsm.Rules) mechanism {
	if r.Mechanism == ddsm.PerSite {
		return perSite{}
	}
	return byGroups{}
}

// A pricing is what sets apart the mechanisms whose groups are fixed beforehand.
type pricing struct {
	scoring
	draw func(*market) prices
	// widest estimates the lanes of the draw's longest vectors.
	widest func(*ddsm.Plan) int
	// gates bounds the ANDs of the draw, for every roster within an extent.
	gates func(extent) int64
}

// A scoring is the form in which a draw needs the quotes and the group bids.
type scoring interface {
	takeQuotes(*market)
	takeGroupBids(*market)
	// trades is K at the prices that were drawn.
	trades(*market, prices) circuit.Uint
	scoringGates(extent) int64
}

func pricingOf(r ddsm.Rules) pricing {
	pair := r.Mechanism == ddsm.Improved
	switch {
	case r.Mechanism == ddsm.Single:
		return pricing{byCounts{}, (*market).singlePrice, singleLanes, extent.singlePrice}
	case r.Utility == ddsm.Welfare && pair:
		return pricing{bySorting{}, (*market).pairByWelfare, welfareLanes, extent.pairByWelfare}
	case r.Utility == ddsm.Welfare:
		return pricing{bySorting{}, (*market).inTurnByWelfare, welfareLanes, extent.inTurnByWelfare}
	case r.Selector == ddsm.Table && pair:
		return pricing{bySorting{}, (*market).pairByTable, pairTableLanes, extent.pairByTable}
	case r.Selector == ddsm.Table:
		return pricing{bySorting{}, (*market).inTurnByTable, inTurnTableLanes, extent.inTurnByTable}
	case pair:
		return pricing{bySorting{}, (*market).pairByLevels, levelsLanes, extent.pairByLevels}
	default:
		return pricing{bySorting{}, (*market).inTurnByLevels, levelsLanes, extent.inTurnByLevels}
	}
}
