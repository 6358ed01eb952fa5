package remote

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

// findEntries returns an auction that a majority holds open,
// and the entries that this majority lists for the key, in its order. A price is
// sealed for a place in that order, so a node whose word alone was taken could
// swap two prices.
func (c *Client) findEntries(ctx context.Context, id string, key market.Key) (Auction, []market.Participant, error) {
	// A node's list may be read only once its answer is in.
	lists := make([][]market.Participant, len(c.cluster.Members))
	agreed := func(got answers[wire.LookupAnswer]) int {
		return slices.IndexFunc(got, func(a answer[wire.LookupAnswer]) bool {
			return holdsOpen(a) && got.count(func(b answer[wire.LookupAnswer]) bool {
				return holdsOpen(b) && slices.Equal(lists[a.node], lists[b.node])
			}) >= c.cluster.Majority()
		})
	}
	got := ask(ctx, c, func(ctx context.Context, i int) (found wire.LookupAnswer, err error) {
		found, lists[i], err = c.entriesAt(ctx, i, id, key)
		return found, err
	}, func(got answers[wire.LookupAnswer]) bool { return agreed(got) >= 0 }, 0)
	node := agreed(got)
	if node < 0 {
		return Auction{}, nil, c.whyNoEntry(ctx, id, got)
	}
	auction := c.merge(got)
	auction.Announcement = got[node].value.Status.Announcement
	return auction, lists[node], nil
}

func holdsOpen(a answer[wire.LookupAnswer]) bool {
	return a.err == nil && a.value.Status.State == protocol.Open
}

// entriesAt is one node's word on an auction and, if that is open, on a key's entries.
func (c *Client) entriesAt(
	ctx context.Context, node int, id string, key market.Key,
) (wire.LookupAnswer, []market.Participant, error) {
	found, err := c.lookUp(ctx, node, wire.LookupRequest{Auction: id, Bidder: key})
	if found.Participant != nil {
		return found, []market.Participant{*found.Participant}, err
	} else if !errors.Is(err, protocol.ErrSeveralEntries) {
		return found, nil, err
	}
	found, err = c.lookUp(ctx, node, wire.LookupRequest{Auction: id})
	if err != nil || found.Status.State != protocol.Open {
		return found, nil, err
	}
	entries, err := c.caller.FetchEntries(ctx, node, id, key)
	return found, entries, err
}

// checkPrices takes one price for each entry, with 0 for one that stays out.
func (b *Bidder) checkPrices(prices []uint32) error {
	if len(prices) != len(b.Entries) {
		return fmt.Errorf("%w: there are %d prices for %d entries", ErrPrice, len(prices), len(b.Entries))
	}
	terms, none := b.Announcement.Proposal.Terms, slices.Max(prices) == 0
	for i, entry := range b.Entries {
		top := terms.MaxPrice(entry.Role)
		if none || prices[i] > top {
			return fmt.Errorf("%w: a %s may name from %s to %s",
				ErrPrice, entry.Role, terms.Money(1), terms.Money(uint64(top)))
		}
	}
	return nil
}

// takes reports whether an honest node would take the envelope from this bidder.
func (b *Bidder) takes(ctx context.Context, e protocol.Envelope) bool {
	if e.Admission != b.admission {
		return b.client.takes(ctx, b.Announcement.Proposal.Terms.ID, e)
	}
	return e.Verify(b.Announcement.Shape(), len(b.Entries)) == nil
}

// takes is [Bidder.takes] for an envelope whose rows are yet to be looked up.
func (c *Client) takes(ctx context.Context, id string, e protocol.Envelope) bool {
	auction, rows, err := c.findEntries(ctx, id, e.Bidder)
	if err == nil && e.Admission != (protocol.Digest{}) {
		rows = c.admittedRows(ctx, auction.Announcement, e)
	}
	return err == nil && len(rows) > 0 && e.Verify(auction.Announcement.Shape(), len(rows)) == nil
}

// admittedRows are those of the admission that e names, if a node shows it and it is of e's key.
func (c *Client) admittedRows(
	ctx context.Context, auction protocol.Announcement, e protocol.Envelope,
) []market.Participant {
	admissions, _ := c.admissions(ctx, auction) // what it did get is verified
	for _, a := range admissions {
		if a.Key() == e.Bidder && a.Digest() == e.Admission {
			return a.Rows
		}
	}
	return nil
}
