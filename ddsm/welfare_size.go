package ddsm

import (
	"fmt"
	"math/big"
	"math/bits"
)

// What Welfare may take on shares. An auction that was opened under these limits
// must still clear after an upgrade, so they may be raised and never lowered.
const (
	maxSharedSteps = 1 << 20 // of a ladder
	// maxWelfareGates leaves a quarter of what the lattice engine allows one run
	// to spare, so the same terms fit both engines and a recovery.
	maxWelfareGates = 3 << 30
)

// A Size is how large a market is, or can at most become.
type Size struct{ Sellers, Buyers, Groups, LargestGroup int }

// Size measures the plan's market.
func (p *Plan) Size() Size { return Size{p.Sellers, p.Buyers, len(p.Groups), capacity(p.Groups, 1)} }

// CheckShares refuses Welfare, with [ErrClearOnly], if a market of this size would
// be too large to clear on shares. Otherwise every market that is no larger in
// any respect has a plan, and fits every engine. The rules must be valid.
func (r Rules) CheckShares(s Size) error {
	if r.Utility != Welfare || min(s.Sellers, s.Groups) == 0 {
		return nil
	}
	tooMany := func(what string, count *big.Int, limit uint64) error {
		return fmt.Errorf(`%w: with up to %d groups of up to %d buyers, it could take %v %s, `+
			`and the limit on shares is %d: use a coarser tick, a lower max_bid or max_quote, or utility = "trades"`,
			ErrClearOnly, s.Groups, s.LargestGroup, count, what, limit)
	}
	p := Plan{Rules: r}
	p.setTopPrices(s.LargestGroup)
	pairs := p.Pairs()
	if pairs.Cmp(big.NewInt(MaxTablePairs)) > 0 {
		return tooMany("price pairs", pairs, MaxTablePairs)
	}
	ticks := uint64(min(s.Sellers, s.Groups)) * p.TopGroup
	if ticks > maxWelfareSteps {
		return tooMany("ticks of welfare", new(big.Int).SetUint64(ticks), maxWelfareSteps)
	}
	steps := p.mostSteps(ticks)
	if steps > maxSharedSteps {
		return tooMany("different weights", new(big.Int).SetUint64(steps), maxSharedSteps)
	}
	gates := p.welfareGates(s)
	if gates > maxWelfareGates {
		return tooMany("gates", new(big.Int).SetUint64(gates), maxWelfareGates)
	}
	return nil
}

// flatness is at least 1/rate, for every draw under Welfare.
func (p *Plan) flatness() (most uint64) {
	for _, budget := range p.budgets() {
		inverse := new(big.Int).Mul(new(big.Int).SetUint64(2*p.TopGroup), budget.Denom())
		most = max(most, inverse.Quo(inverse, budget.Num()).Uint64()+1)
	}
	return most
}

// mostSteps bounds the length of a ladder under Welfare. It starts below
// 2⁶²/(1 − ρ), falls to 2/(1 − ρ) in 43/rate steps, and stops at 1/(1 − ρ).
func (p *Plan) mostSteps(ticks uint64) uint64 { return min(ticks+1, 45*p.flatness()+8) }

// welfareGates bounds the circuit of mpc/auction from above, and never falls when
// the market grows. A term of a matrix product counts twice, as it may on lattice.
func (p *Plan) welfareGates(s Size) uint64 {
	log := func(n uint64) uint64 { return uint64(bits.Len64(n)) }
	sorting := func(n, width uint64) uint64 { return 3 * width * n * log(n) * (log(n) + 1) / 4 }
	sellers, buyers, groups := uint64(s.Sellers), uint64(s.Buyers), uint64(s.Groups)
	rows, cols, trades := p.TopSelling, min(p.TopGroup, groups+1), min(sellers, groups)
	priceBits, weightBits := log(p.TopGroup), 64+log(p.flatness())
	scoreBits := priceBits + log(trades)

	const smallParts = 1 << 26
	gates := smallParts + sorting(sellers+buyers, 200) + 2000*(sellers+buyers)
	if p.Split == Willing {
		cols = min(p.TopGroup, buyers+1)
		gates += cols * buyers * 10 * priceBits
	}
	// Each side's totals, and the scores from those.
	gates += rows * (sorting(sellers, log(sellers)+log(rows)) + 100*sellers)
	gates += cols * (sorting(groups, log(groups)+priceBits) + 100*groups)
	gates += (rows + cols) * trades * (100 + 5*log(trades)*scoreBits)
	gates += rows * cols * (2*trades*(scoreBits+log(rows)+log(trades)) + 16*scoreBits)

	weighed := rows + cols
	if len(p.budgets()) == 1 { // one draw weighs every pair
		weighed += rows * cols
	}
	table := new(big.Int).SetUint64(p.mostSteps(trades*p.TopGroup) * weightBits)
	gates += weighed * (9*table.Sqrt(table).Uint64()/4 + (2*priceBits+20)*weightBits)
	return gates + (rows+cols)*100*weightBits // running totals
}
