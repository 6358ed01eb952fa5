package ledger

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/store"
)

func TestAHaltOfTheFirstReleaseCountsAsAFailedCheck(t *testing.T) {
	require.True(t, CheckFailed(store.Auction{Halt: "computing on shares (party 0 is alice): integrity check failed: party 1 rejects a proof"}))
	require.False(t, CheckFailed(store.Auction{Halt: "1000 attempts broke off during the computation: find out which node ends them"}))
}
