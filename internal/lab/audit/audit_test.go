package audit

import (
	"math"
	"slices"
	"testing"
	"testing/cryptotest"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/node"
	"auctioneer/mpc/auction"
)

func requireAllHold(t *testing.T, claims []Claim, err error) {
	t.Helper()
	require.NoError(t, err)
	require.NotEmpty(t, claims)
	for _, claim := range claims {
		require.True(t, claim.Holds, "%+v", claim)
	}
}

// The slow suite of cmd/ddsm runs every topic, and plants faults in the product.
func TestQuickTopicsHold(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	for _, topic := range Topics {
		if slices.Contains([]string{"sealing", "winners"}, topic.Name) {
			t.Run(topic.Name, func(t *testing.T) {
				claims, err := topic.Run(t.Context(), nodes)
				requireAllHold(t, claims, err)
			})
		}
	}
}

func TestACheaterStopsBlindlyOrTooLate(t *testing.T) {
	claims, err := fairnessAt(t.Context(), ddsm.Improved, []stop{{0, 0, []int{1, 2}}, {1, 1, []int{2, 0}}, {2, 3, []int{0}}})
	requireAllHold(t, claims, err)
	require.Contains(t, claims[0].Details, "stopped before the prices       looked in 0 of 1 auctions")
	require.Contains(t, claims[0].Details, "stopped before its signature    looked in 1 of 1 auctions")
}

func TestOneOfFourLooksOrLiesAndStopsNothing(t *testing.T) {
	plots := []plot{{misdeeds[1], 0, node.Certifying, 3}, {misdeeds[2], 3, auction.Sorting, 0}}
	claims, err := sabotage(t.Context(), ddsm.Improved, plots)
	requireAllHold(t, claims, err)
	require.Contains(t, claims[0].Details, "flips bits             a check failed in 1 of 1 auctions")
}

func TestClopperPearsonEnds(t *testing.T) {
	low, high := clopperPearson(0, 20, 0.025)
	require.Zero(t, low)
	require.InDelta(t, 1-math.Pow(0.025, 1.0/20), high, 1e-9)
	low, high = clopperPearson(20, 20, 0.025)
	require.InDelta(t, math.Pow(0.025, 1.0/20), low, 1e-9)
	require.InDelta(t, 1, high, 0)
}

func TestGapFindsOneTellingBit(t *testing.T) {
	var a, b tally
	for i := range 100 {
		a.add([]byte{byte(i), 0x00})
		b.add([]byte{byte(i), 0x40})
	}
	largest, bound := gap(a, b)
	require.InDelta(t, 1, largest, 0)
	require.Less(t, bound, 0.5)
	largest, _ = gap(a, a)
	require.Zero(t, largest)
}
