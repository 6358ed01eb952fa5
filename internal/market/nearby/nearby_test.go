package nearby

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

func TestPairsAgreeWithTheGrouping(t *testing.T) {
	// Places are on a lattice, so that many pairs are exactly their reach apart.
	for surface, step := range map[market.Surface]int64{market.Plane: 100 * ddsm.Metre, market.Earth: 1_000_000} {
		random, l := rand.New(rand.NewPCG(1, 2)), &market.Listing{Terms: market.PaperTerms("t")}
		for i := range 60 {
			p := market.Participant{ID: fmt.Sprintf("b%02d", i), Role: market.Buyer, Pool: fmt.Sprint(i % 3), Place: market.Place{On: surface, X: step * random.Int64N(15), Y: step * random.Int64N(15)}}
			if i%2 == 0 {
				p.Radius = market.RadiusOf(50 * ddsm.Metre * random.Int64N(9))
			}
			if l.Participants = append(l.Participants, p); i >= 3 {
				l.Conflicts = append(l.Conflicts, market.Conflict{A: uint32(i - 3), B: uint32(i)})
			}
		}
		var sharing, across []string
		for j, b := range l.Participants {
			for i, a := range l.Participants[:j] {
				two := market.Listing{Terms: l.Terms, Participants: []market.Participant{a, b}}
				two.Participants[1].Pool = a.Pool
				lineups, err := two.Lineups(nil, nil)
				require.NoError(t, err)
				if conflict := len(lineups[0].Groups) == 2; conflict && a.Pool != b.Pool {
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
		all := Sharing(l, 2000)
		assert.Equal(t, slices.Sorted(slices.Values(sharing)), ids(all))
		assert.Equal(t, all[4].Metres, Sharing(l, 5)[4].Metres)
		pairs, more := AcrossPools(l, len(across))
		assert.Equal(t, slices.Sorted(slices.Values(across)), ids(pairs))
		assert.False(t, more)
		_, more = AcrossPools(l, len(across)-1)
		assert.True(t, more)
	}
}

func TestAPairNamesASiteOnce(t *testing.T) {
	north := market.Place{On: market.Earth, Y: int64(ddsm.One)}
	l := market.Listing{Terms: market.PaperTerms("t"), Conflicts: []market.Conflict{{A: 0, B: 3}}, Participants: []market.Participant{
		{ID: "a/1", Role: market.Buyer, Place: north}, {ID: "a/2", Role: market.Buyer, Place: north}, {ID: "a/3", Role: market.Buyer, Place: north},
		{ID: "b", Role: market.Buyer, Place: market.Place{On: market.Earth}},
	}}
	assert.Equal(t, []Pair{{A: "a/2", B: "b", Metres: 111195.08, Reach: 500}}, Sharing(&l, 9))
}

func TestUnderPerSiteABorderPartsNoPair(t *testing.T) {
	at := func(id, site, pool string, x int64) market.Participant {
		place := market.Place{On: market.Plane, X: x * ddsm.Metre}
		return market.Participant{ID: id, Site: site, Role: market.Buyer, Pool: pool, Place: place}
	}
	l := &market.Listing{Terms: market.DefaultTerms("t", ddsm.PerSite), Participants: []market.Participant{
		at("a/1", "a", "West", 0), at("a/2", "a", "West", 0), at("b", "", "East", 600), at("c", "", "East", -700),
	}}
	names := func() (pairs []string) {
		for _, p := range Sharing(l, 9) {
			pairs = append(pairs, p.A+p.B)
		}
		return pairs
	}
	assert.Equal(t, []string{"ab", "ac", "bc"}, names())
	l.Terms.AdjacentDistance = 600 * ddsm.Metre
	assert.Equal(t, []string{"ac", "bc"}, names())
	l.Conflicts = []market.Conflict{{A: 1, B: 3}} // with one of its entries, and so with the site
	assert.Equal(t, []string{"bc"}, names())
}
