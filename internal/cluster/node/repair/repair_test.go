package repair_test

import (
	"io/fs"
	"math"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/repair"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/testkit/membertest"
	"auctioneer/internal/testkit/memdisk"
	"auctioneer/internal/testkit/protocoltest"
)

const id = "spring"

const (
	alice = iota
	bob
	carol
)

// A scene is alice's folder, with the auction of package protocoltest, and two peers that are down.
type scene struct {
	protocoltest.Documents
	t       *testing.T
	members []*membertest.Member
	folder  repair.Folder
	resumed chan *repair.Finding
}

func inScene(t *testing.T, test func(*testing.T, *scene)) {
	synctest.Test(t, func(t *testing.T) {
		s := &scene{Documents: protocoltest.Load(), t: t, resumed: make(chan *repair.Finding, 1)}
		s.members = membertest.New(t, s.Cluster)
		stored, err := store.Open(memdisk.New(), "alice", 0)
		require.NoError(t, err)
		s.folder = repair.Folder{Store: stored, Cluster: s.Cluster, History: func() protocol.History { return nil }}
		test(t, s)
	})
}

// store writes the auction with one bid and its receipt, as spoil leaves it.
func (s *scene) store(state protocol.State, spoil func(*store.Change)) {
	change := store.Change{
		Auction:   &store.Auction{Announcement: protocoltest.Load().Announcement, State: state},
		Listing:   s.Listing,
		Envelopes: map[uint32]*store.Held{0: {Envelope: s.Bid, Receipted: s.Bid.Rank()}},
	}
	if state.Fixed() {
		change.Auction.Roster = bidtable.Set{bidtable.New(0, s.Bid)}.Digest()
	}
	spoil(&change)
	require.NoError(s.t, s.folder.Write(id, change))
}

func spoilEnvelope(c *store.Change) { c.Envelopes[0].Envelope.Masked++ }

func (s *scene) mend() *repair.Mender {
	m, _, err := repair.Load(s.members[alice].Member, s.folder)
	require.NoError(s.t, err)
	go m.Run(func(a *repair.Finding) { s.resumed <- a })
	return m
}

// A peer is what one of alice's peers shows.
type peer struct {
	state     protocol.State
	document  []byte
	envelopes []protocol.Envelope
}

// start has the peer answer, and gives alice the time to ask it.
func (s *scene) start(member int, p peer) {
	server := s.members[member].Server
	wire.Lookup.Handle(server, func(*wire.Request, wire.LookupRequest) (wire.LookupAnswer, error) {
		return wire.LookupAnswer{Status: wire.AuctionStatus{Announcement: s.Announcement, State: p.state}}, nil
	})
	wire.Follow.Handle(server, func(*wire.Request, wire.FollowRequest) (wire.News, error) {
		return wire.News{State: p.state, Announcement: &s.Announcement}, nil
	})
	wire.Fetch.Handle(server, func(*wire.Request, wire.FetchRequest) (wire.Chunk, error) {
		return wire.Chunk{Size: len(p.document), Data: p.document}, nil
	})
	wire.Envelopes.Handle(server, func(*wire.Request, wire.EnvelopesRequest) ([]protocol.Envelope, error) {
		return p.envelopes, nil
	})
	s.members[member].Serve()
	time.Sleep(3 * membertest.Timing.MaxBackoff)
	synctest.Wait()
}

func (s *scene) forgedOutcome() []byte {
	forged := *s.Outcome
	forged.Notes = []string{"made up"}
	return protocol.Encode(&forged)
}

func TestExamineNamesWhatIsDamaged(t *testing.T) {
	for problem, c := range map[string]struct {
		state protocol.State
		spoil func(*store.Change)
	}{
		"^$":                       {protocol.Bound, func(*store.Change) {}},
		"state and its binding":    {protocol.Open, func(c *store.Change) { c.Auction.State = "unheard of" }},
		"announcement is damaged":  {protocol.Open, func(c *store.Change) { c.Auction.Announcement.Key[0]++ }},
		"order that closed":        {protocol.Closed, func(c *store.Change) { c.Auction.Order = &protocol.Order{} }},
		"list is damaged":          {protocol.Open, func(c *store.Change) { c.Listing = c.Listing[1:] }},
		"this node's receipt is":   {protocol.Open, spoilEnvelope},
		"not the roster that this": {protocol.Bound, func(c *store.Change) { c.Envelopes = nil }},
	} {
		inScene(t, func(t *testing.T, s *scene) {
			s.store(c.state, c.spoil)
			found, err := s.folder.Examine(id)
			require.NoError(t, err)
			require.Regexp(t, problem, found.Problem())
		})
	}
}

