package circuit

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/mpc"
)

func TestReadGivesEveryEntry(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{1, 2, 8, 9, 255, 256, 257, 2*readLanes + 1} {
		entries, want := make([]*big.Int, n), make([]uint64, n)
		for i := range entries {
			want[i] = random.Uint64() >> (n % 60)
			entries[i] = new(big.Int).SetUint64(want[i])
		}
		c := New(new(mpc.Clear))
		every := c.Share(Numbers(n, func(i int) uint64 { return uint64(i) }))
		require.Equal(t, want, c.OpenNumbers(c.Read(NewLongTable(entries), every)), "%d entries", n)
	}
}

func TestQuoOfAllSmallNumbers(t *testing.T) {
	const width = 4
	var xs, ys, want []uint64
	for y := uint64(1); y < 16; y++ {
		for x := range y << width {
			xs, ys, want = append(xs, x), append(ys, y), append(want, x/y)
		}
	}
	c := New(new(mpc.Clear))
	share := func(v []uint64) Uint { return c.Share(Numbers(len(v), func(i int) uint64 { return v[i] })) }
	require.Equal(t, want, c.OpenNumbers(c.Quo(share(xs), share(ys), width)))
}
