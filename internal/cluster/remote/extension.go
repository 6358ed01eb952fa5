package remote

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"fmt"
	"slices"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// Deadline is when the auction closes as things stand, and false if the organiser closes it.
func (a Auction) Deadline() (time.Time, bool) { return a.Extensions.Deadline(a.Terms) }

// addExtensions takes in one node's, verified. A deadline that too few nodes hold would mislead
// a bidder. So the majority's last counts or, if fewer have answered, the earliest.
func (a *Auction) addExtensions(shown protocol.Extensions, majority int) {
	a.extended = append(a.extended, shown)
	slices.SortStableFunc(a.extended, func(x, y protocol.Extensions) int {
		xCloses, _ := x.Deadline(a.Terms)
		yCloses, _ := y.Deadline(a.Terms)
		return yCloses.Compare(xCloses)
	})
	present, _ := a.extended[min(majority, len(a.extended))-1].Deadline(a.Terms)

	all := slices.Concat(a.extended...)
	slices.SortFunc(all, func(x, y protocol.Extension) int { return cmp.Compare(x.ClosesAt, y.ClosesAt) })
	a.Extensions = nil
	for _, e := range all {
		if !e.Deadline().After(present) {
			a.Extensions = a.Extensions.With(e)
		}
	}
}

// ExtendAuction moves an open auction's deadline to a later time, up to its terms' latest
// close. It succeeds once enough nodes to count a bid have stored that, and they pass it on to
// the rest. It can be repeated.
func (c *Client) ExtendAuction(ctx context.Context, organiser ed25519.PrivateKey, id string, closesAt time.Time) error {
	extension, err := c.signExtension(ctx, organiser, id, closesAt)
	if err != nil {
		return err
	}
	got := ask(ctx, c, func(ctx context.Context, i int) (wire.None, error) {
		return wire.Extend.Do(ctx, c.caller, i, wire.ExtendRequest{Auction: id, Extension: extension})
	}, majorityOf[wire.None](c), readGrace)
	if got.succeeded() >= c.cluster.Majority() {
		return nil
	}
	return fmt.Errorf("too few nodes have stored the new deadline: %w\n"+
		"Bids after the old deadline may not count, and the outcome may still come as late as %s. "+
		"Repeat the command before the old deadline", got.failure(c.cluster.Majority()),
		extension.Deadline().Format(time.RFC3339))
}

// signExtension signs only what the nodes can obey now. A cheating node could use any other to
// hold the outcome back.
func (c *Client) signExtension(
	ctx context.Context, organiser ed25519.PrivateKey, id string, closesAt time.Time,
) (none protocol.Extension, err error) {
	if protocol.KeyOf(organiser) != c.cluster.Organiser {
		return none, protocol.ErrNotOrganiser
	}
	auction, err := c.Auction(ctx, id)
	if err != nil {
		return none, err
	}
	extension := protocol.NewExtension(organiser, auction.Announcement, closesAt)
	if err := extension.Verify(c.cluster, auction.Announcement); err != nil {
		return none, err
	}
	present, _ := auction.Deadline()
	switch {
	case auction.State == protocol.Cancelled:
		return none, c.ifConfirmed(auction, protocol.ErrCancelled)
	case auction.State == protocol.Opening:
		return none, c.ifConfirmed(auction, protocol.ErrNotOpen)
	case auction.State != protocol.Open:
		return none, fmt.Errorf("%w, and never reopens", c.ifConfirmed(auction, protocol.ErrClosed))
	case extension.Deadline().Before(present):
		return none, fmt.Errorf("the deadline is %s already, and cannot be moved back", present.Format(time.RFC3339))
	}
	return extension, nil
}
