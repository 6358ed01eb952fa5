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
	Listing *market.Listing // the one that the announcement names by digest
	// Bids has one for each entry: a majority's word or, once the auction is cleared,
	// that of the certified outcome. No bid stands in a cancelled auction.
	Bids []Bid
	// Doubt says why any is [Unconfirmed].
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
	if p.Listing, err = c.fetchListing(ctx, auction); err != nil {
		return nil, err
	}
	got := c.askStanding(ctx, id, p.Listing)
	if auction.State == protocol.Cleared || got.failedWith(protocol.ErrCleared) > 0 {
		if outcome, err := c.Result(ctx, id); err == nil && outcome.Proof.Announcement == auction.Announcement.Digest() {
			p.Auction.State = protocol.Cleared
			p.tally(1, p.Listing.StandingOn(outcome.RosterIDs()))
			return p, nil
		}
	}
	if got.failedWith(protocol.ErrCancelled) >= c.cluster.Majority() {
		p.Auction.State = protocol.Cancelled
		p.tally(1, market.NewStanding(len(p.Listing.Participants)))
		return p, nil
	}
	var words []market.Standing
	for _, a := range got {
		if a.err == nil {
			words = append(words, a.value)
		}
	}
	if unconfirmed := p.tally(c.cluster.Majority(), words...); unconfirmed > 0 {
		why := cmp.Or(got.problems(), "they differ, as when a bid is on its way")
		p.Doubt = fmt.Errorf("for %d of %d entries, no majority of the nodes says whether there is a bid (%s)", unconfirmed, len(p.Bids), why)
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
				if listing, err = p.DecodeListing(encoded); err == nil {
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
		if err == nil && len(standing) != size {
			return nil, fmt.Errorf("%s answered about another list", c.cluster.Members[node].Name)
		}
		return standing, err
	}, func(got answers[market.Standing]) bool {
		return got.succeeded()+got.failedWith(protocol.ErrCleared, protocol.ErrCancelled) >= c.cluster.Majority()
	}, readGrace)
}

// tally sets the bids to what enough of the words say, and counts the rest.
func (p *Participants) tally(enough int, words ...market.Standing) (unconfirmed int) {
	p.Bids = make([]Bid, len(p.Listing.Participants))
	for i := range p.Bids {
		yes := 0
		for _, word := range words {
			if word.Has(i) {
				yes++
			}
		}
		switch {
		case yes >= enough:
			p.Bids[i] = BidStands
		case len(words)-yes >= enough:
			p.Bids[i] = NoBid
		default:
			p.Bids[i] = Unconfirmed
			unconfirmed++
		}
	}
	return unconfirmed
}
