package relay_test

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/feed"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/relay"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/ledgertest"
)

const alice, bob = ledgertest.Alice, ledgertest.Bob

var rules ledgertest.Rules

// A scene is alice's relay, and a bob who shows her whatever the test has set.
type scene struct {
	*ledgertest.Sale
	t        *testing.T
	attempts attempts

	news      wire.News
	envelopes bidtable.Set
	outcome   []byte

	mu      sync.Mutex
	fetched []uint32 // the slots that alice has asked for
}

func inScene(t *testing.T, test func(*testing.T, *scene), amendments ...func(*market.Terms)) {
	synctest.Test(t, func(t *testing.T) {
		sale := ledgertest.New(t, 3, amendments...)
		test(t, &scene{Sale: sale, t: t, news: wire.News{State: protocol.Open}})
	})
}

// follow has alice follow bob for a while, and returns what she then holds.
func (s *scene) follow(l *ledger.Ledger) ledger.Contents {
	server := s.Members[bob].Server
	wire.Follow.HandleMembers(server, func(*wire.Request, wire.FollowRequest) (wire.News, error) {
		news := s.news
		news.Entries = s.envelopes.Index()
		return news, nil
	})
	wire.Envelopes.HandleMembers(server, s.page)
	wire.Fetch.Handle(server, func(*wire.Request, wire.FetchRequest) (wire.Chunk, error) {
		return wire.Chunk{Size: len(s.outcome), Data: s.outcome}, nil
	})
	wire.Changes.HandleMembers(server, feed.New(s.Members[bob].Member).Answer)
	s.Members[bob].Serve()

	parts, _ := s.Parts(l, ledgertest.Key{})
	go relay.New(l, parts.Topic(wire.NewsTopic)).Follow(bob, &s.attempts)
	ledgertest.Pass(2 * time.Second)
	return l.Read()
}

func (s *scene) page(_ *wire.Request, request wire.EnvelopesRequest) ([]protocol.Envelope, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.fetched = append(s.fetched, request.Participants...)
	return s.envelopes.Page(request.Participants)
}

func (s *scene) fetchedSlots() []uint32 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.fetched
}

func (s *scene) requireComplaint(cause string) {
	require.Positive(s.t, s.Members[alice].Logged(cause))
}

// attempts note what the relay tells them.
type attempts struct {
	mu      sync.Mutex
	caught  bool
	aborted error
}

func (a *attempts) Hear(_ int, h relay.Heard) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.caught = a.caught || h.Caught
}

func (a *attempts) Abort(cause error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.aborted = cause
}

func (a *attempts) told() (caught bool, aborted error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.caught, a.aborted
}

func (*attempts) Reconsider() {}
func (*attempts) LogWait()    {}
func (*attempts) AwaitIdle()  {}

func TestOnlyHigherEnvelopesAreFetched(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		revised, kept, same, missed := s.Bid(0, 2), s.Bid(1, 2), s.Bid(2, 1), s.Bid(3, 1)
		s.envelopes = s.Set(revised, s.Bid(1, 1), same, missed)
		held := s.follow(s.Open(alice, rules, s.Bid(0, 1), kept, same))

		want := s.Set(revised, kept, same, missed).Digest()
		require.Equal(t, want, held.Table.All().Digest())
		require.Equal(t, want, s.Reload(alice, rules).Read().Table.All().Digest())
		require.Equal(t, []uint32{0, 3}, s.fetchedSlots())
		require.Zero(t, held.Table.Slot(3).Receipted, "a relayed envelope gets no receipt")
		caught, _ := s.attempts.told()
		require.False(t, caught)
	})
}

func TestAForgedEnvelopeIsRefusedAndItsSenderCaught(t *testing.T) {
	for name, forge := range map[string]func(*protocol.Envelope){
		"another price":    func(e *protocol.Envelope) { e.Masked++ },
		"a higher rank":    func(e *protocol.Envelope) { e.Sequence++ },
		"a stranger's key": func(e *protocol.Envelope) { e.Bidder = protocol.KeyOf(ledgertest.Organiser()) },
	} {
		t.Run(name, func(t *testing.T) {
			inScene(t, func(t *testing.T, s *scene) {
				own, forged := s.Bid(0, 1), s.Bid(0, 2).Envelope
				forge(&forged)
				s.envelopes = s.Set(bidtable.New(0, forged))
				held := s.follow(s.Open(alice, rules, own))

				require.Equal(t, s.Set(own).Digest(), held.Table.All().Digest())
				s.requireComplaint("bob relayed a forged envelope")
				caught, _ := s.attempts.told()
				require.True(t, caught)
			})
		})
	}
}

func TestNewsOfASlotBeyondTheListIsMalformed(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		s.envelopes = append(s.Set(), s.Bid(0, 1))
		s.follow(s.Open(alice, rules))
		require.Empty(t, s.fetchedSlots())
		caught, _ := s.attempts.told()
		require.True(t, caught)
	})
}

func TestTheOrganisersCloseIsTaken(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		order := s.Order(protocol.Close)
		s.news = wire.News{State: protocol.Closed, Order: &order}
		s.envelopes = s.Bids()
		held := s.follow(s.Open(alice, rules))
		require.Equal(t, protocol.Closed, held.State)
		require.Equal(t, s.envelopes.Digest(), held.Table.All().Digest(), "the bids that came before it still count")
	})
}

func TestAPeersOwnOrderIsRefused(t *testing.T) {
	for _, action := range []protocol.Action{protocol.Close, protocol.Cancel} {
		inScene(t, func(t *testing.T, s *scene) {
			order := protocol.NewOrder(s.Members[bob].Key, s.Announcement.Proposal, action)
			s.news = wire.News{State: protocol.Closed, Order: &order}
			require.Equal(t, protocol.Open, s.follow(s.Open(alice, rules)).State, action)
			s.requireComplaint(protocol.ErrNotOrganiser.Error())
		})
	}
}

// extendable closes in an hour, or within a day.
func extendable(terms *market.Terms) {
	terms.ClosesAt = time.Now().Add(time.Hour).Unix()
	terms.LatestClose = time.Now().Add(24 * time.Hour).Unix()
}

func TestACloseDoesNotOverrideTheDeadline(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		order := s.Order(protocol.Close)
		s.news = wire.News{State: protocol.Closed, Order: &order}
		s.envelopes = s.Bids()
		held := s.follow(s.Open(alice, rules))
		require.Equal(t, protocol.Open, held.State)
		require.Equal(t, s.envelopes.Digest(), held.Table.All().Digest(), "the rest of the news is still taken")
	}, extendable)
}

func TestOnlyTheOrganisersExtensionIsTaken(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		later := time.Now().Add(2 * time.Hour)
		s.news.Extensions = protocol.Extensions{
			protocol.NewExtension(ledgertest.Organiser(), s.Announcement, later),
			protocol.NewExtension(s.Members[bob].Key, s.Announcement, later.Add(time.Hour)),
		}
		deadline, _ := s.follow(s.Open(alice, rules)).Deadline()
		require.Equal(t, later.Unix(), deadline.Unix())
		s.requireComplaint(protocol.ErrNotOrganiser.Error())
	}, extendable)
}
