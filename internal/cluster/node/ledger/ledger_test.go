package ledger_test

import (
	"context"
	"io/fs"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/ledgertest"
	"auctioneer/internal/testkit/protocoltest"
)

const alice = ledgertest.Alice

var rules ledgertest.Rules

func onSale(t *testing.T, test func(*testing.T, *ledgertest.Sale), amendments ...func(*market.Terms)) {
	synctest.Test(t, func(t *testing.T) { test(t, ledgertest.New(t, 3, amendments...)) })
}

func closesInAnHour(terms *market.Terms) { terms.ClosesAt = time.Now().Add(time.Hour).Unix() }

func keep(l *ledger.Ledger, from ledger.Source, batch ...*bidtable.Envelope) error {
	return l.Keep(from, batch)
}

func TestNothingIsSeenThatIsNotOnDisk(t *testing.T) {
	onSale(t, func(t *testing.T, s *ledgertest.Sale) {
		l := s.Open(alice, rules)
		told := 0
		l.Shown = func() { told++ }
		s.Stores[alice].Full.Store(true)
		require.ErrorIs(t, keep(l, ledger.Direct, s.Bid(0, 1)), protocol.ErrStorage)
		require.ErrorIs(t, l.Obey(s.Order(protocol.Close)), protocol.ErrStorage)
		require.Nil(t, l.Read().Table.Slot(0).Envelope)
		require.Equal(t, protocol.Open, l.Read().State)
		require.Zero(t, told)
		require.NoError(t, l.Publish(s.Announcement), "what changes nothing needs no disk")

		s.Stores[alice].Full.Store(false)
		require.NoError(t, keep(l, ledger.Direct, s.Bid(0, 1)))
		require.NoError(t, l.Obey(s.Order(protocol.Close)))
		require.Equal(t, 2, told)
		restarted := s.Reload(alice, rules).Read()
		require.Equal(t, protocol.Closed, restarted.State)
		require.Equal(t, l.Read().Table.All().Digest(), restarted.Table.All().Digest())
	})
}

func TestTheHighestEnvelopeStaysAndOnlyABiddersOwnGetsAReceipt(t *testing.T) {
	onSale(t, func(t *testing.T, s *ledgertest.Sale) {
		l := s.Open(alice, rules)
		first, second, third := s.Bid(0, 1), s.Bid(0, 2), s.Bid(0, 3)
		require.NoError(t, keep(l, ledger.Relayed, third))
		require.Zero(t, l.Read().Table.Slot(0).Receipted)
		require.NoError(t, keep(l, ledger.Direct, second, first))
		for _, held := range []*ledger.Ledger{l, s.Reload(alice, rules)} {
			slot := held.Read().Table.Slot(0)
			require.Equal(t, third.Rank(), slot.Envelope.Rank())
			require.Equal(t, second.Rank(), slot.Receipted)
		}
	})
}

func TestReceiptsEndAtTheDeadlineEvenBeforeTheCloseIsStored(t *testing.T) {
	onSale(t, func(t *testing.T, s *ledgertest.Sale) {
		l := s.Open(alice, rules)
		require.ErrorIs(t, l.Obey(s.Order(protocol.Close)), protocol.ErrHasDeadline)
		go l.KeepDeadline(new(core.Signal))
		ledgertest.Pass(time.Hour - time.Nanosecond)
		require.NoError(t, keep(l, ledger.Direct, s.Bid(0, 1)))

		s.Stores[alice].Full.Store(true)
		ledgertest.Pass(time.Nanosecond)
		require.Equal(t, protocol.Open, l.Read().State)
		s.Stores[alice].Full.Store(false)
		require.ErrorIs(t, keep(l, ledger.Direct, s.Bid(1, 1)), protocol.ErrClosed)
		require.NoError(t, keep(l, ledger.Relayed, s.Bid(1, 1)))
		ledgertest.Pass(time.Second)
		require.Equal(t, protocol.Closed, l.Read().State)
	}, closesInAnHour)
}

