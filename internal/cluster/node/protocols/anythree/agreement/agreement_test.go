package agreement_test

import (
	"errors"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/protocols/anythree"
	"auctioneer/internal/cluster/node/protocols/anythree/agreement"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/tendermint"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/testkit/ledgertest"
)

const alice, bob, carol, dave = ledgertest.Alice, ledgertest.Bob, ledgertest.Carol, ledgertest.Dave

var rules anythree.Rules

// A scene is the agreements that the test has started. Alice leads the first round.
type scene struct {
	*ledgertest.Sale
	t       *testing.T
	ledgers [tendermint.Nodes]*ledger.Ledger
	holders sync.Map // by member, of functions that find a set by its digest
}

type holder = func(protocol.Digest) (bidtable.Set, error)

func inScene(t *testing.T, test func(*testing.T, *scene)) {
	synctest.Test(t, func(t *testing.T) { test(t, &scene{Sale: ledgertest.New(t, tendermint.Nodes), t: t}) })
}

func (s *scene) serve(member int, gossip func() wire.Gossip, sets holder) {
	s.holders.Store(member, sets)
	wire.Agree.HandleMembers(s.Members[member].Server, func(*wire.Request, wire.AgreeRequest) (wire.Gossip, error) {
		return gossip(), nil
	})
	s.Members[member].Serve()
}

func (s *scene) start(l *ledger.Ledger) *agreement.Agreement {
	parts, peers := s.Parts(l, ledgertest.Key{})
	peers.Sets = func(peer int, digest protocol.Digest) (bidtable.Set, error) {
		sets, _ := s.holders.Load(peer)
		return sets.(holder)(digest)
	}
	a := agreement.New(l, peers, parts.Topic(wire.AgreementTopic))
	l.Changed = func(_, _ protocol.State) { a.Wake() }
	s.ledgers[l.Me.Self] = l
	s.serve(l.Me.Self, a.Gossip, a.Set)
	go a.Run()
	for _, peer := range l.Me.Others() {
		go a.Follow(peer)
	}
	return a
}

// lie has alice show this gossip for ever, and hold these sets.
func (s *scene) lie(gossip wire.Gossip, sets ...bidtable.Set) {
	s.Parts(s.Create(alice, rules), ledgertest.Key{}) // for her feed
	s.serve(alice, func() wire.Gossip { return gossip }, func(digest protocol.Digest) (bidtable.Set, error) {
		for _, set := range sets {
			if set.Digest() == digest {
				return set, nil
			}
		}
		return nil, errors.New("no such set")
	})
}

// asLeader is a member's proposal and both of its votes, in the first round.
func (s *scene) asLeader(member int, value tendermint.Value) (messages []tendermint.Message) {
	group := s.Cluster.Agreement(s.Announcement.Proposal.Digest())
	for _, step := range []tendermint.Step{tendermint.Propose, tendermint.Prevote, tendermint.Precommit} {
		m := tendermint.Message{Step: step, Value: value, ValidRound: -1, Sender: member}
		messages = append(messages, group.Sign(s.Members[member].Key, m))
	}
	return messages
}

func (s *scene) inventory(member, signer int, set bidtable.Set) protocol.Inventory {
	i := protocol.Inventory{Member: member, Envelopes: set.Digest()}
	return i.Signed(s.Members[signer].Key, s.Announcement.Digest())
}

func (s *scene) requireStates(want protocol.State, members ...int) {
	s.t.Helper()
	ledgertest.Pass(10 * time.Second)
	for _, member := range members {
		require.Equal(s.t, want, s.ledgers[member].Read().State, member)
	}
}

func (s *scene) requireRoster(want bidtable.Set, members ...int) {
	s.t.Helper()
	s.requireStates(protocol.Drawing, members...)
	for _, member := range members {
		stored := s.Reload(member, rules).Read()
		require.Equal(s.t, want.Digest(), stored.Roster)
		require.Equal(s.t, want.Digest(), stored.Table.All().Digest())
	}
}

