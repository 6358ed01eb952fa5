package protocols_test

import (
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/opening"
	"auctioneer/internal/cluster/node/protocols"
	"auctioneer/internal/cluster/node/protocols/allnodes"
	"auctioneer/internal/cluster/node/protocols/anythree"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/ledgertest"
)

func TestOnlyFourReplicatedNodesGoOnWithoutOne(t *testing.T) {
	for name, c := range map[string]struct {
		nodes   int
		engine  market.Engine
		rules   opening.Rules
		auction protocols.Auction
	}{
		"three replicated": {3, market.Replicated, allnodes.Rules{}, new(allnodes.Auction)},
		"four replicated":  {4, market.Replicated, anythree.Rules{}, new(anythree.Auction)},
		"three on lattice": {3, market.Lattice, allnodes.Rules{}, new(allnodes.Auction)},
		"four on lattice":  {4, market.Lattice, allnodes.Rules{}, new(allnodes.Auction)},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := ledgertest.New(t, c.nodes, func(terms *market.Terms) { terms.Engine = c.engine })
				chosen := protocols.Of(s.Cluster, s.Announcement.Proposal)
				require.IsType(t, c.rules, chosen.Rules)
				parts, _ := s.Parts(s.Create(ledgertest.Alice, chosen.Rules), ledgertest.Key{})
				require.IsType(t, c.auction, chosen.New(parts))
			})
		})
	}
}

func TestACallOfOneProtocolDoesNotFindAnAuctionOfTheOther(t *testing.T) {
	find := protocols.Finder(func(string) (protocols.Auction, error) { return new(allnodes.Auction), nil })
	_, err := find.Set(ledgertest.ID, protocol.Digest{})
	require.ErrorIs(t, err, protocol.ErrUnknownAuction)
}

func TestAFindersOwnErrorIsKept(t *testing.T) {
	find := protocols.Finder(func(string) (protocols.Auction, error) { return nil, protocol.ErrStorage })
	_, err := find.Set(ledgertest.ID, protocol.Digest{})
	require.ErrorIs(t, err, protocol.ErrStorage)
}
