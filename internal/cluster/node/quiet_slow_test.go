//go:build slow

package node_test

import (
	"testing"

	"auctioneer/internal/cluster/protocol"
)

func TestACheatersVotesInAsManyAuctionsAsFitSlowNoOther(t *testing.T) {
	testVotesInMany(t, protocol.MaxLiveAuctions-1)
}
