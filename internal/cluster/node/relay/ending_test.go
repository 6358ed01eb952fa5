package relay_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/testkit/ledgertest"
	"auctioneer/internal/testkit/protocoltest"
)

// showOutcome has bob clear the sample auction, and returns alice's ledger of it, which is still drawing.
func (s *scene) showOutcome(sample protocoltest.Documents) *ledger.Ledger {
	s.news = wire.News{State: protocol.Cleared}
	s.outcome = protocol.Encode(sample.Outcome)
	listing, err := sample.Announcement.Proposal.DecodeListing(sample.Listing)
	require.NoError(s.t, err)
	me := s.Members[alice].Member
	l, err := ledger.Create(me, s.Stores[alice], rules, sample.Announcement.Proposal, listing, sample.Listing)
	require.NoError(s.t, err)
	require.NoError(s.t, l.Publish(sample.Announcement))
	deadline, _ := l.Read().Deadline()
	ledgertest.Pass(time.Until(deadline))
	require.NoError(s.t, l.CatchUpWithClose(nil))
	s.agree(l)
	return l
}

func (s *scene) agree(l *ledger.Ledger) {
	roster := l.Read().Table.All()
	require.NoError(s.t, l.Bind(ledgertest.Agreed, roster, roster.Digest(), nil))
}

func TestAPeersOutcomeIsTakenAndEndsTheAttempt(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		sample := protocoltest.Load()
		l := s.showOutcome(sample)
		require.Equal(t, protocol.Cleared, s.follow(l).State)

		stored, _, err := s.Stores[alice].Outcome(l.ID, 0, protocol.MaxListingBytes)
		require.NoError(t, err)
		require.Equal(t, s.outcome, stored)
		_, aborted := s.attempts.told()
		require.ErrorIs(t, aborted, protocol.ErrCleared)
	})
}

func TestAChangedOutcomeIsRefused(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		sample := protocoltest.Load()
		sample.Outcome.Proof.Envelopes[0]++
		require.Equal(t, protocol.Drawing, s.follow(s.showOutcome(sample)).State)
		s.requireComplaint("the certificate does not match")
		_, aborted := s.attempts.told()
		require.NoError(t, aborted)
	})
}

func TestTheOutcomeOfAnotherAuctionIsRefused(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		s.news = wire.News{State: protocol.Cleared}
		s.outcome = protocol.Encode(protocoltest.Load().Outcome)
		l := s.Closed(alice, rules)
		s.agree(l)
		require.Equal(t, protocol.Drawing, s.follow(l).State)
		s.requireComplaint("it is that of another auction")
	})
}