func TestThreeDecideOnEachKeysHighestEnvelopeAndTwoDoNot(t *testing.T) {
	inScene(t, func(_ *testing.T, s *scene) {
		first, revised, other := s.Bid(0, 1), s.Bid(0, 2), s.Bid(1, 1)
		s.start(s.Closed(bob, rules, first))
		s.start(s.Closed(carol, rules, revised))
		s.requireStates(protocol.Closed, bob, carol)
		s.start(s.Closed(dave, rules, first, other))
		s.requireRoster(s.Set(revised, other), bob, carol, dave)

		s.start(s.Open(alice, rules, s.Bid(2, 1)))
		s.requireRoster(s.Set(revised, other), alice)
	})
}

func TestAMotionAtOneNodeCancelsAtAll(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		for _, member := range []int{alice, bob, carol} {
			s.start(s.Open(member, rules))
		}
		s.requireStates(protocol.Open, alice, bob, carol)
		require.NoError(t, s.ledgers[carol].Obey(s.Order(protocol.Cancel)))
		s.requireStates(protocol.Cancelled, alice, bob, carol)
		require.NotEmpty(t, s.ledgers[alice].Read().Order.Decision)
	})
}

func TestNoVoteIsShownThatIsNotOnDisk(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		full := s.Closed(carol, rules)
		s.Stores[carol].Full.Store(true)
		carols := s.start(full)
		s.start(s.Closed(alice, rules))
		bobs := s.start(s.Closed(bob, rules))
		s.requireStates(protocol.Closed, alice, bob, carol)
		sentBy := func(member int, messages []tendermint.Message) []tendermint.Message {
			return slices.DeleteFunc(slices.Clone(messages), func(m tendermint.Message) bool { return m.Sender != member })
		}
		require.Empty(t, sentBy(carol, carols.Gossip().Messages))
		shown := sentBy(bob, bobs.Gossip().Messages)
		require.NotEmpty(t, shown)
		require.Equal(t, shown, sentBy(bob, s.Reload(bob, rules).Read().Agreement.State.Messages))

		s.Stores[carol].Full.Store(false)
		s.requireRoster(s.Set(), alice, bob, carol)
	})
}

func TestALeaderCanNeitherDropABidNorCancel(t *testing.T) {
	type basis = []protocol.Inventory
	for name, lie := range map[string]func(s *scene, empty protocol.Inventory) (tendermint.Value, basis){
		"a cancel that nobody ordered": func(*scene, protocol.Inventory) (tendermint.Value, basis) {
			return protocol.CancelValue(), nil
		},
		"her own inventory alone": func(_ *scene, empty protocol.Inventory) (tendermint.Value, basis) {
			return tendermint.Value(empty.Envelopes), basis{empty}
		},
		"her own inventory thrice": func(_ *scene, empty protocol.Inventory) (tendermint.Value, basis) {
			return tendermint.Value(empty.Envelopes), basis{empty, empty, empty}
		},
		"forged inventories": func(s *scene, empty protocol.Inventory) (tendermint.Value, basis) {
			return tendermint.Value(empty.Envelopes), basis{empty, s.inventory(bob, alice, s.Set()), s.inventory(carol, alice, s.Set())}
		},
	} {
		t.Run(name, func(t *testing.T) {
			inScene(t, func(_ *testing.T, s *scene) {
				empty := s.inventory(alice, alice, s.Set())
				value, basis := lie(s, empty)
				s.lie(wire.Gossip{Messages: s.asLeader(alice, value), Inventory: &empty, Basis: basis}, s.Set())
				counted := s.Bid(0, 1) // with receipts from alice, bob and carol
				s.start(s.Closed(bob, rules, counted))
				s.start(s.Closed(carol, rules, counted))
				s.start(s.Closed(dave, rules))
				s.requireRoster(s.Set(counted), bob, carol, dave)
			})
		})
	}
}
