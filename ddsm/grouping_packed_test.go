package ddsm

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func everyBuyer(n int) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	return order
}

// inSquare scatters buyers over a square, with the paper's conflict distance.
func inSquare(random *rand.Rand, buyers int, side int64) Conflicts {
	return Conflicts{Sites: scatter(random, buyers, 2, side*Metre/2), Distance: 500 * Metre}
}

// withPairs lists conflicts at random. Some repeat, and some name one buyer twice.
func withPairs(random *rand.Rand, c Conflicts, buyers, pairs int) Conflicts {
	for range pairs {
		c.Pairs = append(c.Pairs, [2]int{random.IntN(buyers), random.IntN(buyers)})
	}
	return c
}

// Outcomes are verified by grouping again, so these digests may never change.
func TestPackedMatchesItsFixture(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	var got strings.Builder
	pin := func(name string, buyers int, c Conflicts, sellers ...int) {
		conflict := conflictByPairs(c)
		for _, sellers := range sellers {
			groups := Packed(buyers, sellers, c)
			require.Equal(t, everyBuyer(buyers), append([]int{}, slices.Sorted(slices.Values(slices.Concat(groups...)))...), name)
			require.GreaterOrEqual(t, capacity(groups, sellers), capacity(FirstFit(everyBuyer(buyers), c), sellers), name)
			for _, group := range groups {
				for i, a := range group {
					require.False(t, slices.ContainsFunc(group[:i], func(b int) bool { return conflict(a, b) }), name)
				}
			}
			fmt.Fprintf(&got, "%s, %d buyers, %d sellers: %d groups %x\n", name, buyers, sellers, len(groups), sha256.Sum256(fmt.Append(nil, groups)))
		}
	}
	for _, n := range []int{0, 1, 12, 40, 100, 300} {
		pin("square", n, inSquare(random, n, 2000), 0, 1, 7, 20, 200)
		pin("listed", n, withPairs(random, Conflicts{}, n, n*n/8), 2, 200)
		pin("radii", n, withRadii(random, withPairs(random, inSquare(random, n, 2000), n, n), 900*Metre), 2, 200)
		pin("earth", n, withRadii(random, Conflicts{Sites: overEarth(random, n, 20*One)[n/10:], Distance: 1e9 + 1, Curved: true}, 2e9), 2, 200)
	}
	pin("one spot", 70, inSquare(random, 70, 0), 7)
	pin("square", 4096, inSquare(random, 4096, 5000), 20)
	pin("square", 4097, inSquare(random, 4097, 2000), 20, 2000)
	pin("listed", 4097, withPairs(random, inSquare(random, 4097, 2000), 4097, 9000), 20, 2000)
	pin("earth", 4097, withRadii(random, Conflicts{Sites: overEarth(random, 4097, One)[20:], Distance: 5e7, Curved: true}, 2e8), 20)

	want, err := os.ReadFile("testdata/packed-v1.txt")
	require.NoError(t, err)
	assert.Equal(t, string(want), got.String())
}

func TestPackedImprovesOnFirstFitInThePapersMarket(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	for range 3 {
		c := inSquare(random, 800, 2000)
		firstFit, plenty, scarce := FirstFit(everyBuyer(800), c), Packed(800, 200, c), Packed(800, 20, c)
		assert.LessOrEqual(t, len(plenty), 72)
		assert.LessOrEqual(t, capacity(plenty, 1), capacity(firstFit, 1), "the range of prices grew for nothing")
		assert.Greater(t, capacity(scarce, 20), capacity(firstFit, 20)*115/100)
	}
}

// In a crown, buyer 2i conflicts with every odd buyer but 2i + 1. First-fit pairs them off.
func TestPackedFindsTheTwoSidesOfACrown(t *testing.T) {
	var c Conflicts
	for i := range 10 {
		for j := range 10 {
			if i != j {
				c.Pairs = append(c.Pairs, [2]int{2 * i, 2*j + 1})
			}
		}
	}
	require.Len(t, FirstFit(everyBuyer(20), c), 10)
	for _, sellers := range []int{1, 2, 10, 50} {
		assert.Len(t, Packed(20, sellers, c), 2)
	}
}

func BenchmarkPacked(b *testing.B) {
	const n = 100_000
	random := rand.New(rand.NewPCG(8, 8))
	for _, c := range []struct {
		name      string
		buyers    int
		conflicts Conflicts
	}{
		{"paper", 800, inSquare(random, 800, 2000)},
		{"pairwise on one spot", maxGraphBuyers, inSquare(random, maxGraphBuyers, 0)},
		{"pairwise and sparse", maxGraphBuyers, inSquare(random, maxGraphBuyers, 1_000_000)},
		{"one spot", n, inSquare(random, n, 0)},
		{"dense", n, inSquare(random, n, 2000)},
		{"sparse", n, inSquare(random, n, 20_000)},
		{"listed", n, withPairs(random, inSquare(random, n, 2000), n, 2_000_000)},
		{"radii on earth", n, withRadii(random, Conflicts{Sites: overEarth(random, n, 20*One), Distance: 8e7, Curved: true}, 2e9)},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				Packed(c.buyers, 200, c.conflicts)
			}
		})
	}
}

func TestBoundsHoldWhoeverBids(t *testing.T) {
	const n = 10
	random, grew := rand.New(rand.NewPCG(9, 9)), false
	for pairs := range 25 {
		c := withPairs(random, Conflicts{}, n, 2*pairs)
		largest, inTurn, packed := c.Bounds(n)
		withAll := capacity(FirstFit(everyBuyer(n), c), 1)
		for range 60 {
			bidding, some := random.Perm(n)[:1+random.IntN(n)], Conflicts{}
			for _, pair := range c.Pairs {
				if a, b := slices.Index(bidding, pair[0]), slices.Index(bidding, pair[1]); min(a, b) >= 0 {
					some.Pairs = append(some.Pairs, [2]int{a, b})
				}
			}
			one, other := FirstFit(everyBuyer(len(bidding)), some), Packed(len(bidding), random.IntN(n), some)
			require.LessOrEqual(t, len(one), inTurn)
			require.LessOrEqual(t, len(other), packed)
			require.LessOrEqual(t, max(capacity(one, 1), capacity(other, 1)), largest)
			grew = grew || capacity(one, 1) > withAll
		}
	}
	assert.True(t, grew, "no case needed the bounds")
}
