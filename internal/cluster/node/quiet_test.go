package node_test

import (
	"context"
	"crypto/ed25519"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/tendermint"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/internal/testkit/memdisk"
	"auctioneer/internal/testkit/memnet"
	"auctioneer/network"
)

// A countingHost counts the bytes that its node writes.
type countingHost struct {
	wire.Host
	written *atomic.Int64
}

type countingStream struct {
	network.Stream
	written *atomic.Int64
}

func (s countingStream) Write(b []byte) (int, error) {
	s.written.Add(int64(len(b)))
	return s.Stream.Write(b)
}

func (h countingHost) Dial(ctx context.Context, to network.Peer, protocol string) (network.Stream, error) {
	s, err := h.Host.Dial(ctx, to, protocol)
	if err != nil {
		return nil, err
	}
	return countingStream{s, h.written}, nil
}

func (h countingHost) Handle(protocol string, serve func(network.Stream, ed25519.PublicKey)) {
	h.Host.Handle(protocol, func(s network.Stream, from ed25519.PublicKey) { serve(countingStream{s, h.written}, from) })
}

// counting runs a test in virtual time, at the real timing. It counts what alice writes.
func counting(t *testing.T, nodes int, test func(t *testing.T, w *world, written *atomic.Int64)) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		engines := []market.Engine{market.Replicated}
		w := newWorld(t, loopback.Options{Nodes: nodes, Engines: engines, Network: new(memnet.Network).NewHost})
		written := new(atomic.Int64)
		w.configure = func(member int, config *node.Config) {
			config.Timing, config.Disk = node.Timing{}, memdisk.New()
			if member == alice {
				config.Host = countingHost{config.Host, written}
			}
		}
		test(t, w.startAll(), written)
	})
}

// openSmall opens auctions of three entries, which close in a week.
func openSmall(ctx context.Context, t testing.TB, c *loopback.Cluster, prefix string, count int) (all []protocol.Announcement) {
	for i := range count {
		terms := market.PaperTerms(fmt.Sprint(prefix, i))
		terms.ClosesAt = time.Now().AddDate(0, 0, 7).Unix()
		m, err := synthetic.Generate(terms, 2, 1, 1)
		require.NoError(t, err)
		announcement, _, err := c.Open(ctx, &m.Listing)
		require.NoError(t, err)
		all = append(all, announcement)
	}
	return all
}

// atRest is what is written in twenty seconds, once things have settled.
func atRest(written *atomic.Int64) int64 {
	time.Sleep(10 * time.Second)
	before := written.Load()
	time.Sleep(20 * time.Second)
	return written.Load() - before
}

func TestIdleAuctionsAddNoTraffic(t *testing.T) {
	for _, nodes := range []int{3, 4} {
		t.Run(fmt.Sprint("nodes=", nodes), func(t *testing.T) {
			counting(t, nodes, func(t *testing.T, w *world, written *atomic.Int64) {
				without := atRest(written)
				openSmall(w.ctx, t, w.Cluster, "idle-", 10)
				require.InEpsilon(t, without, atRest(written), 0.06, "one look more or less at each peer")
			})
		})
	}
}

// voteInAll puts a false dave in place, who shows one vote in each auction, and only to bob.
// It returns once bob has fetched them all.
func voteInAll(w *world, auctions []protocol.Announcement) {
	votes := map[string]tendermint.Message{}
	var changes []wire.Change
	for _, a := range auctions {
		vote := tendermint.Message{Step: tendermint.Prevote, Value: tendermint.Value{1}, ValidRound: -1, Sender: dave}
		votes[a.Proposal.Terms.ID] = w.Agreement(a.Proposal.Digest()).Sign(w.Configs[dave].Key, vote)
		changes = append(changes, wire.Change{Auction: a.Proposal.Terms.ID, Topic: wire.AgreementTopic, Announced: true})
	}
	server, asDave, serve := w.impersonate(dave)
	var voting atomic.Bool
	wire.Changes.Handle(server, func(r *wire.Request, request wire.ChangesRequest) (page wire.ChangesPage, _ error) {
		if r.Member != bob || !voting.Load() {
			wire.Pause(w.ctx, time.Second)
			return page, nil
		}
		from := int(request.Since.Changes) % len(changes)
		page.Changes = changes[from:min(len(changes), from+wire.PageChanges)] // without end
		page.Cursor.Changes = uint64(from + len(page.Changes))
		wire.Pause(w.ctx, 100*time.Millisecond)
		return page, nil
	})
	wire.Agree.Handle(server, func(r *wire.Request, request wire.AgreeRequest) (gossip wire.Gossip, _ error) {
		if vote, has := votes[request.Auction]; has && r.Member == bob && voting.Load() {
			gossip.Messages = append(gossip.Messages, vote)
		}
		return gossip, nil
	})
	wire.Follow.Handle(server, func(*wire.Request, wire.FollowRequest) (wire.News, error) {
		return wire.News{State: protocol.Open}, nil
	})
	serve()
	time.Sleep(5 * time.Second)
	voting.Store(true)
	time.Sleep(3*time.Second + time.Duration(len(votes))*20*time.Millisecond) // bob paces his fetches
	for id, vote := range votes {
		gossip, err := wire.Agree.Do(w.ctx, asDave, bob, wire.AgreeRequest{Auction: id})
		require.NoError(w.t, err)
		require.Equal(w.t, []tendermint.Message{vote}, gossip.Messages)
	}
}

