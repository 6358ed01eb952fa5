package secure

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/mpc/lattice"
)

func amendable(t testing.TB, terms market.Terms, pools, buyers, sellers int) market.Amended {
	terms.Amendable = true
	m, err := synthetic.GenerateBorders(terms, pools, buyers, sellers, 1)
	require.NoError(t, err)
	for i := range m.Participants {
		m.Participants[i].Key, m.Participants[i].Firm = market.Key{1, byte(i)}, ""
	}
	return market.Amended{Listing: &m.Listing}
}

// lateSites adds sites of one key, a kilometre apart.
func lateSites(a market.Amended, count int, radius int64) market.Amended {
	var m market.Amendment
	for i := range count {
		m.Rows = append(m.Rows, market.Participant{
			ID: fmt.Sprintf("late %05d", i), Role: market.Buyer, Key: market.Key{2}, Pool: a.Listing.Participants[0].Pool,
			Place:  market.Place{On: market.Plane, Y: int64(i) * 1000 * ddsm.Metre},
			Radius: market.RadiusOf(radius * ddsm.Metre),
		})
	}
	return a.Then(a.Next(m))
}

func TestAnAdmissionIsHeldToTheOpeningsLimits(t *testing.T) {
	sites := amendable(t, market.DefaultTerms("t", ddsm.PerSite), 1, 50, 500)
	require.NoError(t, CheckAmended(lateSites(sites, 800, 10)))
	require.ErrorContains(t, CheckAmended(lateSites(sites, 800, 500_000)), "gates, and the limit is")

	terms := market.PaperTerms("t")
	terms.Utility = ddsm.Welfare
	welfare := amendable(t, terms, 0, 12, 4)
	require.NoError(t, CheckAmended(lateSites(welfare, 3, 10)))
	require.ErrorIs(t, CheckAmended(lateSites(welfare, 3000, 10)), ddsm.ErrClearOnly)

	terms = market.DefaultTerms("t", ddsm.Basic)
	terms.Engine, terms.Selector, terms.MaxBid, terms.MaxQuote = market.Lattice, ddsm.Table, 100, 1000
	tables := amendable(t, terms, 500, 30, 7)
	buyers := tables.Listing.Participants[:500*30]
	tables.Listing.Participants = tables.Listing.Participants[len(buyers):]
	require.NoError(t, CheckAmended(tables.Then(market.Amendment{Number: 1, Rows: buyers[:30]})))
	require.ErrorIs(t, CheckAmended(tables.Then(market.Amendment{Number: 1, Rows: buyers})), lattice.ErrTooLarge)
}

func BenchmarkAdmissionToANationwideAuction(b *testing.B) {
	a := amendable(b, market.DefaultTerms("t", ddsm.PerSite), 3233, 30, 7)
	after := lateSites(a, 30, 250)
	for b.Loop() {
		require.NoError(b, a.Check(after.Amendments[0]))
		require.NoError(b, CheckAmended(after))
	}
}
