package ddsm

import "math/big"

const (
	// fractionBits is the precision of ρ and of the series behind it.
	fractionBits = 256
	// The ladder falls at rate·(1 − 2^−slackBits). What is left of the budget
	// pays for the bias of the uniform draws.
	slackBits = 32
	// guardBits sets how close the law is to the ideal one.
	guardBits = 40
)

// newLadder is t[0] = 2^B, t[j+1] = ⌈t[j]·ρ⌉, for as long as it falls and for at
// most steps steps. Rounding up means t[j] ≤ t[j+1]/ρ < e^rate·t[j+1] for every
// j, which is all that privacy needs; B only decides how well the law fits.
func newLadder(rate *big.Rat, pairBits, steps int) []*big.Int {
	unit := power(fractionBits)
	rho := ratio(rate)
	flatness := new(big.Int).Quo(unit, new(big.Int).Sub(unit, rho)) // 1/(1−ρ)
	roundUp := new(big.Int).Sub(unit, big.NewInt(1))

	ladder := []*big.Int{power(pairBits + guardBits + flatness.BitLen())}
	var scaled big.Int
	for range steps {
		last := ladder[len(ladder)-1]
		scaled.Mul(last, rho).Add(&scaled, roundUp)
		next := new(big.Int).Rsh(&scaled, fractionBits)
		if next.Cmp(last) >= 0 {
			break
		}
		ladder = append(ladder, next)
	}
	return ladder
}

// ratio is ρ·2^fractionBits, for a ρ just above exp(−x), where x is the rate
// less its slack. Every term of the series for exp(x) is rounded down, and its
// reciprocal is rounded up.
func ratio(rate *big.Rat) *big.Int {
	num := new(big.Int).Mul(rate.Num(), big.NewInt(1<<slackBits-1))
	den := new(big.Int).Lsh(rate.Denom(), slackBits)
	exp := new(big.Int)
	for k, term := int64(1), power(fractionBits); term.Sign() > 0; k++ {
		exp.Add(exp, term)
		term.Mul(term, num).Quo(term, den).Quo(term, big.NewInt(k))
	}
	rho := new(big.Int).Quo(power(2*fractionBits), exp)
	return rho.Add(rho, big.NewInt(1))
}

func power(of2 int) *big.Int { return new(big.Int).Lsh(big.NewInt(1), uint(of2)) }

// Steps is what each level adds to the weight of the prices inside it: a price
// that lies in slots j and up weighs Steps[j] + Steps[j+1] + … = Ladder[j].
func (d Draw) Steps() []*big.Int {
	last := len(d.Ladder) - 1
	steps := make([]*big.Int, last+1)
	for j := range last {
		steps[j] = new(big.Int).Sub(d.Ladder[j], d.Ladder[j+1])
	}
	steps[last] = d.Ladder[last]
	return steps
}
