// Package ddsm is the differentially private double spectrum auction of Chen et
// al. (arXiv 1810.07873), computed in the clear.
//
// A [Plan] fixes everything public about one auction. Its outcome is then a
// function of the bids and of a string of random coins, in integer arithmetic,
// and so the same on every platform. The circuit in mpc/auction computes that
// same function on secret shares.
//
// The package does no I/O and draws no randomness of its own.
package ddsm

import (
	"errors"
	"fmt"
	"math/big"
	"math/bits"
)

// PriorityBits is the width of a seller's or a group's random priority.
const PriorityBits = 32

// spareCoins is how many more coins a uniform draw takes than its range has
// bits. No value's probability is off by more than 2^−spareCoins of itself.
const spareCoins = 64

// maxWelfareSteps bounds the ladder of the Welfare utility, which has a step
// for every tick of welfare.
const maxWelfareSteps = 1 << 22

// A Plan is the public shape of one auction. Make it with [NewPlan] and do not
// change it; it is then safe to share.
type Plan struct {
	Rules // with the Selector that runs, which may differ from the one asked for

	Sellers, Buyers int
	Groups          [][]int // of buyers' indices

	// The grid is 1 ≤ ps ≤ TopSelling, ps ≤ pg ≤ TopGroup.
	TopSelling, TopGroup uint64
	// List is nil, except under Single. The grid is then ps = pg = List[i], in
	// rising order, and no price or group bid is above TopGroup.
	List []uint64

	// Bit b of the priority of the i-th of n is coin From + b·n + i.
	SellerPriorities, GroupPriorities Span

	// Draws has two entries under Basic, and otherwise one. It has none when a
	// side is empty.
	Draws []Draw

	coins int
}

// A Span is a run of coins. Coin i is bit i%8 of byte i/8, and a span is read as
// a number with its first coin lowest.
type Span struct{ From, Len int }

// A Draw is one use of the exponential mechanism.
type Draw struct {
	// Ladder[j] is the weight of a score j below the best. Lower scores weigh
	// as the last entry.
	Ladder []*big.Int
	// WeightBits is the width of the largest possible total weight.
	WeightBits int
	// Choice picks by weight: a level under Levels, a price under Table or Single.
	Choice Span
	// Row and Column pick a point inside a level. An interval has only a Row,
	// and Single has neither.
	Row, Column Span
}

// NewPlan lays out an auction between sellers and groups of buyers. The groups
// must hold every index from 0 to the number of buyers − 1 exactly once. Table
// gives way to Levels when the grid has more than [MaxTablePairs], or
// would take more than [MaxTableGates].
func NewPlan(rules Rules, sellers int, groups [][]int) (*Plan, error) {
	if err := rules.Validate(); err != nil {
		return nil, err
	}
	p := &Plan{Rules: rules, Sellers: sellers, Groups: groups}
	largest := 0
	for _, group := range groups {
		p.Buyers += len(group)
		largest = max(largest, len(group))
	}
	if err := p.checkRoster(); err != nil {
		return nil, err
	}
	if p.MostTrades() == 0 {
		return p, nil
	}
	p.TopGroup = uint64(largest) * uint64(rules.MaxBid)
	p.TopSelling = min(uint64(rules.MaxQuote), p.TopGroup)
	if rules.Mechanism == Single {
		p.listPrices()
	} else if err := p.settleSelector(); err != nil {
		return nil, err
	}
	p.SellerPriorities = p.reserve(sellers * PriorityBits)
	p.GroupPriorities = p.reserve(len(groups) * PriorityBits)
	for _, budget := range rules.budgets() {
		p.Draws = append(p.Draws, p.newDraw(budget))
	}
	return p, nil
}

// MostTrades is the number of trades if everybody were eligible.
func (p *Plan) MostTrades() int { return min(p.Sellers, len(p.Groups)) }

// CoinBytes is how many random bytes one run takes.
func (p *Plan) CoinBytes() int { return (p.coins + 7) / 8 }

