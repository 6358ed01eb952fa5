package secure

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/mpc/lattice"
)

// spent is what a roster takes of the lattice engine, apart from the padding of matrices.
func spent(t require.TestingT, l *market.Listing, standing []bool, beacon []byte) int64 {
	lineups, err := l.Lineups(standing, beacon)
	require.NoError(t, err)
	all, err := count(lineups.Plans(), l.Terms.Disclosure == market.Private, 1<<62)
	require.NoError(t, err)
	return all.ands + all.terms
}

func anyListing(t *rapid.T, rules ddsm.Rules) *market.Listing {
	terms := market.DefaultTerms("any", rules.Mechanism)
	terms.Rules = rules
	terms.Epsilon = rapid.SampledFrom([]ddsm.Nano{ddsm.One, ddsm.One / 100, 20 * ddsm.One}).Draw(t, "epsilon")
	ranges, sizes := []uint32{9, 1, 2, 64, 5000, 1<<32 - 1}, []int{7, 1, 2, 16, 17, 33, 70, 300}
	if rules.Selector == ddsm.Table || rules.Utility == ddsm.Welfare {
		ranges, sizes = ranges[:4], sizes[:7]
	}
	terms.MaxBid = rapid.SampledFrom(ranges).Draw(t, "max bid")
	terms.MaxQuote = rapid.SampledFrom(ranges).Draw(t, "max quote")
	terms.ConflictDistance = rapid.SampledFrom([]int64{500, 1, 1500, 3000}).Draw(t, "metres") * ddsm.Metre
	terms.Grouping = rapid.SampledFrom([]market.Grouping{market.FirstFit, market.Packed, market.Random}).Draw(t, "grouping")
	if rapid.Bool().Draw(t, "private") {
		terms.Disclosure = market.Private
	}
	buyers := rapid.SampledFrom(sizes).Draw(t, "buyers")
	sellers := rapid.SampledFrom(sizes).Draw(t, "sellers")
	m, err := synthetic.Generate(terms, buyers, sellers, rapid.Uint64().Draw(t, "seed"))
	require.NoError(t, err)
	if m.CheckWelfare() != nil {
		t.Skip("no node takes it")
	}
	return &m.Listing
}

func someOf(n int, share float64, random *rand.Rand) []bool {
	standing := make([]bool, n)
	for i := range standing {
		standing[i] = random.Float64() < share
	}
	return standing
}

func TestNoRosterCostsMoreThanTheBound(t *testing.T) {
	all := exhaust.SharedRules(ddsm.One, 1, 1)
	markettest.Check(t, markettest.Scaled(60, 3000), func(t *rapid.T) {
		l := anyListing(t, rapid.SampledFrom(all).Draw(t, "rules"))
		bound, err := worstProducts(l)
		require.NoError(t, err)
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "roster"), 0))
		for _, share := range []float64{1, 0.9, 0.5} {
			standing := someOf(len(l.Participants), share, random)
			require.LessOrEqual(t, spent(t, l, standing, []byte{byte(random.Int())}), bound)
		}
	})
}

// The first site keeps two groups apart, which merge once it stays away.
func TestTheBoundCoversGroupsThatMerge(t *testing.T) {
	terms := market.DefaultTerms("merge", ddsm.Basic)
	terms.Selector, terms.ConflictDistance, terms.MaxBid = ddsm.Table, 0, 200
	m, err := synthetic.Generate(terms, 12, 1, 1)
	require.NoError(t, err)
	l := &m.Listing
	var buyers []uint32
	for i, p := range l.Participants {
		if p.Role == market.Buyer {
			buyers = append(buyers, uint32(i))
		}
	}
	for _, other := range buyers[6:] {
		l.Conflicts = append(l.Conflicts, market.Conflict{A: buyers[0], B: other})
	}
	standing := someOf(len(l.Participants), 1, rand.New(rand.NewPCG(1, 1)))
	everyone := spent(t, l, standing, nil)
	standing[buyers[0]] = false
	merged := spent(t, l, standing, nil)
	require.Greater(t, merged, everyone*5/4)

	bound, err := worstProducts(l)
	require.NoError(t, err)
	require.LessOrEqual(t, merged, bound)
	require.Less(t, bound, 3*merged)
}

func TestOnlyTheLatticeEngineRefusesManyTables(t *testing.T) {
	terms := market.DefaultTerms("many", ddsm.Basic)
	terms.Selector, terms.MaxBid, terms.MaxQuote = ddsm.Table, 100, 1000
	m, err := synthetic.GeneratePools(terms, 500, 30, 7, 1)
	require.NoError(t, err)
	require.NoError(t, CheckListing(&m.Listing))
	m.Terms.Engine = market.Lattice
	require.ErrorIs(t, CheckListing(&m.Listing), lattice.ErrTooLarge)
}
