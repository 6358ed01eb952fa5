package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

// A Bid says whether an entry has a standing bid.
type Bid string

// What can be known of an entry's bid.
const (
	BidStands   Bid = "yes"
	NoBid       Bid = "no"
	Unconfirmed Bid = "unconfirmed" // no majority of the nodes says either
)

// Participants is an auction's list, and who has bid.
type Participants struct {
	Auction Auction
	// Listing is the one that the announcement names by digest. After admissions, each key has the
	// rows of its standing bid in it, or else the latest that it was offered.
	Listing *market.Listing
	// Changes are the admissions. A finished auction keeps only those that counted.
	Changes []market.Change
	// Bids has one for each entry: a majority's word or, once the auction is cleared,
	// that of the certified outcome. No bid stands in a cancelled auction.
	Bids []Bid
	// Doubt says why any is [Unconfirmed], or why an admission may be missing.
	Doubt error
}

// Participants fetches an auction's list, for which one node is enough.
func (c *Client) Participants(ctx context.Context, id string) (*Participants, error) {
	auction, err := c.Auction(ctx, id)
	if err != nil {
		return nil, err
	}
	if len(auction.Announcement.Signatures) == 0 {
		return nil, protocol.ErrNotOpen
	}
	p := &Participants{Auction: auction}
	listing, err := c.fetchListing(ctx, auction)
	if err != nil {
		return nil, err
	}
	got := c.askStanding(ctx, id, listing)
	if auction.State == protocol.Cleared || got.failedWith(protocol.ErrCleared) > 0 {
		outcome, err := c.Result(ctx, id)
		if err == nil && outcome.Proof.Announcement == auction.Announcement.Digest() {
			list := outcome.Admissions.Of(listing)
			p.Auction.State = protocol.Cleared
			p.tally(list, 1, list.StandingOn(outcome.RosterIDs()))
			return p, nil
		}
	}
	if got.failedWith(protocol.ErrCancelled) >= c.cluster.Majority() {
		p.Auction.State = protocol.Cancelled
		p.tally(market.Amended{Listing: listing}, 1, market.Standing{})
		return p, nil
	}
	var words []market.Standing
	for _, a := range got {
		if a.err == nil {
			words = append(words, a.value)
		}
	}
	// The admissions come second, so that they hold every row on which a bid was seen.
	admissions, err := c.admissions(ctx, auction.Announcement)
	if err != nil {
		p.Doubt = fmt.Errorf("an admission may be missing: %w", err)
	}
	unconfirmed := p.tally(admissions.Of(listing), c.cluster.Majority(), words...)
	if unconfirmed > 0 {
		why := cmp.Or(got.problems(), "they differ, as when a bid is on its way")
		p.Doubt = fmt.Errorf("for %d of %d entries, no majority of the nodes says whether there is a bid (%s)",
			unconfirmed, len(p.Bids), why)
	}
	return p, ctx.Err()
}

// fetchListing tries the nodes that have just answered, one at a time.
func (c *Client) fetchListing(ctx context.Context, auction Auction) (*market.Listing, error) {
	p, failures := auction.Announcement.Proposal, []error{}
	for _, report := range auction.Nodes {
		for node, member := range c.cluster.Members {
			if member.Name != report.Node {
				continue
			}
			encoded, err := c.caller.Download(ctx, node, p.Terms.ID, wire.Listing, p.ListingBytes)
			if err == nil {
				var listing *market.Listing
				listing, err = p.DecodeListing(encoded)
				if err == nil {
					return listing, nil
				}
				err = fmt.Errorf("from %s: %w", member.Name, err)
			}
			failures = append(failures, err)
		}
	}
	return nil, fmt.Errorf("no node supplied the list: %w", errors.Join(failures...))
}

// askStanding gives the last node a moment, since two that differ need the third.
func (c *Client) askStanding(ctx context.Context, id string, listing *market.Listing) answers[market.Standing] {
	size := len(market.NewStanding(len(listing.Participants)))
	return ask(ctx, c, func(ctx context.Context, node int) (market.Standing, error) {
		standing, err := wire.Standing.Do(ctx, c.caller, node, wire.StandingRequest{Auction: id})
		longer := len(standing) > size && !listing.Terms.Amendable
		if err == nil && (len(standing) < size || longer) {
			return nil, fmt.Errorf("%s answered about another list", c.cluster.Members[node].Name)
		}
		return standing, err
	}, func(got answers[market.Standing]) bool {
		return got.succeeded()+got.failedWith(protocol.ErrCleared, protocol.ErrCancelled) >= c.cluster.Majority()
	}, readGrace)
}

// tally sets the rows and the bids to what enough of the words say, and counts the rest.
func (p *Participants) tally(list market.Amended, enough int, words ...market.Standing) (unconfirmed int) {
	bids, standing := make([]Bid, list.Rows()), market.NewStanding(list.Rows())
	for row := range bids {
		bids[row] = bidOn(row, enough, words)
		if bids[row] == BidStands {
			standing.Set(row)
		}
	}
	present := list.Present(standing)
	p.Listing, p.Changes = present.Listing, present.Changes
	for _, row := range present.Positions {
		p.Bids = append(p.Bids, bids[row])
		if bids[row] == Unconfirmed {
			unconfirmed++
		}
	}
	return unconfirmed
}

func bidOn(row, enough int, words []market.Standing) Bid {
	yes := 0
	for _, word := range words {
		if word.Has(row) {
			yes++
		}
	}
	switch {
	case yes >= enough:
		return BidStands
	case len(words)-yes >= enough:
		return NoBid
	}
	return Unconfirmed
}
