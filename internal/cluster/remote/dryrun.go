package remote

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"strings"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// A Rehearsal is an opening that nothing is known to stand against.
type Rehearsal struct {
	Proposal protocol.Proposal // unsigned
	// Doubt says what could not be checked, if no node answered.
	Doubt error
}

// RehearseOpening refuses what [Client.OpenAuction] would refuse. It needs no key, and
// only asks the nodes for their auctions.
func (c *Client) RehearseOpening(ctx context.Context, listing *market.Listing) (r Rehearsal, err error) {
	if err := listing.Validate(); err != nil {
		return r, err
	}
	r.Proposal, _ = protocol.UnsignedProposal(c.cluster, listing)
	if err := r.Proposal.AllowedIn(c.cluster); err != nil {
		return r, err
	}
	known, err := c.Auctions(ctx)
	if err != nil {
		r.Doubt = fmt.Errorf("the nodes were asked, and none could say whether the id is free: %w", err)
	} else if err := c.checkReplaced(ctx, listing.Terms); err != nil {
		return r, err
	}
	for _, a := range known {
		same := a.Announcement.Proposal.Digest() == r.Proposal.Digest() && a.State.Compare(protocol.Open) <= 0
		if strings.EqualFold(a.Terms.ID, listing.Terms.ID) && !same {
			return r, protocol.IDUsed(a.Terms.ID, a.State)
		}
	}
	if r.Doubt == nil && len(c.history(ctx).Of(listing.Terms.ID)) > 0 {
		return r, fmt.Errorf("an earlier cluster held auction %s: %w", listing.Terms.ID, protocol.ErrIDUsed)
	}
	deadline, timed := listing.Terms.Deadline()
	if timed && !time.Now().Before(deadline) {
		return r, protocol.ErrPastDeadline
	}
	return r, ctx.Err()
}

// checkReplaced refuses terms that would point bidders away from an auction that stands.
func (c *Client) checkReplaced(ctx context.Context, t market.Terms) error {
	if t.Replaces == "" {
		return nil
	}
	old, err := c.Auction(ctx, t.Replaces)
	if errors.Is(err, protocol.ErrCancelled) {
		return nil // by the history of the earlier clusters
	}
	if err == nil && old.State != protocol.Cancelled {
		err = fmt.Errorf("it is %s, and only a cancelled auction can be replaced", old.State)
	}
	if err != nil {
		return fmt.Errorf("the terms say that they replace auction %s: %w", t.Replaces, err)
	}
	return nil
}

// propose signs a listing, unless the cluster could not hold its auction.
func (c *Client) propose(
	organiser ed25519.PrivateKey, listing *market.Listing,
) (p protocol.Proposal, encoded []byte, err error) {
	if err := listing.Validate(); err != nil {
		return p, nil, err
	}
	p, encoded = protocol.Propose(c.cluster, organiser, listing)
	return p, encoded, p.Verify(c.cluster)
}
