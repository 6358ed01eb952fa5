package ddsm

import (
	"fmt"
	"math/big"
	"math/bits"
	"slices"
)

// maxWelfareSteps bounds the ladder of the Welfare utility, which has a step
// for every tick of welfare.
const maxWelfareSteps = 1 << 22

// improved is the paper's Algorithm 2: one draw of the pair.
type improved struct {
	pairGrid
	oneDraw
	byGroups
}

func (improved) check(r Rules) error { return r.checkNoList() }

func (improved) draw(m *market, by sampler) Prices {
	if m.Selector == Table {
		return m.pairByTable(by)
	}
	return m.pairByLevels(by)
}

func (improved) law(m *market) []float64 {
	return softmax(slices.Concat(m.scores()...), m.rate(m.Epsilon.rat()))
}

// basic is the paper's Algorithm 1: the selling price, and then the group price.
type basic struct {
	pairGrid
	byGroups
}

func (basic) check(r Rules) error {
	if r.SellerShare <= 0 || r.SellerShare >= One {
		return &RuleError{"seller_share", fmt.Sprintf("is %v: it must lie strictly between 0 and 1", r.SellerShare)}
	}
	return r.checkNoList()
}

func (basic) budgets(r Rules) []*big.Rat {
	first := new(big.Rat).Mul(r.Epsilon.rat(), r.SellerShare.rat())
	second := new(big.Rat).Sub(r.Epsilon.rat(), first)
	return []*big.Rat{first, second}
}

func (basic) draw(m *market, by sampler) Prices {
	if m.Selector == Table {
		return m.inTurnByTable(by)
	}
	return m.inTurnByLevels(by)
}

func (basic) law(m *market) (probabilities []float64) {
	scores, budgets := m.scores(), m.budgets()
	for row, first := range softmax(scores.rowBests(), m.rate(budgets[0])) {
		for _, second := range softmax(scores[row], m.rate(budgets[1])) {
			probabilities = append(probabilities, first*second)
		}
	}
	return probabilities
}

// pairGrid is the paper's prices: 1 ≤ ps ≤ TopSelling and ps ≤ pg ≤ TopGroup.
type pairGrid struct{}

func (pairGrid) pairs(p *Plan) *big.Int {
	twice := product(p.TopSelling, 2*p.TopGroup-p.TopSelling+1)
	return twice.Rsh(twice, 1)
}

func (pairGrid) grid(p *Plan) []Prices {
	grid := make([]Prices, 0, p.Pairs().Int64())
	for ps := uint64(1); ps <= p.TopSelling; ps++ {
		for pg := ps; pg <= p.TopGroup; pg++ {
			grid = append(grid, Prices{ps, pg})
		}
	}
	return grid
}

func (pairGrid) layOut(p *Plan) error {
	p.setTopPrices(p.Size().LargestGroup)
	if err := p.settleSelector(); err != nil {
		return err
	}
	p.reservePriorities()
	for _, budget := range p.budgets() {
		p.Draws = append(p.Draws, p.newPairDraw(budget))
	}
	return nil
}

func (p *Plan) settleSelector() error {
	fits := p.Pairs().Cmp(big.NewInt(MaxTablePairs)) <= 0
	if p.Utility == Trades {
		if !fits || p.tableGates() > MaxTableGates {
			p.Selector = Levels
		}
		return nil
	}
	ticks := uint64(p.MostTrades()) * p.TopGroup
	if !fits || ticks > maxWelfareSteps {
		return fmt.Errorf(`utility = "welfare" takes up to %d price pairs and %d ticks of welfare, `+
			`and this market has %v pairs and up to %d ticks: use a coarser tick or utility = "trades"`,
			MaxTablePairs, maxWelfareSteps, p.Pairs(), ticks)
	}
	p.Selector = Table // W has no contour lines of a simple shape
	return nil
}

func (p *Plan) tableGates() uint64 {
	const comparison = 64
	return uint64(p.MostTrades()) * (p.TopSelling*p.TopGroup + comparison*(p.TopSelling+p.TopGroup))
}

func (p *Plan) newPairDraw(budget *big.Rat) Draw {
	pairs := p.Pairs()
	ladder := newLadder(p.rate(budget), pairs.BitLen(), p.MostTrades()*p.sensitivity())
	weightBits := new(big.Int).Mul(pairs, ladder[0]).BitLen() + 1 // Levels counts every pair twice
	return Draw{
		Ladder:     ladder,
		WeightBits: weightBits,
		Choice:     p.reserve(weightBits + spareCoins),
		Row:        p.reserve(bits.Len64(p.TopGroup) + spareCoins),
		Column:     p.reserve(bits.Len64(2*p.TopGroup) + spareCoins),
	}
}

// sensitivity is how far one bid can move a score. With a single price pair W
// cannot move at all, and any rate will do.
func (p *Plan) sensitivity() int {
	if p.Utility == Welfare {
		return max(1, int(p.TopGroup)-1)
	}
	return 1
}

// rate is the logarithm of the factor in weight that one point of K or W is worth.
func (p *Plan) rate(budget *big.Rat) *big.Rat {
	divisor := int64(p.sensitivity())
	if p.Calibration == Paper {
		divisor *= 2
	}
	return new(big.Rat).Quo(budget, big.NewRat(divisor, 1))
}
