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

// Open gives the listing fresh keys, in place, and opens its auction. Entries that
// had the same key still share one, and each that had none gets its own. It
// returns the private keys, by entry.
func (c *Cluster) Open(ctx context.Context, listing *market.Listing) (protocol.Announcement, []ed25519.PrivateKey, error) {
	keys, fresh := make([]ed25519.PrivateKey, len(listing.Participants)), map[market.Key]ed25519.PrivateKey{}
	for i, p := range listing.Participants {
		if fresh[p.Key] == nil || p.Key == (market.Key{}) {
			fresh[p.Key] = NewKey()
		}
		keys[i] = fresh[p.Key]
		listing.Participants[i].Key = protocol.KeyOf(keys[i])
	}
	announcement, err := c.Client.OpenAuction(ctx, c.OrganiserKey, listing)
	return announcement, keys, err
}

// A Bidder is a key with the prices of its entries, in the order of the list.
type Bidder struct {
	Key    ed25519.PrivateKey
	Prices []uint32
}

// Bidders gathers keys and prices, both by entry, under their owners.
func Bidders(keys []ed25519.PrivateKey, prices []uint32) (bidders []Bidder) {
	index := map[market.Key]int{}
	for i, key := range keys {
		at, known := index[protocol.KeyOf(key)]
		if !known {
			at, bidders = len(bidders), append(bidders, Bidder{Key: key})
			index[protocol.KeyOf(key)] = at
		}
		bidders[at].Prices = append(bidders[at].Prices, prices[i])
	}
	return bidders
}

// Bid plays the bidders: each seals its own prices, in ticks, and sends them to
// the nodes. If counted is not nil, it is called concurrently for each entry whose
// envelope has a majority of receipts.
func (c *Cluster) Bid(ctx context.Context, a protocol.Announcement, keys []ed25519.PrivateKey, prices []uint32, counted func()) error {
	senders, running := errgroup.WithContext(ctx)
	senders.SetLimit(biddersAtOnce)
	for i, bidder := range Bidders(keys, prices) {
		if running.Err() != nil {
			break
		}
		senders.Go(func() error {
			envelope, err := a.Seal(bidder.Key, 1, bidder.Prices...)
			if err == nil {
				_, err = c.Client.Deliver(running, a.Proposal.Terms.ID, envelope)
			}
			if err != nil {
				return fmt.Errorf("bidder %d: %w", i+1, err)
			}
			if counted != nil {
				for range envelope.Sealed() {
					counted()
				}
			}
			return nil
		})
	}
	if err := senders.Wait(); err != nil {
		return err
	}
	return context.Cause(ctx)
}