type jumpingClock struct{ ahead atomic.Int64 }

func (c *jumpingClock) Now() time.Time { return time.Now().Add(time.Duration(c.ahead.Load())) }

func TestADeadlineFollowsAClockThatIsSet(t *testing.T) {
	onSale(t, func(t *testing.T, s *ledgertest.Sale) {
		var clock jumpingClock
		var moved core.Signal
		s.Members[alice].Clock = &clock
		l := s.Open(alice, rules)
		go l.KeepDeadline(&moved)
		synctest.Wait()
		clock.ahead.Store(int64(time.Hour))
		moved.Raise()
		synctest.Wait()
		require.Equal(t, protocol.Closed, l.Read().State)
	}, closesInAnHour)
}

func TestABindingMakesTheTableTheRosterForGood(t *testing.T) {
	onSale(t, func(t *testing.T, s *ledgertest.Sale) {
		kept := s.Bid(0, 1)
		l := s.Closed(alice, rules, kept, s.Bid(1, 2), s.Bid(2, 1))
		roster := s.Set(kept, s.Bid(1, 1), s.Bid(3, 1))
		require.NoError(t, l.Bind(ledgertest.Agreed, roster, roster.Digest(), nil))
		require.NoError(t, l.Bind(ledgertest.Agreed, roster, roster.Digest(), nil))

		other := s.Set(kept)
		require.ErrorContains(t, l.Bind(ledgertest.Agreed, other, other.Digest(), nil), "bound to another roster")
		require.ErrorIs(t, keep(l, ledger.Relayed, s.Bid(4, 1)), protocol.ErrBound)
		require.NoError(t, l.Amend(func(record *store.Auction) error {
			*record = store.Auction{State: protocol.Open, Computed: true}
			return nil
		}))
		for _, held := range []*ledger.Ledger{l, s.Reload(alice, rules)} {
			c := held.Read()
			require.Equal(t, protocol.Drawing, c.State)
			require.Equal(t, roster.Digest(), c.Roster)
			require.Equal(t, roster.Digest(), c.Table.All().Digest())
			require.True(t, c.Computed)
		}
	})
}

func TestANodeSignsOneAnnouncementAndOnlyWithItsKeysInIt(t *testing.T) {
	onSale(t, func(t *testing.T, s *ledgertest.Sale) {
		l := s.Create(alice, rules)
		require.ErrorContains(t, l.Endorse(s.Unsigned()), "does not carry this node's share keys")
		require.Error(t, l.HoldKeys(s.Unsigned(1), s.Keys(alice)))
		require.NoError(t, l.HoldKeys(s.Unsigned(), s.Keys(alice)))
		require.Error(t, l.Endorse(s.Unsigned(0)))
		require.NoError(t, l.Endorse(s.Unsigned()))

		l = s.Reload(alice, rules)
		another := s.Unsigned(2) // the key that alice lacks
		require.ErrorIs(t, l.Endorse(another), ledger.ErrSignedOther)
		require.ErrorIs(t, l.HoldKeys(another, s.Keys(alice)), ledger.ErrSignedOther)
		require.NoError(t, l.Endorse(s.Unsigned()))
		require.Error(t, l.Publish(s.Unsigned()))
	})
}

func TestOrdersAndAnnouncementsMustBeThisAuctions(t *testing.T) {
	onSale(t, func(t *testing.T, s *ledgertest.Sale) {
		l := s.Open(alice, rules)
		sameID := protocoltest.Load().Announcement
		cancel := protocol.NewOrder(ledgertest.Organiser(), sameID.Proposal, protocol.Cancel)
		forged := protocol.NewOrder(s.Members[alice].Key, l.Proposal, protocol.Cancel)
		require.ErrorContains(t, l.Publish(sameID), "another auction")
		require.ErrorContains(t, l.Obey(cancel), "another auction")
		require.ErrorContains(t, l.FollowCancel(cancel, nil), "another auction")
		require.ErrorIs(t, l.Obey(forged), protocol.ErrNotOrganiser)
		require.ErrorContains(t, l.FollowCancel(s.Order(protocol.Close), nil), "not a cancel")
		require.Equal(t, protocol.Open, l.Read().State)

		words := protocol.Cancellations{}.With(s.Cluster, l.Proposal, s.Members[ledgertest.Bob].Key)
		words[ledgertest.Carol] = words[ledgertest.Bob]
		require.NoError(t, l.FollowCancel(s.Order(protocol.Cancel), words))
		require.NotEmpty(t, l.Read().Cancellations[ledgertest.Bob])
		require.Empty(t, l.Read().Cancellations[ledgertest.Carol], "a forged word")
	})
}

