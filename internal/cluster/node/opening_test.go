package node_test

import (
	"crypto/ed25519"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
)

func keyed(m *market.Market) (keys []ed25519.PrivateKey) {
	for i := range m.Participants {
		keys = append(keys, loopback.NewKey())
		m.Participants[i].Key = protocol.KeyOf(keys[i])
	}
	return keys
}

func TestNodesThemselvesRefuseWhatTheyMustNotOpen(t *testing.T) {
	w := newWorld(t, loopback.Options{Engines: []market.Engine{market.Replicated}}).startAll()
	upload := func(key ed25519.PrivateKey, vary func(*market.Terms)) error {
		m := generate(t, market.PaperTerms("refused"))
		keyed(m)
		vary(&m.Terms)
		proposal, listing := protocol.Propose(w.Cluster.Cluster, key, &m.Listing)
		_, _, err := wire.Upload.Open(w.ctx, w.organiser, bob, proposal, listing)
		return err
	}
	require.ErrorIs(t, upload(loopback.NewKey(), func(*market.Terms) {}), protocol.ErrNotOrganiser)
	require.ErrorIs(t, upload(w.OrganiserKey, func(terms *market.Terms) { terms.Engine = market.Lattice }), protocol.ErrEngine)
	require.ErrorIs(t, upload(w.OrganiserKey, func(terms *market.Terms) { terms.ClosesAt = 1 }), protocol.ErrPastDeadline)
	require.ErrorContains(t, upload(w.OrganiserKey, func(terms *market.Terms) { terms.Utility, terms.MaxBid = ddsm.Welfare, 1e6 }), "runs in the clear only")
	require.ErrorContains(t, upload(w.OrganiserKey, func(terms *market.Terms) { terms.Selector, terms.MaxBid = ddsm.Table, 1e6 }), "price pairs")
	require.Empty(t, w.Nodes[bob].Auctions())

	s := w.open(market.PaperTerms("spring"))
	for _, action := range []protocol.Action{protocol.Close, protocol.Cancel} {
		_, err := wire.Order.Do(w.ctx, w.caller, bob, protocol.NewOrder(s.keys[0], s.announcement.Proposal, action))
		require.ErrorIs(t, err, protocol.ErrNotOrganiser)
	}
	_, err := wire.Contribute.Do(w.ctx, w.caller, bob, s.announcement.Proposal)
	require.ErrorIs(t, err, protocol.ErrNotMember)
	_, err = wire.Envelopes.Do(w.ctx, w.caller, bob, wire.EnvelopesRequest{Auction: s.id})
	require.ErrorIs(t, err, protocol.ErrNotMember)
	for _, call := range []wire.Call[wire.Invitation, wire.None]{wire.Invite, wire.Join} {
		_, err = call.Do(w.ctx, w.caller, bob, wire.Invitation{Auction: s.id, Parties: []int{-1, 1, 2}})
		require.ErrorIs(t, err, protocol.ErrNotMember)
	}
	require.Equal(t, protocol.Open, s.view(bob).State)

	_, err = w.Client.OpenAuction(w.ctx, w.OrganiserKey, &s.Listing)
	require.NoError(t, err, "the same open again")
	for _, id := range []string{"spring", "Spring"} {
		_, _, err = w.Open(w.ctx, &generate(t, market.PaperTerms(id)).Listing)
		require.ErrorIs(t, err, protocol.ErrIDUsed)
	}
	require.NoError(t, w.Client.CancelAuction(w.ctx, w.OrganiserKey, s.id))
	_, err = w.Client.OpenAuction(w.ctx, w.OrganiserKey, &s.Listing)
	require.ErrorIs(t, err, protocol.ErrIDUsed)
}

func TestANodeEndorsesOnlyOneAnnouncementAndOnlyWithItsOwnKeys(t *testing.T) {
	w := running(t)
	_, proposal, _ := w.halfOpen("spring")
	// endorse asks alice, with one share key replaced.
	endorse := func(replaced int) error {
		a := protocol.Announcement{Proposal: proposal}
		for member := range w.Members {
			part, err := wire.Prepare.Do(w.ctx, w.organiser, member, proposal)
			require.NoError(t, err)
			if member == replaced {
				part.ShareKey[0] ^= 1
			}
			a.Key, a.ShareKeys = part.Key, append(a.ShareKeys, part.ShareKey)
		}
		_, err := wire.Endorse.Do(w.ctx, w.organiser, alice, a)
		return err
	}
	require.ErrorContains(t, endorse(0), "does not carry this node's share keys")
	require.ErrorContains(t, endorse(1), "does not carry this node's share keys")
	require.NoError(t, endorse(-1))
	require.ErrorContains(t, endorse(2), "has signed another announcement")
}

// halfOpen uploads an auction to every node, and goes no further.
func (w *world) halfOpen(id string) (m *market.Market, proposal protocol.Proposal, listing []byte) {
	m = generate(w.t, market.PaperTerms(id))
	keyed(m)
	proposal, listing = protocol.Propose(w.Cluster.Cluster, w.OrganiserKey, &m.Listing)
	for member := range w.Members {
		_, stream, err := wire.Upload.Open(w.ctx, w.organiser, member, proposal, listing)
		require.NoError(w.t, err)
		require.NoError(w.t, stream.Close())
	}
	return m, proposal, listing
}

// The signed proposal is public from the upload on.
func TestAStrangerWithTheProposalCannotSpoilAnOpening(t *testing.T) {
	w := running(t)
	m, proposal, listing := w.halfOpen("spring")
	_, _, err := wire.Upload.Open(w.ctx, w.caller, alice, proposal, listing)
	require.ErrorIs(t, err, protocol.ErrNotOrganiser)
	_, err = wire.Propose.Do(w.ctx, w.caller, alice, proposal)
	require.ErrorIs(t, err, protocol.ErrNotOrganiser)
	_, err = wire.Publish.Do(w.ctx, w.caller, alice, protocol.Announcement{Proposal: proposal})
	require.ErrorIs(t, err, protocol.ErrNotOrganiser)
	_, err = wire.Prepare.Do(w.ctx, w.caller, alice, proposal)
	require.ErrorIs(t, err, protocol.ErrNotOrganiser)
	_, err = wire.Endorse.Do(w.ctx, w.caller, alice, protocol.Announcement{Proposal: proposal})
	require.ErrorIs(t, err, protocol.ErrNotOrganiser)

	_, err = w.Client.OpenAuction(w.ctx, w.OrganiserKey, &m.Listing)
	require.NoError(t, err)
}

func TestNoOrderIsSignedThatCouldBeUsedLater(t *testing.T) {
	w := running(t)
	require.ErrorIs(t, w.Client.CloseAuction(w.ctx, w.OrganiserKey, "spring"), protocol.ErrUnknownAuction)
	m, proposal, _ := w.halfOpen("spring")
	require.Equal(t, protocol.ErrNotOpen, w.Client.CloseAuction(w.ctx, w.OrganiserKey, "spring"), "the client's own refusal, and not a node's")
	_, err := w.Client.OpenAuction(w.ctx, w.OrganiserKey, &m.Listing)
	require.NoError(t, err)

	proposal.Terms.MaxBid++ // an earlier try with the same id
	_, err = wire.Order.Do(w.ctx, w.caller, bob, protocol.NewOrder(w.OrganiserKey, proposal, protocol.Cancel))
	require.ErrorContains(t, err, "for another auction")
}
