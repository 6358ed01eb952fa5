package ddsm_test

import (
	"crypto/sha3"
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/testkit/markettest"
)

func TestWrongRulesAreNamed(t *testing.T) {
	for want, change := range map[string]func(*ddsm.Rules){
		"epsilon gives a draw 0.0009":                      func(r *ddsm.Rules) { r.Epsilon = 900_000 },
		"epsilon gives a draw 100.5":                       func(r *ddsm.Rules) { r.Epsilon = 100*ddsm.One + ddsm.One/2 },
		"epsilon gives a draw 0.0005":                      func(r *ddsm.Rules) { r.Epsilon, r.Mechanism = ddsm.MinEpsilon, ddsm.Basic },
		"seller_share is 1:":                               func(r *ddsm.Rules) { r.SellerShare, r.Mechanism = ddsm.One, ddsm.Basic },
		"max_bid must be at least":                         func(r *ddsm.Rules) { r.MaxBid = 0 },
		"max_quote must be at least":                       func(r *ddsm.Rules) { r.MaxQuote = 0 },
		`priority is "age": it must be "random" or "size"`: func(r *ddsm.Rules) { r.Priority = "age" },
		"min_price has no effect":                          func(r *ddsm.Rules) { r.ListMin = 3 },
		"max_price is below min_price":                     func(r *ddsm.Rules) { r.Mechanism, r.ListMin, r.ListMax = ddsm.Single, 3, 2 },
		"min_price is over the limit":                      func(r *ddsm.Rules) { r.Mechanism, r.ListMin = ddsm.Single, ddsm.MaxGroupBid+1 },
		`"single" scores by trades`:                        func(r *ddsm.Rules) { r.Mechanism, r.Utility = ddsm.Single, ddsm.Welfare },
		`split is "some"`:                                  func(r *ddsm.Rules) { r.Split = "some" },
		`utility "welfare" is private`:                     func(r *ddsm.Rules) { r.Utility, r.Calibration = ddsm.Welfare, ddsm.Tight },
	} {
		rules := ddsm.PaperRules(ddsm.One, 50, 100)
		change(&rules)
		_, err := ddsm.NewPlan(rules, 1, [][]int{{0}})
		require.ErrorContains(t, err, want)
	}
}

func TestWrongGroupsAndBidsAreRefused(t *testing.T) {
	rules := ddsm.PaperRules(ddsm.One, 5, 9)
	for _, groups := range [][][]int{{{0}, {}}, {{0}, {0}}, {{1}}, {{-1}}} {
		_, err := ddsm.NewPlan(rules, 1, groups)
		require.Error(t, err, groups)
	}
	_, err := ddsm.NewPlan(rules, ddsm.MaxParticipants, [][]int{{0}})
	require.ErrorContains(t, err, "up to 200000 participants")

	a := markettest.Uniform(t, rules, 1, []int{1}, 1)
	_, err = a.Plan.Run(ddsm.Bids{Sellers: []uint32{1}, Buyers: []uint32{6}}, a.Coins)
	require.ErrorContains(t, err, "buyer 0 is not from 1 to 5")
	_, err = a.Plan.Run(ddsm.Bids{Buyers: []uint32{1}}, a.Coins)
	require.ErrorContains(t, err, "0 sellers, need 1")
	_, err = a.Plan.Run(a.Bids, a.Coins[1:])
	require.ErrorContains(t, err, "bytes of coins")
}

func TestAnEmptySideHasNoDraw(t *testing.T) {
	for _, a := range []markettest.Auction{
		markettest.Uniform(t, ddsm.PaperRules(ddsm.One, 5, 9), 0, []int{2}, 1),
		markettest.Uniform(t, ddsm.PaperRules(ddsm.One, 5, 9), 2, nil, 1),
	} {
		require.Zero(t, a.Plan.CoinBytes())
		require.Zero(t, a.Outcome(t).Prices)
		require.Empty(t, a.Plan.Trades(a.Outcome(t)))
	}
}

func TestTableGivesWayToLevelsPastItsLimits(t *testing.T) {
	for _, c := range []struct {
		maxBid, maxQuote uint32
		trades           int
		want             ddsm.Selector
	}{
		{ddsm.MaxTablePairs, 1, 1, ddsm.Table}, {ddsm.MaxTablePairs + 1, 1, 1, ddsm.Levels},
		{1400, 1400, 500, ddsm.Table}, {1400, 1400, 510, ddsm.Levels},
	} {
		rules := ddsm.PaperRules(ddsm.One, c.maxBid, c.maxQuote)
		rules.Selector = ddsm.Table
		require.Equal(t, c.want, markettest.Uniform(t, rules, c.trades, ones(c.trades), 1).Plan.Selector, c)
	}
}

// Nodes of one protocol version must agree on the ladder and on the use of every
// coin. A change that moves a line of this fixture needs a new version.
func TestVersion1Draws(t *testing.T) {
	bids := ddsm.Bids{Sellers: []uint32{3, 40, 12, 7, 25, 9}, Buyers: []uint32{30, 22, 5, 41, 18, 18, 50, 2, 33}}
	got := map[string]string{}
	for _, rules := range exhaust.AllRules(3*ddsm.One, 50, 40) {
		plan, err := ddsm.NewPlan(rules, len(bids.Sellers), [][]int{{0, 3}, {1, 2, 7}, {4}, {5, 8}, {6}})
		require.NoError(t, err)
		outcome, err := plan.Run(bids, sha3.SumSHAKE128([]byte(exhaust.Name(rules)), plan.CoinBytes()))
		require.NoError(t, err)
		fixture := "draws-v1.txt"
		if rules.Utility == ddsm.Welfare && rules.Split == ddsm.Willing {
			fixture = "draws-welfare-willing-v1.txt"
		} else if rules.Mechanism == ddsm.Single || rules.Priority == ddsm.BySize {
			fixture = "draws-single-size-v1.txt"
		}
		got[fixture] += fmt.Sprintln(exhaust.Name(rules), plan.CoinBytes(), plan.Draws[0].Ladder[5], outcome.Prices, plan.Trades(outcome))
	}
	require.Len(t, got, 3)
	for fixture, lines := range got {
		want, err := os.ReadFile("testdata/" + fixture)
		require.NoError(t, err)
		require.Equal(t, string(want), lines)
	}
}
