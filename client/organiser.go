package client

import (
	"context"
	"errors"
	"fmt"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/market"
)

// A Listing is an auction that is ready to be opened: its terms, and who may bid.
type Listing struct {
	_       extensible
	listing *market.Listing
}

// LoadListing reads and checks a terms file and one table of participants, as
// "ddsm-node auction open" does.
func LoadListing(terms string, participants ...string) (*Listing, error) {
	if len(participants) != 1 {
		return nil, fmt.Errorf("one table of participants is needed, not %d", len(participants))
	}
	listing, err := marketfile.ReadListing(terms, participants[0])
	if err != nil {
		return nil, err
	}
	return &Listing{listing: listing}, nil
}

// ID is the auction's id.
func (l *Listing) ID() string { return l.listing.Terms.ID }

// OpenAuction starts the bidding, which takes every node. If it is interrupted,
// the same call completes it, and on an open auction that call changes nothing.
// Any other use of an old id is [ErrIDUsed].
func (c *Client) OpenAuction(ctx context.Context, organiser *Key, listing *Listing) error {
	c.warnIfExposed(organiser)
	return c.call(ctx, func(nodes *remote.Client) error {
		_, err := nodes.OpenAuction(ctx, organiser.secret(), listing.listing)
		return err
	})
}

// CloseAuction ends the bidding in an auction that has no deadline. The nodes
// then clear it: see [Client.Await].
func (c *Client) CloseAuction(ctx context.Context, organiser *Key, id string) error {
	c.warnIfExposed(organiser)
	return c.call(ctx, func(nodes *remote.Client) error { return nodes.CloseAuction(ctx, organiser.secret(), id) })
}

// CancelAuction calls an auction off. It is [ErrLate] once the nodes have fixed
// which bids take part.
func (c *Client) CancelAuction(ctx context.Context, organiser *Key, id string) error {
	c.warnIfExposed(organiser)
	err := c.call(ctx, func(nodes *remote.Client) error { return nodes.CancelAuction(ctx, organiser.secret(), id) })
	if errors.Is(err, protocol.ErrBound) || errors.Is(err, protocol.ErrCleared) {
		return markedError{err, ErrLate}
	}
	return err
}
