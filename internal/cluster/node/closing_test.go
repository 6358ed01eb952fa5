package node_test

import (
	"crypto/ed25519"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

// orderWith is the organiser's order, with whatever it likes for the time of the close.
func (s *sale) orderWith(action protocol.Action, closing protocol.Closing) protocol.Order {
	o := protocol.NewOrder(s.w.OrganiserKey, s.announcement.Proposal, action)
	o.Closing, o.Signature = &closing, nil
	digest := protocol.Sum("order", o)
	o.Signature = ed25519.Sign(s.w.OrganiserKey, digest[:])
	return o
}

// Dave's gossip just has room for the cancel. That of a node with votes and an inventory would not.
func TestAPaddedCancelStopsNoAgreement(t *testing.T) {
	amendable(t, 4, func(_ *testing.T, w *world, s *sale) {
		padded := s.orderWith(protocol.Cancel, protocol.Closing{At: 1, Signature: make([]byte, 32<<10-600)})
		w.stop(dave)
		s.editRecord(dave, func(record *store.Auction) { record.Motion = &padded })
		w.start(dave)
		time.Sleep(time.Second) // virtual
		w.stop(dave)
		s.close().cleared()
	})
}

// The padded order just fits a request, and the leader's invitation with it would not.
func TestACloseWithAnUnusableTimeIsRefused(t *testing.T) {
	amendable(t, 3, func(t *testing.T, w *world, s *sale) {
		never := protocol.NewClose(w.OrganiserKey, s.announcement, time.Unix(math.MaxInt64/2, 0))
		padded := s.orderWith(protocol.Close, protocol.Closing{At: 1, Signature: make([]byte, 16<<10-320)})
		for _, order := range []protocol.Order{padded, never} {
			_, err := wire.Order.Do(w.ctx, w.caller, alice, order)
			require.ErrorContains(t, err, "time of the close")
		}
		outcome := s.close().cleared()

		outcome.ClosedAt, outcome.Proof.Closing = never.Closing.At, never.Closing.Signature
		require.ErrorContains(t, outcome.Verify(w.Cluster.Cluster), "time of the close")
	})
}
