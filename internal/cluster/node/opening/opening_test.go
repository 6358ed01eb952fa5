package opening_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/clusterkey"
	"auctioneer/internal/cluster/node/opening"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/ledgertest"
)

const alice = ledgertest.Alice

// A scene is alice's opener, which takes uploads from the organiser.
type scene struct {
	*ledgertest.Sale
	*opening.Opener
	t        *testing.T
	auctions *ledgertest.Auctions
	proposal protocol.Proposal
}

func inScene(t *testing.T, test func(*testing.T, *scene)) {
	synctest.Test(t, func(t *testing.T) {
		closesInAnHour := func(terms *market.Terms) { terms.ClosesAt = time.Now().Add(time.Hour).Unix() }
		s := &scene{Sale: ledgertest.New(t, 3, closesInAnHour), t: t}
		s.proposal = s.Announcement.Proposal
		s.Opener, s.auctions = s.Sale.Opener(alice, ledgertest.Rules{})
		wire.Upload.HandleOrganiser(s.Members[alice].Server, s.Upload)
		s.Members[alice].Serve()
		test(t, s)
	})
}

func (s *scene) upload(p protocol.Proposal, listing []byte) error {
	_, _, err := wire.Upload.Open(s.t.Context(), s.Members[alice].CallerWith(ledgertest.Organiser()), alice, p, listing)
	return err
}

// changed is the organiser's proposal of another listing.
func (s *scene) changed(change func(*market.Listing)) (protocol.Proposal, []byte) {
	listing, err := s.proposal.DecodeListing(s.Encoded)
	require.NoError(s.t, err)
	change(listing)
	return protocol.Propose(s.Cluster, ledgertest.Organiser(), listing)
}

func (s *scene) requireState(want protocol.State) {
	state, err := s.Propose(nil, s.proposal)
	require.NoError(s.t, err)
	require.Equal(s.t, want, state)
}

func TestEachStepOfAnOpeningCanBeRepeated(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		s.requireState("")
		_, err := s.Endorse(nil, s.Unsigned())
		require.ErrorIs(t, err, protocol.ErrUnknownAuction, "proposing has stored nothing")

		require.NoError(t, s.upload(s.proposal, s.Encoded))
		l := s.auctions.Using(ledgertest.ID)
		require.NoError(t, s.upload(s.proposal, nil))
		require.Same(t, l, s.auctions.Using(ledgertest.ID))
		s.requireState(protocol.Opening)

		require.NoError(t, l.HoldKeys(s.Unsigned(), s.Keys(alice)))
		signature, err := s.Endorse(nil, s.Announcement)
		require.NoError(t, err)
		require.NoError(t, s.Announcement.VerifyEndorsement(s.Cluster, alice, signature))
		require.False(t, l.Read().Announced(), "signatures that come with a request to sign are not kept")
		for range 2 {
			_, err = s.Publish(nil, s.Announcement)
			require.NoError(t, err)
			s.requireState(protocol.Open)
		}
	})
}

func TestARefusedUploadLeavesTheIDFree(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		forged, _ := protocol.Propose(s.Cluster, s.Members[ledgertest.Bob].Key, &s.Listing)
		require.ErrorIs(t, s.upload(forged, s.Encoded), protocol.ErrNotOrganiser)
		_, another := s.changed(func(l *market.Listing) { l.Participants[0].Key = l.Participants[1].Key })
		require.ErrorContains(t, s.upload(s.proposal, another), "not the one that the organiser signed")
		require.Error(t, s.upload(s.changed(func(l *market.Listing) { l.Participants[1].ID = l.Participants[0].ID })))

		s.Stores[alice].Full.Store(true)
		require.ErrorIs(t, s.upload(s.proposal, s.Encoded), protocol.ErrStorage)
		s.Stores[alice].Full.Store(false)

		s.auctions.Others = protocol.MaxLiveAuctions
		require.ErrorContains(t, s.upload(s.proposal, s.Encoded), protocol.ErrTooManyAuctions.Error())
		s.auctions.Others--
		s.requireState("")

		time.Sleep(time.Hour)
		require.ErrorIs(t, s.upload(s.proposal, s.Encoded), protocol.ErrPastDeadline)
		require.Nil(t, s.auctions.Using(ledgertest.ID))
	})
}

func TestAnIDServesOneProposalInAnyLetterCase(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		require.NoError(t, s.upload(s.proposal, s.Encoded))
		require.ErrorIs(t, s.upload(s.changed(func(l *market.Listing) { l.Terms.ClosesAt++ })), protocol.ErrIDUsed)
		require.ErrorIs(t, s.upload(s.changed(func(l *market.Listing) { l.Terms.ID = "SPRING" })), protocol.ErrIDUsed)
		require.NoError(t, s.auctions.Using(ledgertest.ID).Obey(s.Order(protocol.Cancel)))
		require.ErrorIs(t, s.upload(s.proposal, s.Encoded), protocol.ErrIDUsed)
	})
}

func TestAnOpeningTakesTheClustersKeyAndAnIDThatItsHistoryLacks(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		propose := func(key *clusterkey.Key) error {
			_, err := opening.New(s.Me, s.Stores[alice], ledgertest.Key{Key: key}, s.auctions).Propose(nil, s.proposal)
			return err
		}
		require.ErrorIs(t, propose(nil), protocol.ErrNoKey)
		past := &protocol.Succession{History: protocol.History{{Auction: "Spring"}}}
		require.ErrorIs(t, propose(&clusterkey.Key{Succession: past}), protocol.ErrIDUsed)

		require.NoError(t, s.upload(s.proposal, s.Encoded))
		require.NoError(t, s.auctions.Using(ledgertest.ID).HoldKeys(s.Unsigned(), s.Keys(alice)))
		underAnotherKey := s.Unsigned()
		underAnotherKey.Key[0]++
		_, err := s.Endorse(nil, underAnotherKey)
		require.ErrorContains(t, err, "another threshold key")
	})
}
