package lattice

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAndWithEveryNumberOfParties(t *testing.T) {
	for parties := minParties; parties <= maxParties; parties++ {
		t.Run(fmt.Sprintf("parties=%d", parties), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(3, uint64(parties)))
			// The second product takes leftover triples and new ones.
			x, y := randomShared(rng, parties, slots-5), randomShared(rng, parties, slots-5)
			opened := make([][]bool, parties)
			together(t, parties, 0, func(e *Engine) error {
				self := e.link.Self()
				z, err := e.And(x[self], y[self])
				if err != nil {
					return err
				}
				if z, err = e.And(z.Not(e.One()), y[self]); err != nil {
					return err
				}
				opened[self], err = e.Open(z)
				return err
			})
			want := y.value().Xor(x.value().Keep(y.value())).Bools()
			for _, got := range opened {
				require.Equal(t, want, got)
			}
		})
	}
}
