package ddsm

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// firstFitByPairs is first-fit as defined, asking about one pair at a time.
func firstFitByPairs(order []int, c Conflicts) [][]int {
	at := map[int]Point{}
	for _, s := range c.Sites {
		at[s.Buyer] = s.At
	}
	conflict := func(a, b int) bool {
		if slices.Contains(c.Pairs, [2]int{a, b}) || slices.Contains(c.Pairs, [2]int{b, a}) {
			return true
		}
		p, hasP := at[a]
		q, hasQ := at[b]
		var sum, d big.Int
		for axis := range p {
			sum.Add(&sum, d.Mul(d.SetInt64(p[axis]-q[axis]), &d))
		}
		return hasP && hasQ && sum.Cmp(d.Mul(d.SetInt64(c.Distance), &d)) <= 0
	}
	var groups [][]int
	for _, buyer := range order {
		l := slices.IndexFunc(groups, func(g []int) bool {
			return !slices.ContainsFunc(g, func(member int) bool { return conflict(buyer, member) })
		})
		if l < 0 {
			l, groups = len(groups), append(groups, nil)
		}
		groups[l] = append(groups[l], buyer)
	}
	for _, g := range groups {
		slices.Sort(g)
	}
	slices.SortFunc(groups, slices.Compare)
	return groups
}

func scatter(random *rand.Rand, n, axes int, reach int64) []Site {
	sites := make([]Site, n)
	for i := range sites {
		sites[i].Buyer = i
		for axis := range axes {
			sites[i].At[axis] = random.Int64N(2*reach+1) - reach
		}
	}
	return sites
}

func TestFirstFitMatchesItsDefinition(t *testing.T) {
	for _, reach := range []int64{0, 3, 1000 * Metre, MaxCoordinate} {
		t.Run(fmt.Sprint("reach=", reach), func(t *testing.T) {
			random := rand.New(rand.NewPCG(2, uint64(reach)))
			for _, n := range []int{0, 1, 2, 64, 65, 130, 300, 300, 500} {
				c := Conflicts{Sites: scatter(random, n, 1+random.IntN(3), reach), Distance: random.Int64N(reach + 1)}
				c.Sites = slices.DeleteFunc(c.Sites, func(Site) bool { return random.IntN(20) == 0 })
				for range n / 10 {
					c.Pairs = append(c.Pairs, [2]int{random.IntN(n), random.IntN(n)})
				}
				order := random.Perm(n)
				require.Equal(t, firstFitByPairs(order, c), FirstFit(order, c), "%d buyers", n)
			}
		})
	}
}

func TestFirstFitConflictsAtExactlyTheDistance(t *testing.T) {
	sites := []Site{{0, Point{0, 0}}, {1, Point{300 * Metre, 400 * Metre}}}
	assert.Equal(t, [][]int{{0}, {1}}, FirstFit([]int{0, 1}, Conflicts{Sites: sites, Distance: 500 * Metre}))
	assert.Equal(t, [][]int{{0, 1}}, FirstFit([]int{0, 1}, Conflicts{Sites: sites, Distance: 500*Metre - 1}))
}

func BenchmarkFirstFit(b *testing.B) {
	for _, c := range []struct {
		buyers int
		side   int64 // metres
	}{{800, 2000}, {80_000, 2000}, {200_000, 2000}, {200_000, 500}, {200_000, 1_000_000}, {200_000, 0}} {
		b.Run(fmt.Sprintf("buyers=%d/side=%dm", c.buyers, c.side), func(b *testing.B) {
			random := rand.New(rand.NewPCG(3, 3))
			conflicts := Conflicts{Sites: scatter(random, c.buyers, 2, c.side*Metre/2), Distance: 500 * Metre}
			order := random.Perm(c.buyers)
			for b.Loop() {
				FirstFit(order, conflicts)
			}
		})
	}
}
