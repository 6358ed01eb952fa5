package mpc_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/mpc"
)

func TestADraftAddsAnyRangeToAnyOther(t *testing.T) {
	const lanes = 300
	random := rand.New(rand.NewPCG(1, 1))
	words := make([]mpc.Word, 5)
	for i := range words {
		words[i] = mpc.Word{A: random.Uint64(), B: random.Uint64()}
	}
	x, z, want := mpc.FromWords(lanes, words), mpc.NewDraft(lanes), mpc.Zeros(lanes)
	for range 2000 {
		n := random.IntN(lanes + 1)
		at, from := random.IntN(lanes-n+1), random.IntN(lanes-n+1)
		z.Xor(at, x, from, n)
		want = want.Xor(mpc.Concat(mpc.Zeros(at), x.Slice(from, from+n), mpc.Zeros(lanes-at-n)))
		require.Equal(t, want, z.Bits())
	}
	one := mpc.Word{B: ^uint64(0)}
	z.Not(one)
	require.Equal(t, want.Not(one), z.Bits())
	require.Panics(t, func() { z.Xor(1, x, 0, lanes) })
}
