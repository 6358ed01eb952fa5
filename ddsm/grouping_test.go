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

// conflictByPairs is the definition of a conflict, in big numbers.
func conflictByPairs(c Conflicts) func(a, b int) bool {
	at, diameter, listed := map[int]Point{}, map[int]int64{}, map[[2]int]bool{}
	for _, s := range c.Sites {
		at[s.Buyer], diameter[s.Buyer] = s.At, c.Distance
	}
	for _, r := range c.Radii {
		diameter[r.Buyer] = 2 * r.Length
	}
	for _, pair := range c.Pairs {
		listed[pair] = true
	}
	return func(a, b int) bool {
		if listed[[2]int{a, b}] || listed[[2]int{b, a}] {
			return true
		}
		p, hasP := at[a]
		q, hasQ := at[b]
		var sum, d big.Int
		for axis := range p {
			sum.Add(&sum, d.Mul(d.SetInt64(2*(p[axis]-q[axis])), &d))
		}
		twice := diameter[a] + diameter[b]
		if c.Curved {
			twice = 2 * Chord((twice+1)/2)
		}
		return hasP && hasQ && sum.Cmp(d.Mul(d.SetInt64(twice), &d)) <= 0
	}
}

// firstFitByPairs is first-fit as defined, asking about one pair at a time.
func firstFitByPairs(order []int, c Conflicts) [][]int {
	conflict := conflictByPairs(c)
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

// withRadii gives most sites a radius: up to widest, of any order of magnitude, or 0.
func withRadii(random *rand.Rand, c Conflicts, widest int64) Conflicts {
	for _, s := range c.Sites {
		if random.IntN(4) > 0 {
			c.Radii = append(c.Radii, Radius{s.Buyer, random.Int64N(widest+1) >> random.IntN(12)})
		}
	}
	return c
}

// overEarth scatters sites up to the given angle from one place.
func overEarth(random *rand.Rand, n int, angle Nano) []Site {
	sites := scatter(random, n, 2, int64(angle))
	for i, s := range sites {
		sites[i].At = OnEarth(Nano(s.At[0]/2), 170*One+Nano(s.At[1]))
	}
	return sites
}

func TestFirstFitWithRadiiMatchesItsDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	const n = 200
	for i, c := range []Conflicts{
		{Sites: scatter(random, n, 2, 5), Distance: 3},
		{Sites: scatter(random, n, 2, 1000*Metre), Distance: 500*Metre + 1},
		{Sites: scatter(random, n, 3, MaxCoordinate), Distance: MaxCoordinate},
		{Sites: overEarth(random, n, 100), Distance: 7, Curved: true},
		{Sites: overEarth(random, n, 2*One), Distance: 80_000*Metre + 1, Curved: true},
		{Sites: overEarth(random, n, 180*One), Distance: 15_000_000 * Metre, Curved: true},
	} {
		c.Sites = c.Sites[5:]
		c = withRadii(random, c, c.Distance)
		order := random.Perm(n)
		require.Equal(t, firstFitByPairs(order, c), FirstFit(order, c), "case %d", i)
	}
}

func TestConflictsAtExactlyTheSumOfTheRadii(t *testing.T) {
	for name, c := range map[string]struct {
		distance int64
		radii    []Radius
		reach    int64
	}{
		"both given":            {900, []Radius{{0, 30}, {1, 12}}, 42},
		"both 0":                {900, []Radius{{0, 0}, {1, 0}}, 0},
		"one missing":           {900, []Radius{{1, 0}}, 450},
		"one missing, odd":      {901, []Radius{{1, 10}}, 460},
		"both missing, and odd": {901, nil, 901},
	} {
		for apart, groups := range map[int64]int{c.reach: 2, c.reach + 1: 1} {
			conflicts := Conflicts{Sites: []Site{{0, Point{}}, {1, Point{apart}}}, Distance: c.distance, Radii: c.radii}
			assert.Len(t, FirstFit([]int{0, 1}, conflicts), groups, name)
			assert.Len(t, Packed(2, 1, conflicts), groups, name)
		}
	}
}

func TestTouchOnEarthIsTheChordExactly(t *testing.T) {
	random, f := rand.New(rand.NewPCG(5, 5)), siteMap{curved: true}
	for range 20_000 {
		arc := random.Int64N(MaxCoordinate) >> random.IntN(40)
		require.True(t, f.touch(square(Chord(arc)), 2*arc), arc)
		require.False(t, f.touch(square(Chord(arc)+1), 2*arc), arc)
		require.LessOrEqual(t, Chord(arc), Chord(arc+1))
	}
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
