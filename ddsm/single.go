package ddsm

import (
	"cmp"
	"fmt"
)

// The steps of the price list are a share of the price, so the list is nearly the
// same whatever the tick and the caps.
const (
	listSteps   = 64   // a step is at most this part of the whole list, and this part of its price
	finestSteps = 4096 // but need not be under this part of the highest quote
)

// checkSingle checks the rules that belong to Single.
func (r Rules) checkSingle() error {
	for _, end := range []struct {
		key   string
		price uint64
	}{{"min_price", r.ListMin}, {"max_price", r.ListMax}} {
		switch {
		case end.price != 0 && r.Mechanism != Single:
			return &RuleError{end.key, `has no effect unless mechanism = "single": set that, or remove this line`}
		case end.price > MaxGroupBid:
			return &RuleError{end.key, fmt.Sprintf("is over the limit of %d ticks", MaxGroupBid)}
		}
	}
	switch {
	case r.ListMax != 0 && r.ListMax < r.ListMin:
		return &RuleError{"max_price", "is below min_price"}
	case r.Mechanism == Single && r.Utility == Welfare:
		return &RuleError{"utility", `"welfare" scores price pairs, and mechanism = "single" scores by trades: remove one of the two`}
	}
	return nil
}

// listPrices narrows the grid of pairs to the list of Single. The list runs past
// the highest quote, because scarce channels clear above every quote.
func (p *Plan) listPrices() {
	lo := max(1, p.ListMin)
	hi := max(lo, min(cmp.Or(p.ListMax, p.TopGroup), p.TopGroup))
	widest, finest := (hi-lo)/listSteps, p.TopSelling/finestSteps
	for price := lo; price <= hi; price += max(1, min(widest, max(finest, price/listSteps))) {
		p.List = append(p.List, price)
	}
	p.TopSelling, p.TopGroup = p.List[len(p.List)-1], max(p.TopGroup, lo)
}

// listScores is K(p, p) for every listed price.
func (m *market) listScores() []int {
	scores := make([]int, len(m.List))
	for i, price := range m.List {
		scores[i] = m.trades(Prices{price, price})
	}
	return scores
}

// singlePrice is the single mechanism. The list is short, so both selectors
// weigh every price on it.
func (m *market) singlePrice(by sampler) Prices {
	price := m.List[pickByScore(by, m.Draws[0], m.listScores())]
	return Prices{price, price}
}
