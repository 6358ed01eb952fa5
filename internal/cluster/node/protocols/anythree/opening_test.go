package anythree_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/protocols/anythree"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/ledgertest"
)

// serveKeys has the ledger's member answer the calls that make the share keys.
func serveKeys(s *ledgertest.Sale, l *ledger.Ledger) {
	member := l.Me.Self
	opener, auctions := s.Opener(member, rules)
	auctions.Add(l)
	anythree.Route(s.Members[member].Server, opener, nil)
	s.Members[member].Serve()
}

// offerKeys has a member give the keys at these places to any peer, and say that it lacks its own.
func offerKeys(s *ledgertest.Sale, member int, places ...int) {
	var held wire.HeldKeys
	for _, place := range places {
		held.Keys[place] = &wire.HeldKey{Key: s.ShareKeys[place].Bytes()}
	}
	wire.ShareKeys.HandleMembers(s.Members[member].Server, func(*wire.Request, protocol.Announcement) (wire.HeldKeys, error) {
		return held, nil
	})
	s.Members[member].Serve()
}

func TestNoPeerIsGivenItsOwnKeyUnderAnyPlace(t *testing.T) {
	onFour(t, func(t *testing.T, s *ledgertest.Sale) {
		serveKeys(s, s.Open(alice, rules))
		got, err := wire.ShareKeys.Do(t.Context(), s.Members[bob].Caller, alice, s.Announcement)
		require.NoError(t, err)
		for place, key := range got.Keys {
			require.Equal(t, place == carol || place == dave, key != nil, place)
		}
		swapped := s.Unsigned()
		swapped.ShareKeys[bob], swapped.ShareKeys[carol] = swapped.ShareKeys[carol], swapped.ShareKeys[bob]
		got, err = wire.ShareKeys.Do(t.Context(), s.Members[bob].Caller, alice, swapped)
		require.NoError(t, err)
		require.Nil(t, got.Keys[carol])
		require.False(t, got.Complete)
	})
}

func TestAKeyIsNeverTakenFromTheNodeThatMustLackIt(t *testing.T) {
	onFour(t, func(t *testing.T, s *ledgertest.Sale) {
		l := s.Create(alice, rules)
		offerKeys(s, bob, bob, carol, dave)
		require.ErrorContains(t, rules.Endorse(l, s.Unsigned(), nil), "cannot get all of its share keys")
		require.Empty(t, l.Read().Keys)

		offerKeys(s, carol, bob)
		require.ErrorContains(t, rules.Endorse(l, s.Unsigned(), nil), "fewer than three nodes hold")
		require.True(t, l.Holds(s.Announcement))
	})
}

func TestANodeSignsOnceTwoPeersHoldTheirKeys(t *testing.T) {
	onFour(t, func(t *testing.T, s *ledgertest.Sale) {
		l := s.Create(alice, rules)
		require.NoError(t, l.HoldKeys(s.Unsigned(), s.Keys(alice)))
		serveKeys(s, s.Open(bob, rules))
		require.ErrorContains(t, rules.Endorse(l, s.Unsigned(), nil), "fewer than three nodes hold")
		require.Empty(t, l.Read().Announcement.ShareKeys)
		serveKeys(s, s.Open(dave, rules))
		require.NoError(t, rules.Endorse(l, s.Unsigned(), nil))
		require.Equal(t, s.Announcement.Digest(), s.Reload(alice, rules).Read().Digest)
	})
}

func TestAnOpeningGoesOnWithTheLatestDraft(t *testing.T) {
	onFour(t, func(t *testing.T, s *ledgertest.Sale) {
		serveKeys(s, s.Create(alice, rules))
		organiser := s.Members[alice].CallerWith(ledgertest.Organiser())
		offered, err := wire.Offer.Do(t.Context(), organiser, alice, s.Announcement.Proposal)
		require.NoError(t, err)
		require.Zero(t, offered.ShareKeys[alice])
		a := s.Unsigned()
		copy(a.ShareKeys[bob:], offered.ShareKeys[bob:])
		hold := func(draft protocol.Draft) error {
			_, err := wire.Hold.Do(t.Context(), organiser, alice, wire.SeededDraft{Draft: draft})
			return err
		}
		require.ErrorIs(t, hold(protocol.NewDraft(s.Members[bob].Key, a, 3)), protocol.ErrNotOrganiser)
		require.NoError(t, hold(protocol.NewDraft(ledgertest.Organiser(), a, 2)))
		require.ErrorContains(t, hold(protocol.NewDraft(ledgertest.Organiser(), a, 1)), "a later draft")
		offered, err = wire.Offer.Do(t.Context(), organiser, alice, a.Proposal)
		require.NoError(t, err)
		require.EqualValues(t, 2, offered.Draft.Number)
	})
}

func TestANodeTakesAPeersAuctionOnlyAsItWouldTheOrganisers(t *testing.T) {
	proposalOnly := func(s *ledgertest.Sale) protocol.Announcement {
		return protocol.Announcement{Proposal: s.Announcement.Proposal}
	}
	signed := func(s *ledgertest.Sale) protocol.Announcement { return s.Announcement }
	signedByTwo := func(s *ledgertest.Sale) protocol.Announcement {
		a := s.Signed(s.Announcement)
		a.Signatures[alice], a.Signatures[carol] = nil, nil
		return a
	}
	for name, c := range map[string]struct {
		shown    func(*ledgertest.Sale) protocol.Announcement
		closesIn time.Duration
		withheld bool
		want     protocol.State
	}{
		"announced":                   {signed, -time.Hour, false, protocol.Open},
		"withheld here":               {signed, time.Hour, true, ""},
		"signed by too few":           {signedByTwo, time.Hour, false, ""},
		"proposed":                    {proposalOnly, time.Hour, false, protocol.Opening},
		"proposed, past its deadline": {proposalOnly, -time.Hour, false, ""},
	} {
		synctest.Test(t, func(t *testing.T) {
			closes := func(terms *market.Terms) { terms.ClosesAt = time.Now().Add(c.closesIn).Unix() }
			s := ledgertest.New(t, protocol.NodesWithSpare, closes)
			shown, server := c.shown(s), s.Members[bob].Server
			wire.Lookup.Handle(server, func(*wire.Request, wire.LookupRequest) (wire.LookupAnswer, error) {
				return wire.LookupAnswer{Status: wire.AuctionStatus{Announcement: shown, State: protocol.Opening}}, nil
			})
			wire.Fetch.Handle(server, func(*wire.Request, wire.FetchRequest) (wire.Chunk, error) {
				return wire.Chunk{Size: len(s.Encoded), Data: s.Encoded}, nil
			})
			wire.Agree.Handle(server, func(*wire.Request, wire.AgreeRequest) (wire.Gossip, error) { return wire.Gossip{}, nil })
			s.Members[bob].Serve()

			opener, auctions := s.Opener(alice, rules)
			d := anythree.NewDiscoverer(opener, bob, func(string) bool { return c.withheld })
			go d.Run()
			d.Named(wire.Change{Auction: ledgertest.ID, Topic: wire.NewsTopic, Announced: len(shown.Signatures) > 0})
			ledgertest.Pass(20 * time.Second)
			var state protocol.State
			if l := auctions.Using(ledgertest.ID); l != nil {
				state = l.Read().State
			}
			require.Equal(t, c.want, state, name)
		})
	}
}
