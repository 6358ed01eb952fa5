package mpc_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/mpc"
)

// A lane is the model of one lane of a share: component A in bit 0, B in bit 1.
type lane = uint64

func pack(lanes []lane) mpc.Bits {
	words := make([]mpc.Word, (len(lanes)+63)/64)
	for i, l := range lanes {
		words[i/64].A |= l & 1 << (i % 64)
		words[i/64].B |= l >> 1 << (i % 64)
	}
	return mpc.FromWords(len(lanes), words)
}

func TestMovesMatchTheirModel(t *testing.T) {
	markettest.Check(t, 300, func(t *rapid.T) {
		size := rapid.SampledFrom([]int{1, 2, 3, 7, 63, 64, 65, 130})
		rows, cols := size.Draw(t, "rows")%20+1, size.Draw(t, "cols")
		model := rapid.SliceOfN(rapid.Uint64Range(0, 3), rows*cols, rows*cols).Draw(t, "lanes")
		x := pack(model)
		from := rapid.IntRange(0, len(model)).Draw(t, "from")
		to := rapid.IntRange(from, len(model)).Draw(t, "to")
		require.Equal(t, pack(model[from:to]), x.Slice(from, to))
		require.Equal(t, pack(slices.Concat(model[from:], model, model[:to])), mpc.Concat(x.Slice(from, x.Len()), x, x.Slice(0, to)))

		var stretched, transposed []lane
		folded, flipped := make([]lane, cols), make([]lane, len(model))
		for i, l := range model {
			folded[i%cols] ^= l
			flipped[i] = l ^ 2
			transposed = append(transposed, model[i%rows*cols+i/rows])
			if i < rows {
				stretched = append(stretched, slices.Repeat([]lane{l}, cols)...)
			}
		}
		require.Equal(t, pack(stretched), x.Slice(0, rows).Stretch(cols))
		require.Equal(t, pack(slices.Repeat(model[:cols], rows)), x.Slice(0, cols).Tile(rows))
		require.Equal(t, pack(transposed), x.Transpose(rows))
		require.Equal(t, pack(folded), x.XorRows(cols))
		require.Equal(t, pack(flipped), x.Not(mpc.Word{B: 1<<64 - 1}))
	})
}

func TestLengthsThatDoNotFitPanic(t *testing.T) {
	require.Panics(t, func() { mpc.Zeros(3).Xor(mpc.Zeros(4)) })
	require.Panics(t, func() { mpc.Zeros(3).Slice(2, 4) })
}

func TestAMeterCountsWaitsAndBytes(t *testing.T) {
	costs := make([]mpc.Cost, 2)
	memlink.Run(t.Context(), 2, func(link mpc.Link) error {
		m, peer := &mpc.Meter{Link: link}, 1-link.Self()
		defer func() { costs[link.Self()] = m.Cost }()
		for range 3 {
			_ = m.Send(peer, "one", []byte{1})
			_ = m.Send(peer, "two", []byte{1, 2})
			_, _ = m.Recv(peer, "one", 1)
			_, _ = m.Recv(peer, "two", 2)
		}
		return nil
	})
	require.Equal(t, mpc.Cost{Rounds: 3, BytesSent: 9}, costs[0])
}
