package client

import (
	"context"
	"crypto/ed25519"
	"errors"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
)

// OpenAuction starts the bidding, which takes every node. If it is interrupted,
// the same call completes it, and on an open auction that call changes nothing.
// Any other use of an old id is [ErrIDUsed].
func (c *Client) OpenAuction(ctx context.Context, organiser *Key, listing *Listing) error {
	for _, warning := range listing.Warnings {
		c.options.Warn(errors.New(warning))
	}
	return c.organise(ctx, organiser, func(nodes *remote.Client, secret ed25519.PrivateKey) error {
		_, err := nodes.OpenAuction(ctx, secret, listing.listing)
		return err
	})
}

// CloseAuction ends the bidding in an auction that has no deadline. The nodes
// then clear it: see [Client.Await].
func (c *Client) CloseAuction(ctx context.Context, organiser *Key, id string) error {
	return c.organise(ctx, organiser, func(nodes *remote.Client, secret ed25519.PrivateKey) error {
		return nodes.CloseAuction(ctx, secret, id)
	})
}

// ExtendAuction moves an open auction's deadline to a later time, up to [Terms.LatestClose]. It succeeds
// once enough nodes to count a bid have stored that. After [ErrTooFewNodes], repeat it before the
// old deadline: some nodes may hold the new one.
func (c *Client) ExtendAuction(ctx context.Context, organiser *Key, id string, closesAt time.Time) error {
	return lateIfClosed(c.organise(ctx, organiser, func(nodes *remote.Client, secret ed25519.PrivateKey) error {
		return nodes.ExtendAuction(ctx, secret, id, closesAt)
	}))
}

func lateIfClosed(err error) error {
	if errors.Is(err, protocol.ErrClosed) {
		return markedError{err, ErrLate}
	}
	return err
}

// CancelAuction calls an auction off. It is [ErrLate] once the nodes have fixed
// which bids take part.
func (c *Client) CancelAuction(ctx context.Context, organiser *Key, id string) error {
	err := c.organise(ctx, organiser, func(nodes *remote.Client, secret ed25519.PrivateKey) error {
		return nodes.CancelAuction(ctx, secret, id)
	})
	if errors.Is(err, protocol.ErrBound) || errors.Is(err, protocol.ErrCleared) {
		return markedError{err, ErrLate}
	}
	return err
}

// organise runs f on the nodes, with the organiser's secret.
func (c *Client) organise(ctx context.Context, organiser *Key, f func(*remote.Client, ed25519.PrivateKey) error) error {
	c.warnIfExposed(organiser)
	secret, err := organiser.secret()
	if err != nil {
		return err
	}
	return c.call(ctx, func(nodes *remote.Client) error { return f(nodes, secret) })
}
