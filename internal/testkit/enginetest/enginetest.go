// Package enginetest is the conformance suite of [mpc.Engine].
package enginetest

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/lab/memlink"
	"auctioneer/mpc"
)

// A Kind describes an engine.
type Kind struct {
	Parties int
	// Replicated gives party i component i + 1 as well as component i.
	Replicated bool
	New        func(mpc.Link) (mpc.Engine, error)
}

// A secret is a vector with every party's share of it.
type secret struct {
	value  mpc.Bits
	shares []mpc.Bits
}

func (k Kind) secret(random *rand.Rand, lanes int) secret {
	parts := make([][]byte, k.Parties)
	s := secret{value: mpc.Zeros(lanes)}
	for i := range parts {
		for range (lanes + 7) / 8 {
			parts[i] = append(parts[i], byte(random.Uint32()))
		}
		s.value = s.value.Xor(mpc.FromBytes(lanes, parts[i], nil))
	}
	for i := range parts {
		var second []byte
		if k.Replicated {
			second = parts[(i+1)%k.Parties]
		}
		s.shares = append(s.shares, mpc.FromBytes(lanes, parts[i], second))
	}
	return s
}

// A check is a small circuit and the value that it must open.
type check struct {
	name    string
	want    []bool
	compute func(e mpc.Engine, self int) (mpc.Bits, error)
}

// Run holds an engine to the interface, in a single run of all its parties.
func Run(t *testing.T, kind Kind) {
	random := rand.New(rand.NewPCG(1, uint64(kind.Parties)))
	var checks []check
	for _, lanes := range []int{0, 1, 7, 63, 64, 65, 4096, 9001} {
		checks = append(checks, kind.gates(random, lanes))
	}
	checks = append(checks,
		kind.matMul(random, [3]int{1, 1, 1}),
		kind.matMul(random, [3]int{65, 5, 3}, [3]int{2, 64, 63}, [3]int{3, 1, 9000}),
		kind.gates(random, 100),
	)

	opened := make([][][]bool, kind.Parties)
	errs := memlink.Run(t.Context(), kind.Parties, func(link mpc.Link) error {
		e, err := kind.New(link)
		if err != nil {
			return err
		}
		for _, c := range checks {
			x, err := c.compute(e, link.Self())
			if err != nil {
				return err
			}
			lanes, err := e.Open(x)
			if err != nil {
				return err
			}
			opened[link.Self()] = append(opened[link.Self()], lanes)
		}
		return nil
	})
	for party, err := range errs {
		require.NoError(t, err, "party %d", party)
		for i, c := range checks {
			require.Equal(t, c.want, opened[party][i], "%s, at party %d", c.name, party)
		}
	}
}

// gates is (¬(x·y) ⊕ z)·x, which uses a constant and a product of a product.
func (k Kind) gates(random *rand.Rand, lanes int) check {
	x, y, z := k.secret(random, lanes), k.secret(random, lanes), k.secret(random, lanes)
	xs, ys, zs := x.value.Bools(), y.value.Bools(), z.value.Bools()
	want := make([]bool, lanes)
	for i := range want {
		want[i] = (xs[i] && ys[i]) == zs[i] && xs[i]
	}
	return check{fmt.Sprintf("gates on %d lanes", lanes), want, func(e mpc.Engine, self int) (mpc.Bits, error) {
		both, err := e.And(x.shares[self], y.shares[self])
		if err != nil {
			return both, err
		}
		return e.And(both.Not(e.One()).Xor(z.shares[self]), x.shares[self])
	}}
}

// matMul has a block for each shape: terms, rows and columns.
func (k Kind) matMul(random *rand.Rand, shapes ...[3]int) check {
	blocks := make([][]mpc.Block, k.Parties)
	var want []bool
	for b, shape := range shapes {
		rows, cols := shape[1], shape[2]
		product := make([]bool, rows*cols)
		for party := range blocks {
			blocks[party] = append(blocks[party], mpc.Block{})
		}
		for range shape[0] {
			u, v := k.secret(random, rows), k.secret(random, cols)
			us, vs := u.value.Bools(), v.value.Bools()
			for i := range product {
				product[i] = product[i] != (us[i/cols] && vs[i%cols])
			}
			for party := range blocks {
				block := &blocks[party][b]
				block.U, block.V = append(block.U, u.shares[party]), append(block.V, v.shares[party])
			}
		}
		want = append(want, product...)
	}
	return check{fmt.Sprintf("matrix product %v", shapes), want, func(e mpc.Engine, self int) (mpc.Bits, error) {
		products, err := e.MatMul(blocks[self])
		return mpc.Concat(products...), err
	}}
}
