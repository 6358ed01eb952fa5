package market

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
)

func TestPairsAgreeWithTheGrouping(t *testing.T) {
	// Places are on a lattice, so that many pairs are exactly their reach apart.
	for surface, step := range map[Surface]int64{Plane: 100 * ddsm.Metre, Earth: 1_000_000} {
		random, l := rand.New(rand.NewPCG(1, 2)), &Listing{Terms: PaperTerms("t")}
		for i := range 60 {
			p := Participant{ID: fmt.Sprintf("b%02d", i), Role: Buyer, Pool: fmt.Sprint(i % 3), Place: Place{On: surface, X: step * random.Int64N(15), Y: step * random.Int64N(15)}}
			if i%2 == 0 {
				p.Radius = RadiusOf(50 * ddsm.Metre * random.Int64N(9))
			}
			if l.Participants = append(l.Participants, p); i >= 3 {
				l.Conflicts = append(l.Conflicts, Conflict{A: uint32(i - 3), B: uint32(i)})
			}
		}
		var sharing, across []string
		for j, b := range l.Participants {
			for i, a := range l.Participants[:j] {
				two := Listing{Terms: l.Terms, Participants: []Participant{a, b}}
				two.Participants[1].Pool = a.Pool
				rosters, err := two.Rosters(nil, nil)
				require.NoError(t, err)
				if conflict := len(rosters[0].Groups) == 2; conflict && a.Pool != b.Pool {
					across = append(across, a.ID+b.ID)
				} else if !conflict && a.Pool == b.Pool && j != i+3 {
					sharing = append(sharing, a.ID+b.ID)
				}
			}
		}
		ids := func(pairs []Pair) (ids []string) {
			for i, p := range pairs {
				assert.LessOrEqual(t, pairs[max(0, i-1)].Metres, p.Metres)
				ids = append(ids, p.A+p.B)
			}
			return slices.Sorted(slices.Values(ids))
		}
		all := l.NearestSharing(2000)
		assert.Equal(t, slices.Sorted(slices.Values(sharing)), ids(all))
		assert.Equal(t, all[4].Metres, l.NearestSharing(5)[4].Metres)
		pairs, more := l.AcrossPools(len(across))
		assert.Equal(t, slices.Sorted(slices.Values(across)), ids(pairs))
		assert.False(t, more)
		_, more = l.AcrossPools(len(across) - 1)
		assert.True(t, more)
	}
}

func TestAPairNamesASiteOnce(t *testing.T) {
	north := Place{On: Earth, Y: int64(ddsm.One)}
	l := Listing{Terms: PaperTerms("t"), Conflicts: []Conflict{{A: 0, B: 3}}, Participants: []Participant{
		{ID: "a/1", Role: Buyer, Place: north}, {ID: "a/2", Role: Buyer, Place: north}, {ID: "a/3", Role: Buyer, Place: north},
		{ID: "b", Role: Buyer, Place: Place{On: Earth}},
	}}
	assert.Equal(t, []Pair{{A: "a/2", B: "b", Metres: 111195.08, Reach: 500}}, l.NearestSharing(9))
}
