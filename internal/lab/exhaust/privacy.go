package exhaust

import (
	"math"
	"math/big"

	"auctioneer/ddsm"
)

// precision is far finer than any slack in the mechanism.
const precision = 320

func rounded(mode big.RoundingMode) *big.Float {
	return new(big.Float).SetPrec(precision).SetMode(mode)
}

// A Ratio is an upper bound on a ratio of probabilities.
type Ratio struct{ value *big.Float }

// NewRatio is x, rounded up.
func NewRatio(x *big.Rat) Ratio { return Ratio{rounded(big.AwayFromZero).SetRat(x)} }

// Loss is the ratio's logarithm, for reports.
func (r Ratio) Loss() float64 {
	f, _ := r.value.Float64()
	return math.Log(f)
}

// Within reports whether the ratio is at most e^ε. All rounding counts against it.
func (r Ratio) Within(epsilon ddsm.Nano) bool {
	total, term := rounded(big.ToZero), rounded(big.ToZero).SetInt64(1)
	for k := int64(1); term.MantExp(nil) > -precision; k++ {
		total.Add(total, term)
		term.Mul(term, new(big.Float).SetInt64(int64(epsilon))).Quo(term, new(big.Float).SetInt64(k*int64(ddsm.One)))
	}
	return r.value.Cmp(total) <= 0
}

// WorstRatio is the largest ratio between the probabilities with which the
// sampler draws one price pair under two profiles that differ in one price. The
// rules' price ranges are replaced by the small market's.
func WorstRatio(rules ddsm.Rules) (Ratio, error) {
	plan, err := newPlan(rules)
	if err != nil {
		return Ratio{}, err
	}
	orders := everyOrder(plan)
	if rules.Utility == ddsm.Trades { // the law does not depend on the priorities
		orders = orders[:1]
	}
	type bounds struct{ low, high *big.Float }
	worst, ratio := new(big.Float), rounded(big.AwayFromZero)
	for _, coins := range orders {
		laws := map[profile][]bounds{}
		for p := range everyProfile {
			law, err := plan.SamplerLaw(p.bids(), coins)
			if err != nil {
				return Ratio{}, err
			}
			for _, probability := range law {
				laws[p] = append(laws[p], bounds{rounded(big.ToZero).SetRat(probability), NewRatio(probability).value})
			}
		}
		for p, law := range laws {
			for _, other := range p.neighbours() {
				for k, probability := range law {
					if probability.high.Sign() > 0 && ratio.Quo(probability.high, laws[other][k].low).Cmp(worst) > 0 {
						worst.Copy(ratio)
					}
				}
			}
		}
	}
	return Ratio{worst}, nil
}
