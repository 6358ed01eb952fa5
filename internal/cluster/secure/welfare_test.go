package secure_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/markettest"
)

// This fixture binds the circuit of welfare as messages-v4.txt binds the others.
func TestMessagesOfWelfare(t *testing.T) {
	var got strings.Builder
	line := func(name market.Engine, a markettest.Auction) { got.WriteString(shapeOf(t, name, a)) }
	all := slices.DeleteFunc(exhaust.AllRules(ddsm.One, 9, 9), func(r ddsm.Rules) bool { return r.Utility != ddsm.Welfare })
	for _, rules := range all {
		line(market.Replicated, markettest.Uniform(t, rules, 4, []int{3, 1, 2}, 1))
	}
	line(market.Replicated, markettest.Uniform(t, all[0], 260, slices.Repeat([]int{2}, 20), 1))
	line(market.Lattice, markettest.Uniform(t, all[1], 2, []int{1, 1}, 1))
	want, err := os.ReadFile("testdata/messages-welfare-v4.txt")
	require.NoError(t, err)
	require.Equal(t, string(want), got.String())
}

func TestWelfareThatIsTooLargeIsRefused(t *testing.T) {
	rules := ddsm.PaperRules(ddsm.One, 700, 1400)
	rules.Utility = ddsm.Welfare
	a := markettest.Uniform(t, rules, 4, slices.Repeat([]int{2}, 1400), 1)
	for _, name := range []market.Engine{market.Replicated, market.Lattice} {
		_, cost, err := local(t.Context(), name, 3, a.Plan, a.Bids, a.Coins, nil)
		require.ErrorIs(t, err, ddsm.ErrClearOnly)
		require.Zero(t, cost.Ands)
	}
}

// shapeOf is a line of a fixture: a digest of the sizes of all that the parties send.
func shapeOf(t *testing.T, name market.Engine, a markettest.Auction) string {
	shape := sha256.New()
	for _, r := range runTapped(t, name, a, -1, -1, 0) {
		require.NoError(t, r.err)
		require.Equal(t, a.Outcome(t), r.outcome)
		fmt.Fprint(shape, r.sent)
	}
	return fmt.Sprintf("%s %s %d+%d %x\n", name, exhaust.Name(a.Plan.Rules), a.Plan.Buyers, a.Plan.Sellers, shape.Sum(nil)[:12])
}