func TestAnAuctionIsWithheldUntilAPeerHasTheEnvelopeThatWasPromised(t *testing.T) {
	for _, state := range []protocol.State{protocol.Open, protocol.Bound} {
		inScene(t, func(t *testing.T, s *scene) {
			s.store(state, spoilEnvelope)
			m := s.mend()
			earlier := s.Announcement.Withdraw(protocoltest.Key(protocoltest.FirstBidder), s.Bid.Sequence-1)
			s.start(bob, peer{state: state, envelopes: []protocol.Envelope{earlier}})
			require.ErrorIs(t, m.Withheld("Spring").Reason, protocol.ErrStorage)
			found, err := s.folder.Examine(id)
			require.NoError(t, err)
			require.NotEmpty(t, found.Problem(), "a restart would wait again")

			s.start(carol, peer{state: state, envelopes: []protocol.Envelope{s.Bid}})
			require.Empty(t, m.Cases())
			slot := (<-s.resumed).Table.Slot(0)
			require.Equal(t, s.Bid, slot.Envelope.Envelope)
			require.Equal(t, s.Bid.Rank(), slot.Receipted)
		})
	}
}

func TestADamagedOutcomeIsServedOnlyOnceItIsFetchedAgain(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		s.store(protocol.Cleared, func(c *store.Change) { c.Outcome = s.forgedOutcome() })
		m := s.mend()
		_, _, err := m.Read(id, wire.Outcome, 0, math.MaxInt)
		require.ErrorIs(t, err, protocol.ErrStorage)
		s.start(bob, peer{document: s.forgedOutcome()})
		_, _, err = m.Read(id, wire.Outcome, 0, math.MaxInt)
		require.ErrorIs(t, err, protocol.ErrStorage)

		s.start(carol, peer{document: protocol.Encode(s.Outcome)})
		served, _, err := m.Read(id, wire.Outcome, 0, math.MaxInt)
		require.NoError(t, err)
		require.Equal(t, protocol.Encode(s.Outcome), served)
	})
}

func TestANodeThatLostItsStateTakesOnlyAProvenEnd(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		s.store(protocol.Open, func(c *store.Change) { c.Auction.State = "unheard of" })
		m := s.mend()
		s.start(bob, peer{state: protocol.Cancelled}) // with no order
		require.True(t, m.Withheld(id).Lost())

		s.start(carol, peer{state: protocol.Cleared, document: protocol.Encode(s.Outcome)})
		require.Nil(t, m.Withheld(id))
		record := (<-s.resumed).Record
		require.Equal(t, protocol.Cleared, record.State)
		require.Equal(t, len(s.Outcome.Roster), record.Counted)
	})
}

func TestOrphanedKeysGoOnlyOnceTheEndIsProven(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		held := func(id string) bool {
			_, err := s.folder.Secrets(id)
			if err != nil {
				require.ErrorIs(t, err, fs.ErrNotExist)
			}
			return err == nil
		}
		for _, auction := range []string{id, "live", "earlier"} {
			require.NoError(t, s.folder.PutSecrets(auction, store.Secrets{}))
		}
		known := func(id string) bool { return id == "live" }
		inHistory := func(id string) bool { return id == "earlier" }
		go repair.DeleteOrphanedKeys(s.members[alice].Member, s.folder.Store, known, inHistory)

		s.start(bob, peer{state: protocol.Cleared, document: s.forgedOutcome()})
		require.True(t, held(id))
		require.False(t, held("earlier"))
		s.start(carol, peer{state: protocol.Cleared, document: protocol.Encode(s.Outcome)})
		require.False(t, held(id))
		require.True(t, held("live"))
	})
}
