package lattice

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/lab/memlink"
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

func TestMatMulSumsBeforeItDecrypts(t *testing.T) {
	const inner, tiles = 6, 2
	blocks, _ := randomBlocks(rand.New(rand.NewPCG(1, 2)), 2, []shape{{inner, 100, 160}})
	sent := [2]map[mpc.Step]int{{}, {}}
	errs := memlink.Run(t.Context(), 2, func(link mpc.Link) error {
		e, err := New(tap{link, func(_ int, step mpc.Step, msg []byte) []byte {
			sent[link.Self()][step]++
			return msg
		}}, 0)
		if err == nil {
			_, err = e.MatMul(blocks[link.Self()])
		}
		return err
	})
	require.NoError(t, errors.Join(errs...))
	require.Equal(t, inner, sent[0][stepEncrypt], "one encryption of U[k] serves all tiles")
	require.Equal(t, tiles, sent[0][stepDecrypt]+sent[1][stepDecrypt], "one decryption a tile")
	require.Zero(t, sent[0][stepAnd]+sent[0][stepOpen], "no gates, and nothing opened")
}

func TestMalformedBlocksAreRefused(t *testing.T) {
	one, two := mpc.Zeros(1), mpc.Zeros(2)
	for _, block := range []mpc.Block{
		{},
		{U: []mpc.Bits{one}, V: []mpc.Bits{one, one}},
		{U: []mpc.Bits{one, two}, V: []mpc.Bits{one, one}},
		{U: []mpc.Bits{one, one}, V: []mpc.Bits{two, one}},
	} {
		require.ErrorContains(t, checkBlocks([]mpc.Block{block}), "block 0")
	}
}