func testVotesInMany(t *testing.T, auctions int) {
	counting(t, 4, func(t *testing.T, w *world, _ *atomic.Int64) {
		m := generate(t, market.PaperTerms("spring"))
		announcement, keys, err := w.Open(w.ctx, &m.Listing)
		require.NoError(t, err)
		require.NoError(t, w.Bid(w.ctx, announcement, keys, m.Prices, nil))
		others := openSmall(w.ctx, t, w.Cluster, "other-", auctions)
		voteInAll(w, others)

		gossip, err := wire.Agree.Do(w.ctx, w.callerWith(w.Configs[carol].Key), alice, wire.AgreeRequest{Auction: "other-0"})
		require.NoError(t, err)
		require.Empty(t, gossip.Messages, "an honest node is made to fetch a lone vote from another")

		start := time.Now()
		order := protocol.NewOrder(w.OrganiserKey, announcement.Proposal, protocol.Close)
		_, err = wire.Order.Do(w.ctx, w.caller, alice, order)
		require.NoError(t, err)
		for _, honest := range protocol.Trio(dave) {
			_, err := w.Nodes[honest].Await(w.ctx, "spring", protocol.Cleared)
			require.NoError(t, err)
		}
		require.Less(t, time.Since(start), time.Second, "in virtual time")
	})
}

func TestACheatersVotesSlowNoOtherAuction(t *testing.T) { testVotesInMany(t, 8) }

func TestALeadersInvitationsArePacedApartFromTheOthers(t *testing.T) {
	onFour(t, func(t *testing.T, w *world) {
		s := w.open(market.PaperTerms("spring")).bidAll()
		_, asDave, _ := w.impersonate(dave)
		refused := 0
		for range 300 {
			_, err := wire.Invite.Do(w.ctx, asDave, bob, wire.Invitation{Auction: "other", Parties: protocol.Trio(carol)})
			if strings.Contains(err.Error(), "too many invitations") {
				refused++
			}
		}
		require.Equal(t, 300-256, refused)
		s.close().cleared()
		require.Zero(t, w.Nodes[alice].Counters().FailedAttempts)
	})
}

func TestAPeerOfAnEarlierReleaseIsNamedAndNotTakenForLost(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		w.stop(carol)
		host := w.listen(carol)
		wire.NewServer(w.Cluster.Cluster).Serve(w.ctx, host)
		w.awaitLog("alice: cannot follow a peer.*carol runs an earlier release than alice")
		require.NoError(t, s.tell(alice, protocol.Close))
		require.ErrorContains(t, s.ask(alice, carol), "carol still answers")
		require.NoError(t, host.Close())
		w.start(carol)
		s.cleared()
	})
}

// The organiser's first terms had a deadline that had passed, and dave has kept them.
func TestAPeerCannotUseUpAnIDWithARefusedProposal(t *testing.T) {
	for _, cancelled := range []bool{false, true} {
		t.Run(fmt.Sprint("cancelled=", cancelled), func(t *testing.T) {
			onFour(t, func(t *testing.T, w *world) {
				terms := market.PaperTerms("spring")
				terms.ClosesAt = time.Now().Add(time.Second).Unix()
				m := generate(t, terms)
				for i := range m.Participants {
					m.Participants[i].Key = protocol.KeyOf(loopback.NewKey())
				}
				proposal, encoded := protocol.Propose(w.Cluster.Cluster, w.OrganiserKey, &m.Listing)
				_, stream, err := wire.Upload.Open(w.ctx, w.organiser, dave, proposal, encoded)
				require.NoError(t, err)
				require.NoError(t, stream.Close())
				time.Sleep(20 * time.Second)
				_, err = w.Nodes[alice].Auction("spring")
				require.ErrorIs(t, err, protocol.ErrUnknownAuction)

				if cancelled {
					_, _ = wire.Order.Do(w.ctx, w.caller, dave, protocol.NewOrder(w.OrganiserKey, proposal, protocol.Cancel))
					w.awaitLog("dave: auction is cancelled")
				} else {
					w.stop(dave)
					w.open(market.PaperTerms("spring")).bidAll().close().cleared()
				}
			})
		})
	}
}

// The organiser's own program would refuse it, so the list goes straight to the node.
func TestANodeRefusesAListThatSomeRosterMakesTooLarge(t *testing.T) {
	onFour(t, func(t *testing.T, w *world) {
		terms := market.DefaultTerms("many", ddsm.Basic)
		terms.Selector, terms.MaxBid, terms.MaxQuote = ddsm.Table, 100, 1000
		m, err := synthetic.GeneratePools(terms, 500, 30, 7, 1)
		require.NoError(t, err)
		m.Terms.Engine = market.Lattice
		for i := range m.Participants {
			m.Participants[i].Key, m.Participants[i].Firm = protocol.KeyOf(w.OrganiserKey), "one firm"
		}
		proposal, encoded := protocol.Propose(w.Cluster.Cluster, w.OrganiserKey, &m.Listing)
		_, _, err = wire.Upload.Open(w.ctx, w.organiser, dave, proposal, encoded)
		require.ErrorContains(t, err, "depending on who bids")
		require.Empty(t, w.Nodes[dave].Auctions())
	})
}
