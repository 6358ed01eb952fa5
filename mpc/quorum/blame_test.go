package quorum

import (
	"testing"
	"testing/cryptotest"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/testkit/blametest"
	"auctioneer/mpc"
)

func TestNoLieGetsAnHonestPartyBlamedAlone(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	lies := []blametest.Lie{
		blametest.Lies["last byte"],
		blametest.Lies["too long"],
		func(msg []byte) []byte { msg[0] ^= 0x20; return msg }, // a point's negative is a point too
	}
	for cheat, lie := range lies {
		caught := blametest.Run(t, 3, cheat, lie, func(link mpc.Link) error {
			_, err := Generate(link, nil)
			return err
		})
		require.Subset(t, caught, []mpc.Step{stepPledges, stepDeals, stepConfirm})
	}
}

// Nodes make the session from each other's nonces, so one can split it.
func TestPartiesLedIntoTwoSessionsDoNotBlameEachOtherAlone(t *testing.T) {
	errs := memlink.Run(t.Context(), 3, func(link mpc.Link) error {
		_, err := Generate(link, []byte{byte(link.Self() % 2)})
		return err
	})
	require.ErrorContains(t, errs[0], "party 1 or party 2 cheated, and this node cannot tell which")
	require.ErrorContains(t, errs[1], "party 0 or party 2 cheated, and this node cannot tell which")
}
