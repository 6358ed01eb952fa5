package client

import (
	"context"
	"errors"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
)

// OpenAuction starts the bidding, which takes every node. If it is interrupted,
// the same call completes it, and on an open auction that call changes nothing.
// Any other use of an old id is [ErrIDUsed].
func (c *Client) OpenAuction(ctx context.Context, organiser *Key, listing *Listing) error {
	c.warnIfExposed(organiser)
	for _, warning := range listing.Warnings {
		c.options.Warn(errors.New(warning))
	}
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
