package lattice

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/lab/memlink"
	"auctioneer/mpc"
)

// together runs every party on a fresh engine, and fails the test if one fails.
func together(tb testing.TB, parties int, expectedAnds int64, party func(e *Engine) error) {
	tb.Helper()
	errs := memlink.Run(tb.Context(), parties, func(link mpc.Link) error {
		e, err := New(link, expectedAnds)
		if err != nil {
			return err
		}
		return party(e)
	})
	require.NoError(tb, errors.Join(errs...))
}

// shared is a vector as all parties' shares.
type shared []mpc.Bits

func randomShared(rng *rand.Rand, parties, lanes int) shared {
	x := make(shared, parties)
	for i := range x {
		x[i] = mpc.Public(lanes, func(int) bool { return rng.Uint64()&1 == 1 })
	}
	return x
}

func (x shared) value() mpc.Bits {
	sum := x[0]
	for _, share := range x[1:] {
		sum = sum.Xor(share)
	}
	return sum
}

// A shape is the sizes of a block.
type shape struct{ inner, rows, cols int }

// randomBlocks returns each party's share of random blocks, and their values.
func randomBlocks(rng *rand.Rand, parties int, shapes []shape) (shares [][]mpc.Block, values []mpc.Block) {
	shares, values = make([][]mpc.Block, parties), make([]mpc.Block, len(shapes))
	for party := range shares {
		shares[party] = make([]mpc.Block, len(shapes))
	}
	for b, s := range shapes {
		for range s.inner {
			u, v := randomShared(rng, parties, s.rows), randomShared(rng, parties, s.cols)
			values[b].U, values[b].V = append(values[b].U, u.value()), append(values[b].V, v.value())
			for party := range shares {
				own := &shares[party][b]
				own.U, own.V = append(own.U, u[party]), append(own.V, v[party])
			}
		}
	}
	return shares, values
}

// A tap is a link whose outgoing messages pass through a function.
type tap struct {
	mpc.Link
	pass func(to int, step mpc.Step, msg []byte) []byte
}

func (t tap) Send(to int, step mpc.Step, msg []byte) error {
	return t.Link.Send(to, step, t.pass(to, step, msg))
}