func TestTheEndDeletesTheKeysOnceTheDiskAllows(t *testing.T) {
	onSale(t, func(t *testing.T, s *ledgertest.Sale) {
		folder := &keyKeeper{Store: s.Stores[alice]}
		open := s.Open(alice, rules, s.Bid(0, 1)).Read()
		l := ledger.Load(s.Members[alice].Member, folder, rules, open.Auction, open.Table)
		go l.RetryDeletion()
		folder.refuses.Store(true)
		require.NoError(t, l.Obey(s.Order(protocol.Cancel)))
		require.ErrorIs(t, context.Cause(l.Ctx), protocol.ErrCancelled)
		require.Empty(t, l.Read().Keys)
		require.Nil(t, l.Read().Table)
		ledgertest.Pass(time.Minute)
		_, err := l.Secrets()
		require.NoError(t, err)

		folder.refuses.Store(false)
		ledgertest.Pass(time.Minute)
		_, err = l.Secrets()
		require.ErrorIs(t, err, fs.ErrNotExist)
		require.ErrorIs(t, l.HoldKeys(s.Unsigned(), s.Keys(alice)), protocol.ErrCancelled)
	})
}

// A keyKeeper deletes no share keys while refuses is set.
type keyKeeper struct {
	ledger.Store
	refuses atomic.Bool
}

func (k *keyKeeper) DeleteSecrets(id string) error {
	if k.refuses.Load() {
		return fs.ErrPermission
	}
	return k.Store.DeleteSecrets(id)
}

func TestANodeWithoutItsKeysTakesNoBid(t *testing.T) {
	onSale(t, func(t *testing.T, s *ledgertest.Sale) {
		l := s.Open(alice, rules)
		require.NoError(t, l.CheckKeyFile())
		require.NoError(t, s.Stores[alice].DeleteSecrets(l.ID))
		require.Error(t, l.CheckKeyFile())
		require.NoError(t, keep(l, ledger.Direct, s.Bid(0, 1)), "it has them in memory")
		require.ErrorIs(t, keep(s.Reload(alice, rules), ledger.Direct, s.Bid(1, 1)), protocol.ErrStorage)
	})
}

func TestWhatIsInsistedOnHoldsOnAFullDisk(t *testing.T) {
	onSale(t, func(t *testing.T, s *ledgertest.Sale) {
		l := s.Closed(alice, rules)
		s.Stores[alice].Full.Store(true)
		l.Insist(func(record *store.Auction) { record.Halt, record.State = "a failed check", protocol.Open })
		require.Equal(t, "a failed check", l.Read().Halt)
		require.Equal(t, protocol.Closed, l.Read().State)
	})
}

func TestOnlyAnAuctionThatNeverOpenedIsDiscarded(t *testing.T) {
	onSale(t, func(t *testing.T, s *ledgertest.Sale) {
		require.ErrorIs(t, s.Open(ledgertest.Bob, rules).Discard(), protocol.ErrIDUsed)
		l := s.Create(alice, rules)
		require.NoError(t, l.Discard())
		require.Error(t, l.Publish(s.Announcement))
		require.Error(t, l.HoldKeys(s.Unsigned(), s.Keys(alice)))
		ids, err := s.Stores[alice].IDs()
		require.NoError(t, err)
		require.Empty(t, ids)
	})
}
