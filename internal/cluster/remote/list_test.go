package remote

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/protocoltest"
	"auctioneer/network"
)

// dialRoutes returns a client of three nodes that hold the auction "spring" open,
// and answer further calls as route says.
func dialRoutes(t *testing.T, route func(node int, s *wire.Server, spring wire.AuctionStatus)) *Client {
	cluster := protocoltest.Load().Cluster
	for i := range cluster.Members {
		d := protocoltest.Load()
		server, spring := wire.NewServer(d.Cluster), wire.AuctionStatus{Announcement: d.Announcement, State: protocol.Open}
		always(server, wire.Lookup, wire.LookupAnswer{Status: spring})
		always(server, wire.Fetch, wire.Chunk{Size: len(d.Listing), Data: d.Listing})
		route(i, server, spring)
		host, err := network.NewHost(protocoltest.Key(i), "/ip4/127.0.0.1/tcp/0")
		require.NoError(t, err)
		t.Cleanup(func() { require.NoError(t, host.Close()) })
		server.Serve(t.Context(), host)
		cluster.Members[i].Addrs = host.Addrs()
	}
	c, err := New(cluster, Options{})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, c.Close()) })
	return c
}

func always[Q, A any](s *wire.Server, call wire.Call[Q, A], answer A) {
	call.Handle(s, func(*wire.Request, Q) (A, error) { return answer, nil })
}

func TestAuctionsOfALaterReleaseHideNoOthers(t *testing.T) {
	d := protocoltest.Load()
	newField := wire.Listed{ID: "autumn", Status: protocol.Encode(struct{ Novelty int }{1})}
	listing := &market.Listing{Terms: market.PaperTerms("winter")}
	listing.Terms.Mechanism = "novel"
	proposal, _ := protocol.Propose(d.Cluster, protocoltest.Key(protocoltest.Organiser), listing)
	newValue := wire.NewListed(wire.AuctionStatus{Announcement: protocol.Announcement{Proposal: proposal}, State: protocol.Opening})
	for holders, want := range map[int]string{3: "auction autumn is left out, with 1 more: " + protocol.ErrLaterRelease.Error(), 1: ""} {
		c := dialRoutes(t, func(node int, s *wire.Server, spring wire.AuctionStatus) {
			if node < holders {
				always(s, wire.ListAll, []wire.Listed{newField, wire.NewListed(spring), newValue})
			} else { // a node of the first release
				always(s, wire.List, []wire.AuctionStatus{spring})
			}
		})
		warning := ""
		auctions, err := c.List(t.Context(), func(err error) { warning = err.Error() })
		require.NoError(t, err)
		require.Len(t, auctions, 1)
		require.GreaterOrEqual(t, len(auctions[0].Nodes), 2)
		require.Equal(t, want, warning)
	}
}

func TestOneNodeCannotChangeTheListOrWhoHasBid(t *testing.T) {
	d := protocoltest.Load()
	truth, err := d.Announcement.Proposal.DecodeListing(d.Listing)
	require.NoError(t, err)
	forged := *truth
	forged.Participants = slices.Clone(truth.Participants)
	forged.Participants[0].Key[0] ^= 1
	for name, c := range map[string]struct {
		words [3]market.Standing // nil for a node that does not say
		want  []Bid
	}{
		"outvoted":     {[3]market.Standing{{0b10}, {0b01}, {0b01}}, []Bid{BidStands, NoBid}},
		"another size": {[3]market.Standing{{}, {0b01}, {0b01}}, []Bid{BidStands, NoBid}},
		"two differ":   {[3]market.Standing{{0b11}, {0b01}, nil}, []Bid{BidStands, Unconfirmed}},
		"one alone":    {[3]market.Standing{{0b01}, nil, nil}, []Bid{Unconfirmed, Unconfirmed}},
	} {
		t.Run(name, func(t *testing.T) {
			p, err := dialRoutes(t, func(node int, s *wire.Server, _ wire.AuctionStatus) {
				if node == 0 {
					always(s, wire.Fetch, wire.Chunk{Size: len(d.Listing), Data: protocol.Encode(forged)})
				}
				if c.words[node] != nil {
					always(s, wire.Standing, c.words[node])
				}
			}).Participants(t.Context(), "spring")
			require.NoError(t, err)
			require.Equal(t, truth, p.Listing)
			require.Equal(t, c.want, p.Bids[:2])
			require.Equal(t, slices.Contains(c.want, Unconfirmed), p.Doubt != nil)
		})
	}
}
