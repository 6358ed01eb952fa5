package auction

import (
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/mpc"
)

// Pure privacy rests on the rarest outcomes and on the last coin, which random
// coins never reach. So these tests look for the values of a span at which the
// clear draw changes its mind, and hold the circuit to both sides of each.
func TestTheCircuitTurnsWhereTheMechanismDoes(t *testing.T) {
	for i, epsilon := range []ddsm.Nano{2 * ddsm.MinEpsilon, 30 * ddsm.One} {
		// The split plays no part in a draw.
		all := slices.DeleteFunc(exhaust.SharedRules(epsilon, 4, 5), func(r ddsm.Rules) bool { return r.Split == ddsm.Willing })
		for _, rules := range markettest.Sample(all, 3, i) {
			t.Run(epsilon.String()+","+exhaust.Name(rules), func(t *testing.T) {
				a, turns := markettest.Uniform(t, rules, 4, []int{2, 1, 2, 1}, 7), 0
				for _, draw := range a.Plan.Draws {
					for _, span := range []ddsm.Span{draw.Choice, draw.Row, draw.Column} {
						turns += checkTurns(t, a, span)
					}
				}
				require.Positive(t, turns)
			})
		}
	}
}

// checkTurns compares the first few turns from each end, and counts them.
func checkTurns(t *testing.T, a markettest.Auction, span ddsm.Span) (turns int) {
	pricesAt := func(r *big.Int) ddsm.Prices {
		for i := range span.Len {
			k := span.From + i
			a.Coins[k/8] = a.Coins[k/8]&^(1<<(k%8)) | byte(r.Bit(i))<<(k%8)
		}
		return a.Outcome(t).Prices
	}
	compare := func(r *big.Int) {
		pricesAt(r)
		for _, thrifty := range []bool{false, true} {
			in := clearInput(a)
			in.Thrifty = thrifty
			got, err := Run(new(mpc.Clear), a.Plan, in, nil)
			require.NoError(t, err)
			require.Equal(t, a.Outcome(t), got)
		}
	}
	one := big.NewInt(1)
	top := new(big.Int).Sub(new(big.Int).Lsh(one, uint(span.Len)), one)
	for _, ends := range [][2]*big.Int{{new(big.Int), top}, {top, new(big.Int)}} {
		near := ends[0]
		compare(near)
		for range 3 {
			here, far := pricesAt(near), ends[1]
			if pricesAt(far) == here {
				break
			}
			for new(big.Int).Sub(far, near).CmpAbs(one) > 0 {
				if middle := new(big.Int).Rsh(new(big.Int).Add(near, far), 1); pricesAt(middle) == here {
					near = middle
				} else {
					far = middle
				}
			}
			compare(near)
			compare(far)
			near, turns = far, turns+1
		}
	}
	return turns
}
