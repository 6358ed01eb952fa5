package market

import (
	"encoding/json"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/mpc"
)

func lineupOf(t *testing.T, l *Listing, standing []bool, beacon string) *Lineup {
	r, err := l.Lineup(standing, []byte(beacon))
	require.NoError(t, err)
	return r
}

func TestLineupDropsTheSilentBeforeGrouping(t *testing.T) {
	assert.Equal(t, [][]string{{"a", "c"}, {"b", "d"}}, lineupOf(t, testListing(), nil, "").GroupIDs())
	assert.Equal(t, [][]string{{"b", "d"}, {"c"}}, lineupOf(t, testListing(), []bool{false, true, true, true, true, true}, "").GroupIDs())

	r := lineupOf(t, testListing(), []bool{true, false, false, true, false, true}, "")
	assert.Equal(t, [][]string{{"a"}, {"d"}}, r.GroupIDs(), "the listed conflict holds")
	assert.Equal(t, ddsm.Bids{Sellers: []uint32{6}, Buyers: []uint32{1, 4}}, r.Bids([]uint32{1, 2, 3, 4, 5, 6}))
}

func TestLineupMeasuresAlongTheEarth(t *testing.T) {
	l := testListing()
	l.Conflicts, l.Participants = nil, l.Participants[:2]
	l.Participants[0].Place = Place{On: Earth, X: int64(175 * ddsm.One)}
	l.Participants[1].Place = Place{On: Earth, X: int64(-175 * ddsm.One)}
	for metres, groups := range map[int64]int{1_111_950: 1, 1_111_951: 2} { // ten degrees of the equator
		l.Terms.ConflictDistance = metres * ddsm.Metre
		assert.Len(t, lineupOf(t, l, nil, "").Groups, groups)
	}
}

// The orders were computed apart from this package, from the documented hash.
func TestRandomOrderFollowsTheBeacon(t *testing.T) {
	l := testListing()
	l.Terms.Grouping, l.Conflicts = Random, nil
	_, err := l.Lineup(nil, nil)
	require.ErrorContains(t, err, "needs a beacon")
	assert.Equal(t, []int{0, 2, 1, 3}, lineupOf(t, l, nil, "1").order([]byte("1")))
	assert.Equal(t, [][]int{{0, 2}, {1, 3}}, lineupOf(t, l, nil, "1").Groups)
	assert.Equal(t, []int{0, 1, 3, 2}, lineupOf(t, l, nil, "7").order([]byte("7")))
	assert.Equal(t, [][]int{{0, 3}, {1}, {2}}, lineupOf(t, l, nil, "7").Groups)
}

func TestOutcomeMatchesItsFixture(t *testing.T) {
	outcome := lineupOf(t, testListing(), nil, "").Outcome(ddsm.Outcome{
		Prices: ddsm.Prices{Selling: 2500, Group: 2601}, Sellers: []bool{false, true}, Buyers: []bool{false, true, false, true},
	})
	outcome.Cost = NewCost(1500*time.Millisecond, mpc.Cost{Rounds: 2, Ands: 3, BytesSent: 4})
	fixture, err := os.ReadFile("testdata/outcome-v1.json")
	require.NoError(t, err)
	var stored Outcome
	require.NoError(t, json.Unmarshal(fixture, &stored))
	assert.Equal(t, outcome, stored)
	written, err := json.Marshal(outcome)
	require.NoError(t, err)
	assert.JSONEq(t, string(fixture), string(written))
}

func TestOutcomeOfAnEmptySide(t *testing.T) {
	r := lineupOf(t, testListing(), []bool{false, false, false, false, true, true}, "")
	written, err := json.Marshal(r.Outcome(r.Plan.NoTrade()))
	require.NoError(t, err)
	assert.JSONEq(t, `{"version":1,"auction":"t","currency":"EUR","selling_price":null,"group_price":null,"groups":[],"trades":[]}`, string(written))
}

func TestOutcomeSaysWhenTableGaveWay(t *testing.T) {
	for maxBid, notes := range map[uint32]int{5: 0, 500_000: 1} {
		l := testListing()
		l.Terms.Selector, l.Terms.MaxBid = ddsm.Table, maxBid
		r := lineupOf(t, l, nil, "")
		result, err := r.Plan.Run(r.Bids([]uint32{1, 1, 1, 1, 1, 1}), make([]byte, r.Plan.CoinBytes()))
		require.NoError(t, err)
		assert.Len(t, r.Outcome(result).Notes, notes)
	}
}

// The chords of the two radii add up to 1 km more than the chord of their sum.
func TestLineupAddsRadiiAlongTheEarth(t *testing.T) {
	l := testListing()
	l.Conflicts, l.Participants, l.Terms.ConflictDistance = nil, l.Participants[:2], 1_000_000*ddsm.Metre
	l.Participants[0].Place = Place{On: Earth}
	l.Participants[1].Place = Place{On: Earth, X: int64(10 * ddsm.One)}
	for metres, groups := range map[int64]int{0: 1, 611_950: 1, 611_951: 2} {
		l.Participants[1].Radius = RadiusOf(metres * ddsm.Metre)
		assert.Len(t, lineupOf(t, l, nil, "").Groups, groups)
	}
}
