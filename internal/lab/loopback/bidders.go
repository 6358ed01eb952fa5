package loopback

import (
	"context"
	"crypto/ed25519"
	"fmt"

	"golang.org/x/sync/errgroup"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// biddersAtOnce is enough to fill the nodes' transactions.
const biddersAtOnce = 128

// Open gives every participant of the listing a fresh key, in place, and opens
// its auction. It returns the private keys, by participant.
func (c *Cluster) Open(ctx context.Context, listing *market.Listing) (protocol.Announcement, []ed25519.PrivateKey, error) {
	keys := make([]ed25519.PrivateKey, len(listing.Participants))
	for i := range keys {
		keys[i] = NewKey()
		listing.Participants[i].Key = protocol.KeyOf(keys[i])
	}
	announcement, err := c.Client.OpenAuction(ctx, c.OrganiserKey, listing)
	return announcement, keys, err
}

// Bid plays the bidders: each seals its own price, in ticks, and sends it to
// the nodes. If counted is not nil, it is called concurrently for each bid that
// has a majority of receipts.
func (c *Cluster) Bid(ctx context.Context, a protocol.Announcement, keys []ed25519.PrivateKey, prices []uint32, counted func()) error {
	bidders, running := errgroup.WithContext(ctx)
	bidders.SetLimit(biddersAtOnce)
	for i := 0; i < len(keys) && running.Err() == nil; i++ {
		bidders.Go(func() error {
			envelope, err := a.Seal(keys[i], 1, prices[i])
			if err == nil {
				_, err = c.Client.Deliver(running, a.Proposal.Terms.ID, envelope)
			}
			if err != nil {
				return fmt.Errorf("bidder %d: %w", i+1, err)
			}
			if counted != nil {
				counted()
			}
			return nil
		})
	}
	if err := bidders.Wait(); err != nil {
		return err
	}
	return context.Cause(ctx)
}
