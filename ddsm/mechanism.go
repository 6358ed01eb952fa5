package ddsm

import "math/big"

// A mechanism is all that sets one [Mechanism] apart. The rest of the package
// asks it, and never which one it is.
type mechanism interface {
	// check reports a rule that is at odds with the mechanism.
	check(Rules) error
	// budgets is the ε of each draw.
	budgets(Rules) []*big.Rat

	// layOut fills in the prices, the coins and the draws of a plan that can trade.
	layOut(*Plan) error
	// pairs counts the prices that can be drawn, and grid lists them.
	pairs(*Plan) *big.Int
	grid(*Plan) []Prices

	// draw picks the prices, and law is the ideal probability of each on the grid.
	draw(*market, sampler) Prices
	law(*market) []float64

	allocation
}

// An allocation says who trades at given prices.
type allocation interface {
	// mostEntries bounds the sellers and buyers of all pools together.
	mostEntries() int
	// mostTrades is 0 if there is nothing to draw, and otherwise bounds the trades.
	mostTrades(*Plan) int
	// read works out what the draw and the winners need of the bids.
	read(*market)
	// tradesAt counts the channels that are leased, or is −1.
	tradesAt(*market, Prices) int
	winners(*market, Prices) (Outcome, error)
	// pairUp says which buyers of an outcome hold which seller's channel.
	pairUp(*Plan, Outcome) []Trade
}

// mechanism is the one that the rules name. [Rules.Validate] refuses other names.
func (r Rules) mechanism() mechanism {
	switch r.Mechanism {
	case Basic:
		return basic{}
	case Single:
		return single{}
	case PerSite:
		return perSite{}
	default:
		return improved{}
	}
}

// oneDraw spends the whole ε at once.
type oneDraw struct{}

func (oneDraw) budgets(r Rules) []*big.Rat { return []*big.Rat{r.Epsilon.rat()} }
