package remote

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"strings"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

// A cancel that raced with binding takes the nodes a moment to settle.
const (
	cancelRepeats = 20
	cancelPause   = 250 * time.Millisecond
)

// OpenAuction opens the listing's auction, which takes every node. If it is
// interrupted, the same call completes it; on an auction that is open with the
// same listing it changes nothing. Any other use of an old id is
// [protocol.ErrIDUsed].
func (c *Client) OpenAuction(ctx context.Context, organiser ed25519.PrivateKey, listing *market.Listing) (protocol.Announcement, error) {
	proposal, encoded, err := c.propose(organiser, listing)
	a := protocol.Announcement{Proposal: proposal}
	if err != nil {
		return a, err
	}
	host, err := c.network.NewHost(organiser)
	if err != nil {
		return a, err
	}
	asOrganiser, err := New(c.cluster, Options{Host: host, Timeout: c.timeout})
	if err != nil {
		return a, errors.Join(err, host.Close())
	}
	defer asOrganiser.Close() //nolint:errcheck // the nodes' answers are all that matters

	// Proposing stores nothing, so a refusal here leaves the id free.
	states := askAll(ctx, asOrganiser, wire.Propose, a.Proposal)
	if all := len(states); states.succeeded() < all {
		if err = states.failure(all); errors.Is(err, ErrTooFewNodes) {
			err = fmt.Errorf("%w\nOpening takes every node: start those that are down, and repeat the command", err)
		}
		return a, err
	}
	if err := asOrganiser.announce(ctx, organiser, &a, encoded, states); err != nil {
		return a, fmt.Errorf("%w; the opening is unfinished, and the same command completes it", err)
	}
	return a, nil
}

func (c *Client) announce(ctx context.Context, organiser ed25519.PrivateKey, a *protocol.Announcement, listing []byte, states answers[protocol.State]) error {
	all := len(c.cluster.Members)
	uploads := ask(ctx, c, func(ctx context.Context, i int) (wire.None, error) {
		if states[i].value != "" {
			return wire.None{}, nil
		}
		// The time allowed grows with the listing, at a slow line's pace.
		const bytesPerSecond = 100_000
		timeout := c.timeout + time.Duration(len(listing)/bytesPerSecond)*time.Second
		none, stream, err := wire.Upload.Open(ctx, c.caller.WithTimeout(timeout), i, a.Proposal, listing)
		if err == nil {
			_ = stream.Close()
		}
		return none, err
	}, nil, 0)
	if uploads.succeeded() < all {
		return uploads.failure(all)
	}

	parts := askAll(ctx, c, wire.Prepare, a.Proposal)
	if parts.succeeded() < all {
		return parts.failure(all)
	}
	for _, part := range parts {
		a.Key, a.ShareKeys = part.value.Key, append(a.ShareKeys, part.value.ShareKey)
	}

	signatures := c.endorse(ctx, organiser, a)
	if signatures.succeeded() < all {
		return signatures.failure(all)
	}
	for _, signature := range signatures {
		a.Signatures = append(a.Signatures, signature.value)
	}
	if err := a.Verify(c.cluster); err != nil {
		return err
	}
	if published := askAll(ctx, c, wire.Publish, *a); published.succeeded() < all {
		return published.failure(all)
	}
	return nil
}

// endorse asks every node to sign. Under private terms it gives each the seeds of the
// share keys that it holds, and no others, over a connection that only that node can read.
func (c *Client) endorse(ctx context.Context, organiser ed25519.PrivateKey, a *protocol.Announcement) answers[protocol.Hex] {
	if !a.Proposal.Private() {
		return askAll(ctx, c, wire.Endorse, *a)
	}
	seeds := a.CommitSeeds(organiser)
	unsigned := *a
	return ask(ctx, c, func(ctx context.Context, i int) (protocol.Hex, error) {
		seeded := wire.SeededAnnouncement{Announcement: unsigned}
		for _, shareKey := range unsigned.HeldBy(i) {
			seeded.Seeds = append(seeded.Seeds, seeds[shareKey])
		}
		return wire.EndorsePrivate.Do(ctx, c.caller, i, seeded)
	}, nil, 0)
}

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
		if err := c.obeyed(got, "the auction may still be cancelled"); err == nil || !raced || repeat == cancelRepeats || !wire.Pause(ctx, cancelPause) {
			return err
		}
	}
}

// sign makes an order only for an auction that can obey it now. A cheating node
// could keep one that came too early, and use it at a moment of its choice, or
// use a late cancel against an outcome that it has seen.
func (c *Client) sign(ctx context.Context, organiser ed25519.PrivateKey, id string, action protocol.Action) (protocol.Order, error) {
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
