package node_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
)

func TestChangingAnOpenAuctionIsToldToCancelItFirst(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		refusals := func(id string) []error {
			changed := generate(t, market.PaperTerms(id))
			keyed(changed)
			_, atOpening := w.Client.OpenAuction(w.ctx, w.OrganiserKey, &changed.Listing)
			_, inDryRun := w.Client.RehearseOpening(w.ctx, &changed.Listing)
			return []error{atOpening, inDryRun}
		}
		for _, err := range append(refusals("spring"), refusals("Spring")...) {
			require.ErrorIs(t, err, protocol.ErrIDUsed)
			require.ErrorContains(t, err, "first run ddsm-node auction cancel")
			require.ErrorContains(t, err, `replaces = "spring"`)
			require.NotContains(t, err.Error(), "choose another")
		}
		require.NoError(t, w.Client.CancelAuction(w.ctx, w.OrganiserKey, s.id))
		s.reach(protocol.Cancelled, alice, bob, carol)
		for _, err := range refusals("spring") {
			require.ErrorIs(t, err, protocol.ErrIDUsed)
			require.ErrorContains(t, err, "choose another")
		}
	})
}

func TestOneNodeCannotTalkTheOrganiserIntoASecondAuction(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		server, _, serve := w.impersonate(alice)
		wire.Propose.Handle(server, func(*wire.Request, protocol.Proposal) (protocol.State, error) {
			return "", protocol.IDUsed(s.id, protocol.Cancelled)
		})
		serve()
		_, err := w.Client.OpenAuction(w.ctx, w.OrganiserKey, &s.Listing)
		require.ErrorContains(t, err, "Do not open it under another id")
		require.NotErrorIs(t, err, protocol.ErrIDUsed)
	})
}
