package wire

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/protocoltest"
)

func TestTheCallsForListsAreUnchanged(t *testing.T) {
	const fixture = "testdata/lists-v1.txt"
	d := protocoltest.Load()
	s := NewServer(d.Cluster)
	var text strings.Builder
	for _, call := range []example{
		exampleOf(s, "list all", ListAll, ListRequest{"autumn"}, []Listed{NewListed(AuctionStatus{Announcement: d.Announcement, State: protocol.Open, Bids: 2})}),
		exampleOf(s, "standing", Standing, StandingRequest{"spring"}, market.Standing{5, 1}),
	} {
		answer, ok := s.answer(&Request{}, call.request)
		require.True(t, ok, call.name)
		fmt.Fprintf(&text, "%s > %x\n%s < %x\n", call.name, call.request, call.name, answer)
	}
	if *update {
		require.NoError(t, os.WriteFile(fixture, []byte(text.String()), 0o600))
	}
	committed, err := os.ReadFile(fixture)
	require.NoError(t, err)
	require.Equal(t, strings.ReplaceAll(string(committed), "\r", ""), text.String())
}

func TestOnlyWhatTheFirstReleaseReadsFitsItsList(t *testing.T) {
	fits := func(change func(*market.Terms)) bool {
		s := AuctionStatus{Announcement: protocoltest.Load().Announcement, State: protocol.Open, Bids: 1, Halted: true, Without: "bob", Waiting: "why"}
		change(&s.Announcement.Proposal.Terms)
		return s.FitsList()
	}
	require.True(t, fits(func(*market.Terms) {}))
	require.True(t, fits(func(t *market.Terms) {
		t.Rules = ddsm.PaperRules(ddsm.One, 1<<32-1, 1)
		t.Mechanism, t.Utility, t.Selector, t.Grouping, t.Engine = ddsm.Basic, ddsm.Welfare, ddsm.Table, market.Random, market.Lattice
	}))
	for name, change := range map[string]func(*market.Terms){
		"description":         func(t *market.Terms) { t.Description = "3550 MHz" },
		"priority":            func(t *market.Terms) { t.Priority = ddsm.BySize },
		"single":              func(t *market.Terms) { t.Mechanism = ddsm.Single },
		"packed":              func(t *market.Terms) { t.Grouping = market.Packed },
		"welfare and willing": func(t *market.Terms) { t.Utility, t.Split = ddsm.Welfare, ddsm.Willing },
	} {
		require.False(t, fits(change), name)
	}
}
