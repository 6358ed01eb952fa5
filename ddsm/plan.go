// Package ddsm is the differentially private double spectrum auction of Chen et
// al. (arXiv 1810.07873), computed in the clear.
//
// A [Plan] fixes everything public about one auction. Its outcome is then a
// function of the bids and of a string of random coins, in integer arithmetic,
// and so the same on every platform. The circuit in mpc/auction computes that
// same function on secret shares. An [Auction] is the plans of several pools.
//
// Read mechanism.go first. The paper's mechanisms are in pairs.go and winners.go,
// and per-site is in persite.go and the files named site_*.go.
//
// The package does no I/O and draws no randomness of its own.
package ddsm

import (
	"errors"
	"fmt"
	"math/big"
)

// PriorityBits is the width of a seller's or a group's random priority.
const PriorityBits = 32

// spareCoins is how many more coins a uniform draw takes than its range has
// bits. No value's probability is off by more than 2^−spareCoins of itself.
const spareCoins = 64

// A Plan is the public shape of one pool's auction. Make it with [NewPlan], or under
// PerSite with [SiteGraph.Auction], and do not change it; it is then safe to share.
type Plan struct {
	Rules // with the Selector that runs, which may differ from the one asked for

	Sellers, Buyers int
	Groups          [][]int // of buyers' indices; PerSite has none

	// The grid is 1 ≤ ps ≤ TopSelling, ps ≤ pg ≤ TopGroup.
	TopSelling, TopGroup uint64
	// List is nil, except under Single and PerSite. The grid is then ps = pg = List[i],
	// in rising order, and no price or group bid is above TopGroup.
	List []uint64

	// Bit b of the priority of the i-th of n is coin From + b·n + i.
	SellerPriorities, GroupPriorities Span

	// Draws has two entries under Basic, and otherwise one. It has none when a
	// side is empty.
	Draws []Draw

	// Under PerSite, these are the number of each seller's channel, and how prices are scored.
	Channels []int
	Score    *SiteScore

	coins int
	sites *SitePlan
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
	// Choice picks by weight: a level under Levels, and otherwise a price.
	Choice Span
	// Row and Column pick a point inside a level. An interval has only a Row,
	// and a list of prices has neither.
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
	if rules.Mechanism == PerSite {
		return nil, errors.New(`mechanism = "per-site" has sites and no groups: use NewSiteGraph`)
	}
	if err := checkPartition(sellers, groups); err != nil {
		return nil, err
	}
	p := &Plan{Rules: rules, Sellers: sellers, Groups: groups, Buyers: members(groups)}
	return p.laidOut()
}

// laidOut completes a plan whose two sides are known.
func (p *Plan) laidOut() (*Plan, error) {
	if p.MostTrades() == 0 {
		return p, nil
	}
	if err := p.mechanism().layOut(p); err != nil {
		return nil, err
	}
	return p, nil
}

// MostTrades is the number of trades if everybody were eligible, and under PerSite
// a bound on it. If it is 0, the pool has no prices.
func (p *Plan) MostTrades() int { return p.mechanism().mostTrades(p) }

// CoinBytes is how many random bytes one run takes.
func (p *Plan) CoinBytes() int { return (p.coins + 7) / 8 }

// Pairs is the number of price pairs on the grid.
func (p *Plan) Pairs() *big.Int { return p.mechanism().pairs(p) }

// Grid lists the price pairs by selling price, and then by group price. It is
// for grids that fit in memory: see [Plan.Pairs].
func (p *Plan) Grid() []Prices { return p.mechanism().grid(p) }

func members(groups [][]int) (buyers int) {
	for _, group := range groups {
		buyers += len(group)
	}
	return buyers
}

// checkPartition checks the size of a pool, and that each of its buyers is in just one group or site.
func checkPartition(sellers int, groups [][]int) error {
	buyers := members(groups)
	if sellers < 0 || sellers+buyers > MaxParticipants {
		return fmt.Errorf("%d sellers and %d buyers: a pool takes up to %d participants",
			sellers, buyers, MaxParticipants)
	}
	seen := make([]bool, buyers)
	for _, group := range groups {
		if len(group) == 0 {
			return errors.New("a group has no buyers")
		}
		for _, buyer := range group {
			if buyer < 0 || buyer >= buyers || seen[buyer] {
				return fmt.Errorf("buyer %d is out of range or in two groups", buyer)
			}
			seen[buyer] = true
		}
	}
	return nil
}

// setTopPrices bounds the prices by what the largest group could bid.
func (p *Plan) setTopPrices(largestGroup int) {
	p.TopGroup = uint64(largestGroup) * uint64(p.MaxBid)
	p.TopSelling = min(uint64(p.MaxQuote), p.TopGroup)
}

func (p *Plan) reservePriorities() {
	p.SellerPriorities = p.reserve(p.Sellers * PriorityBits)
	p.GroupPriorities = p.reserve(len(p.Groups) * PriorityBits)
}

func (p *Plan) reserve(coins int) Span {
	p.coins += coins
	return Span{p.coins - coins, coins}
}

func product(a, b uint64) *big.Int {
	z := new(big.Int).SetUint64(a)
	return z.Mul(z, new(big.Int).SetUint64(b))
}
