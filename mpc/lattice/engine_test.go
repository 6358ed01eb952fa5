package lattice

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/testkit/enginetest"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/mpc"
)

func TestConformance(t *testing.T) {
	for parties, expectedAnds := range markettest.Scaled(map[int]int64{2: 0, 3: 100_000}, map[int]int64{2: 0, 3: 100_000, 7: 10}) {
		t.Run(fmt.Sprintf("parties=%d/expected=%d", parties, expectedAnds), func(t *testing.T) {
			enginetest.Run(t, enginetest.Kind{
				Parties: parties,
				New:     func(link mpc.Link) (mpc.Engine, error) { return New(link, expectedAnds) },
			})
		})
	}
}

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

func TestOrderOfTriples(t *testing.T) {
	for name, c := range map[string]struct {
		store   store
		missing int
		allowed int64
		want    int
	}{
		"all that is expected":          {store{expected: 3*slots + 1}, 1, maxProducts, 4},
		"a small wave at first":         {store{expected: 1000 * slots}, 1, maxProducts, firstWave},
		"a wave at a time":              {store{expected: 1000 * slots, made: 200 * slots}, 1, maxProducts, wave},
		"whole waves for a wide gate":   {store{expected: 1000 * slots, made: 200 * slots}, wave*slots + 1, maxProducts, 2 * wave},
		"the rest of what is expected":  {store{expected: 50 * slots, made: 48 * slots}, 1, maxProducts, 2},
		"more than was expected":        {store{expected: 1}, 5 * slots, maxProducts, 5},
		"little at first when unknown":  {store{}, 1, maxProducts, 1},
		"doubling when unknown":         {store{made: 4 * slots}, 1, maxProducts, 4},
		"no spares that pass the cap":   {store{made: 40 * slots}, 1, 3 * slots, 3},
		"what is needed, even past cap": {store{}, 2 * slots, 0, 2},
	} {
		assert.Equal(t, c.want, c.store.order(c.missing, c.allowed), name)
	}
}

func TestExpectedTriplesAreMadeAhead(t *testing.T) {
	const gates, lanes = 20, 1000
	together(t, 2, gates*lanes, func(e *Engine) error {
		for range gates {
			if _, err := e.And(mpc.Zeros(lanes), mpc.Zeros(lanes)); err != nil {
				return err
			}
			assert.EqualValues(t, ceilDiv(gates*lanes, slots), e.encrypted)
		}
		return nil
	})
}

// A party's shares of all three factors of a triple must look uniform, and no
// triple may come twice, within a batch or across two.
func TestTriplesAreRandomAndUsedOnce(t *testing.T) {
	together(t, 2, 0, func(e *Engine) error {
		seen := map[uint64]bool{}
		for range 5 {
			taken, err := e.takeTriples(slots / 2)
			if err != nil {
				return err
			}
			for _, w := range mpc.Concat(taken.a, taken.b, taken.c).Words() {
				seen[w.A] = true
			}
		}
		assert.Len(t, seen, 5*3*slots/2/64)
		return nil
	})
}

func TestALongVectorOpensInBoundedMessages(t *testing.T) {
	x := mpc.Public(maxRevealLanes+5, func(i int) bool { return i%3 == 0 })
	errs := memlink.Run(t.Context(), 2, func(link mpc.Link) error {
		e, err := New(tap{link, func(_ int, _ mpc.Step, msg []byte) []byte {
			assert.LessOrEqual(t, len(msg), 1<<20)
			return msg
		}}, 0)
		if err != nil {
			return err
		}
		opened, err := e.reveal(stepOpen, x.Share(e.One()))
		assert.True(t, slices.Equal(x.Words(), opened.Words()))
		return err
	})
	require.NoError(t, errors.Join(errs...))
}

func TestNewRefusesWhatItCannotRun(t *testing.T) {
	for _, c := range []struct {
		parties  int
		expected int64
		want     string
	}{
		{1, 0, "2 to 7 nodes, not 1"},
		{8, 0, "2 to 7 nodes, not 8"},
		{2, -1, "cannot expect -1"},
		{2, maxProducts + 1, "too large for the lattice engine"},
	} {
		for _, err := range memlink.Run(t.Context(), c.parties, func(link mpc.Link) error {
			_, err := New(link, c.expected)
			return err
		}) {
			assert.ErrorContains(t, err, c.want)
		}
	}
}

func TestARunStopsAtItsCap(t *testing.T) {
	bit, wide := mpc.Zeros(1), mpc.Zeros(1<<20)
	matMul := func(e *Engine, factors ...mpc.Bits) error {
		_, err := e.MatMul([]mpc.Block{{U: factors, V: factors}})
		return err
	}
	for name, overrun := range map[string]func(e *Engine) error{
		"gates": func(e *Engine) error {
			_, err := e.And(mpc.Zeros(slots+1), mpc.Zeros(slots+1))
			return err
		},
		"every term counts": func(e *Engine) error { return matMul(e, bit, bit) },
		"a huge product":    func(e *Engine) error { return matMul(e, wide) },
	} {
		t.Run(name, func(t *testing.T) {
			together(t, 2, 0, func(e *Engine) error {
				e.spent = maxProducts - 2*slots
				if err := matMul(e, bit); err != nil {
					return err
				}
				assert.ErrorIs(t, overrun(e), ErrTooLarge)
				assert.EqualValues(t, 1, e.encrypted, "nothing is encrypted past the cap")
				_, err := e.Open(bit)
				assert.ErrorIs(t, err, ErrTooLarge)
				return nil
			})
		})
	}
}
