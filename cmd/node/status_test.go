package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/market"
)

func TestStatusSaysWhoReportsEachFailedTrio(t *testing.T) {
	const first, second = "alice, bob and carol", "bob, carol and dave"
	s := clusterStatus{FailedTrios: failedTrios(remote.Auction{Terms: market.PaperTerms("spring"), FailedTrios: []remote.FailedTrio{
		{Nodes: first, Reporter: "alice"}, {Nodes: second, Reporter: "carol"}, {Nodes: first, Reporter: "carol"},
	}})}
	var out strings.Builder
	require.NoError(t, s.print(&out))
	require.Contains(t, out.String(), `
Auction  A check failed among  Reported by
spring   alice, bob and carol  alice, carol
spring   bob, carol and dave   carol
A node cheats or is faulty.`)
}
