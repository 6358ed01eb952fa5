package ddsm

import (
	"cmp"
	"fmt"
	"math/big"
)

// The steps of the price list are a share of the price, so the list is nearly the
// same whatever the tick and the caps.
const (
	listSteps   = 64   // a step is at most this part of the whole list, and this part of its price
	finestSteps = 4096 // but need not be under this part of the highest quote
)

// priceList is one price for both sides, from [Plan.List].
type priceList struct{}

func (priceList) pairs(p *Plan) *big.Int { return big.NewInt(int64(len(p.List))) }

func (priceList) grid(p *Plan) []Prices {
	grid := make([]Prices, len(p.List))
	for i, price := range p.List {
		grid[i] = Prices{price, price}
	}
	return grid
}

// checkNoList refuses the ends of a list under a mechanism that has none.
func (r Rules) checkNoList() error {
	const reason = `has no effect unless mechanism = "single" or "per-site": set one, or remove this line`
	switch {
	case r.ListMin != 0:
		return &RuleError{"min_price", reason}
	case r.ListMax != 0:
		return &RuleError{"max_price", reason}
	}
	return nil
}

// checkList checks the ends of the list.
func (r Rules) checkList() error {
	tooHigh := fmt.Sprintf("is over the limit of %d ticks", MaxGroupBid)
	switch {
	case r.ListMin > MaxGroupBid:
		return &RuleError{"min_price", tooHigh}
	case r.ListMax > MaxGroupBid:
		return &RuleError{"max_price", tooHigh}
	case r.ListMax != 0 && r.ListMax < r.ListMin:
		return &RuleError{"max_price", "is below min_price"}
	}
	return nil
}

// listPrices narrows the grid of pairs to a list. The list runs past the highest
// quote, because scarce channels clear above every quote.
func (p *Plan) listPrices() {
	lo := max(1, p.ListMin)
	hi := max(lo, min(cmp.Or(p.ListMax, p.TopGroup), p.TopGroup))
	widest := (hi - lo) / listSteps
	finest := p.TopSelling / finestSteps
	for price := lo; price <= hi; {
		p.List = append(p.List, price)
		price += max(1, min(widest, max(finest, price/listSteps)))
	}
	p.TopSelling = p.List[len(p.List)-1]
	p.TopGroup = max(p.TopGroup, lo)
}

// newListDraw weighs every listed price, by scores that lie at most steps apart.
// The list is short, so the selector makes no difference.
func (p *Plan) newListDraw(rate *big.Rat, steps int) Draw {
	prices := p.Pairs()
	ladder := newLadder(rate, prices.BitLen(), steps)
	weightBits := new(big.Int).Mul(prices, ladder[0]).BitLen()
	return Draw{Ladder: ladder, WeightBits: weightBits, Choice: p.reserve(weightBits + spareCoins)}
}

// pickListed draws a listed price, given the score of each.
func (p *Plan) pickListed(by sampler, scores []int) Prices {
	price := p.List[pickByScore(by, p.Draws[0], scores)]
	return Prices{price, price}
}
