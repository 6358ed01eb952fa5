package remote

import (
	"context"
	"crypto/ed25519"
	"fmt"
	"strings"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// A cancel that raced with binding takes the nodes a moment to settle.
const (
	cancelRepeats = 20
	cancelPause   = 250 * time.Millisecond
)

// CloseAuction ends the bidding in an auction that has no deadline. It succeeds
// once a majority has closed, so that no further bid can get its receipts; the
// nodes pass the order on to the rest.
func (c *Client) CloseAuction(ctx context.Context, organiser ed25519.PrivateKey, id string) error {
	order, err := c.sign(ctx, organiser, id, protocol.Close)
	if err != nil {
		return err
	}
	return c.obeyed(c.give(ctx, order), "the auction will still close")
}

// CancelAuction calls an auction off. It succeeds once a majority has
// cancelled, after which there can be no draw. It is [protocol.ErrBound] or
// [protocol.ErrCleared] if the nodes fixed the roster first.
func (c *Client) CancelAuction(ctx context.Context, organiser ed25519.PrivateKey, id string) error {
	order, err := c.sign(ctx, organiser, id, protocol.Cancel)
	if err != nil {
		return err
	}
	for repeat := 0; ; repeat++ {
		got := c.give(ctx, order)
		raced := got.succeeded() > 0 && got.failedWith(protocol.ErrBound) > 0
		deciding := got.failedWith(protocol.ErrUndecided) > 0 && len(got.reached()) >= c.cluster.Majority()
		err := c.obeyed(got, "the auction may still be cancelled")
		if err == nil || !raced && !deciding || repeat == cancelRepeats || !wire.Pause(ctx, cancelPause) {
			return err
		}
	}
}

// sign makes an order only for an auction that can obey it now. A cheating node
// could keep one that came too early, and use it at a moment of its choice, or
// use a late cancel against an outcome that it has seen.
func (c *Client) sign(
	ctx context.Context, organiser ed25519.PrivateKey, id string, action protocol.Action,
) (protocol.Order, error) {
	if protocol.KeyOf(organiser) != c.cluster.Organiser {
		return protocol.Order{}, protocol.ErrNotOrganiser
	}
	auction, err := c.Auction(ctx, id)
	switch {
	case err != nil:
		return protocol.Order{}, err
	case auction.Announcement.Proposal.Cluster != c.cluster.Digest():
		return protocol.Order{}, fmt.Errorf("an earlier cluster held the auction, and it is %s", auction.State)
	case action == protocol.Close && auction.State == protocol.Cancelled:
		return protocol.Order{}, c.ifConfirmed(auction, protocol.ErrCancelled)
	case action == protocol.Close && (auction.State == protocol.Opening || len(auction.Announcement.Signatures) == 0):
		return protocol.Order{}, c.ifConfirmed(auction, protocol.ErrNotOpen)
	case action == protocol.Cancel && auction.State == protocol.Drawing:
		return protocol.Order{}, c.ifConfirmed(auction, protocol.ErrBound)
	case action == protocol.Cancel && auction.State == protocol.Cleared:
		return protocol.Order{}, c.ifConfirmed(auction, protocol.ErrCleared)
	}
	if action == protocol.Close {
		return protocol.NewClose(organiser, auction.Announcement, time.Now()), nil
	}
	return protocol.NewOrder(organiser, auction.Announcement.Proposal, action), nil
}

func (c *Client) give(ctx context.Context, order protocol.Order) answers[protocol.State] {
	return ask(ctx, c, func(ctx context.Context, i int) (protocol.State, error) {
		return wire.Order.Do(ctx, c.caller, i, order)
	}, majorityOf[protocol.State](c), readGrace)
}

// obeyed is nil if a majority took the order. If fewer did, the error starts
// with what follows from that all the same.
func (c *Client) obeyed(got answers[protocol.State], consequence string) error {
	var names []string
	for _, a := range got {
		if a.err == nil {
			names = append(names, c.cluster.Members[a.node].Name)
		}
	}
	switch {
	case len(names) >= c.cluster.Majority():
		return nil
	case len(names) == 0:
		return got.confirmedFailure(1)
	}
	return fmt.Errorf("%s: %s took the order and will pass it on\nRepeat the command to confirm it, since %w",
		consequence, strings.Join(names, " and "), got.confirmedFailure(c.cluster.Majority()))
}