// Pairs is the number of price pairs on the grid.
func (p *Plan) Pairs() *big.Int {
	if p.Mechanism == Single {
		return big.NewInt(int64(len(p.List)))
	}
	twice := product(p.TopSelling, 2*p.TopGroup-p.TopSelling+1)
	return twice.Rsh(twice, 1)
}

func (p *Plan) checkRoster() error {
	if p.Sellers < 0 || p.Sellers+p.Buyers > MaxParticipants {
		return fmt.Errorf("%d sellers and %d buyers: an auction takes up to %d participants", p.Sellers, p.Buyers, MaxParticipants)
	}
	seen := make([]bool, p.Buyers)
	for _, group := range p.Groups {
		if len(group) == 0 {
			return errors.New("a group has no buyers")
		}
		for _, buyer := range group {
			if buyer < 0 || buyer >= p.Buyers || seen[buyer] {
				return fmt.Errorf("buyer %d is out of range or in two groups", buyer)
			}
			seen[buyer] = true
		}
	}
	return nil
}

func (p *Plan) settleSelector() error {
	fits := p.Pairs().Cmp(big.NewInt(MaxTablePairs)) <= 0
	switch {
	case p.Utility == Trades && (!fits || p.tableGates() > MaxTableGates):
		p.Selector = Levels
	case p.Utility == Trades:
	case !fits || uint64(p.MostTrades())*p.TopGroup > maxWelfareSteps:
		return fmt.Errorf(`utility = "welfare" takes up to %d price pairs and %d ticks of welfare, and this market has %v pairs and up to %d ticks: use a coarser tick or utility = "trades"`,
			MaxTablePairs, maxWelfareSteps, p.Pairs(), uint64(p.MostTrades())*p.TopGroup)
	default:
		p.Selector = Table // W has no contour lines of a simple shape
	}
	return nil
}

func (p *Plan) tableGates() uint64 {
	const comparison = 64
	return uint64(p.MostTrades()) * (p.TopSelling*p.TopGroup + comparison*(p.TopSelling+p.TopGroup))
}

// sensitivity is how far one bid can move a score. With a single price pair W
// cannot move at all, and any rate will do.
func (p *Plan) sensitivity() int {
	if p.Utility == Welfare {
		return max(1, int(p.TopGroup)-1)
	}
	return 1
}

// rate is the logarithm of the factor in weight that one point of score is worth.
func (p *Plan) rate(budget *big.Rat) *big.Rat {
	divisor := int64(p.sensitivity())
	if p.Calibration == Paper {
		divisor *= 2
	}
	return new(big.Rat).Quo(budget, big.NewRat(divisor, 1))
}

func (p *Plan) newDraw(budget *big.Rat) Draw {
	pairs := p.Pairs()
	ladder := newLadder(p.rate(budget), pairs.BitLen(), p.MostTrades()*p.sensitivity())
	if p.Mechanism == Single {
		width := pairs.Mul(pairs, ladder[0]).BitLen()
		return Draw{Ladder: ladder, WeightBits: width, Choice: p.reserve(width + spareCoins)}
	}
	// Levels counts every pair twice.
	mostWeight := pairs.Lsh(pairs.Mul(pairs, ladder[0]), 1)
	return Draw{
		Ladder:     ladder,
		WeightBits: mostWeight.BitLen(),
		Choice:     p.reserve(mostWeight.BitLen() + spareCoins),
		Row:        p.reserve(bits.Len64(p.TopGroup) + spareCoins),
		Column:     p.reserve(bits.Len64(2*p.TopGroup) + spareCoins),
	}
}

func (p *Plan) reserve(coins int) Span {
	p.coins += coins
	return Span{p.coins - coins, coins}
}

func product(a, b uint64) *big.Int {
	z := new(big.Int).SetUint64(a)
	return z.Mul(z, new(big.Int).SetUint64(b))
}
