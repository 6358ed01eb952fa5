package lattice

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/mpc"
)

func TestMatMulEqualsTheClearProduct(t *testing.T) {
	for name, c := range map[string]struct {
		parties int
		shapes  []shape
	}{
		"one cell":                 {7, []shape{{1, 1, 1}}},
		"several blocks":           {3, []shape{{5, 100, 170}, {2, 100, 170}, {1, 3, 65}}},
		"more tiles than a wave":   {2, []shape{{1, 1, wave*slots + 1}}},
		"taller than a ciphertext": {2, []shape{{2, slots + 3, 3}}},
		"runs side by side":        {2, []shape{{3001, 2, 3}}},
		"runs one after another":   {2, []shape{{maxTerms + 1, 65, 64}}},
		"no cells":                 {2, []shape{{2, 0, 5}, {1, 2, 2}, {1, 4, 0}}},
		"no blocks":                {2, nil},
	} {
		t.Run(fmt.Sprintf("%s/parties=%d", name, c.parties), func(t *testing.T) {
			blocks, values := randomBlocks(rand.New(rand.NewPCG(1, 2)), c.parties, c.shapes)
			want, err := new(mpc.Clear).MatMul(values)
			require.NoError(t, err)
			got := make([][]mpc.Bits, c.parties)
			together(t, c.parties, 0, func(e *Engine) (err error) {
				got[e.link.Self()], err = e.MatMul(blocks[e.link.Self()])
				return err
			})
			for b := range want {
				var result shared
				for _, shares := range got {
					result = append(result, shares[b])
				}
				require.Equal(t, want[b].Bools(), result.value().Bools(), "block %d", b)
			}
		})
	}
}
