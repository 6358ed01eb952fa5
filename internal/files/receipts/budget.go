package receipts

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
)

// ErrNotKept marks an envelope that was not sent because it could not be recorded.
var ErrNotKept = errors.New("cannot keep the receipts")

// Record has send deliver an envelope of the bidder, and enters what came of it.
// The entry is on disk first, as one that may count, so that no crash can hide a
// bid from the budget. The error is that of send; a failure to write the receipts
// afterwards changes nothing for the bid, and goes to warn. The ids are those of
// the bidder's entries that the envelope has a price for.
func (b *Book) Record(bidder *remote.Bidder, kind Kind, ids []string, send func() (remote.Delivery, error), warn func(error)) (Entry, remote.Delivery, error) {
	terms := bidder.Announcement.Proposal.Terms
	bidder.After = max(bidder.After, uint64(max(0, time.Now().UnixMicro())))
	for _, earlier := range b.Of(terms.ID) {
		bidder.After = max(bidder.After, earlier.Sequence)
	}
	e := Entry{Auction: terms.ID, Kind: kind, Epsilon: terms.Epsilon, Sequence: bidder.After + 1, Fate: remote.MayCount}
	if len(bidder.Entries) > 1 {
		e.IDs = ids
	}
	if err := b.Save(&e); err != nil {
		b.Entries = b.without(e.Path)
		return Entry{}, remote.Delivery{Fate: remote.CannotCount}, fmt.Errorf("%w: %w", ErrNotKept, err)
	}
	d, err := send()
	e.Sequence, e.Fate, e.Receipts = max(e.Sequence, d.Sequence), d.Fate, d.Receipts
	if err := b.Save(&e); err != nil {
		warn(err)
	}
	return e, d, err
}

// Settle enters how an auction ended: with this outcome, or cancelled if it is
// nil. It writes only what changes the budget.
func (b *Book) Settle(auction string, outcome *protocol.Outcome) error {
	e := Entry{Auction: auction, Kind: NotDrawn}
	if earlier := b.Of(auction); len(earlier) > 0 {
		e.Cluster = earlier[0].Cluster
	} else if outcome != nil {
		e.Cluster = outcome.Proof.Key.Cluster
	}
	if outcome != nil && outcome.SellingPrice != nil {
		for _, p := range outcome.Roster {
			if p.Key == b.bidder {
				e.Kind, e.Epsilon, e.IDs = Drawn, outcome.Terms.Epsilon, append(e.IDs, p.ID)
			}
		}
	}
	if len(e.IDs) == 1 {
		e.IDs = nil
	}
	if spentOn(b.Of(auction)) == e.cost() {
		return nil
	}
	return b.Save(&e)
}

// Standing reports whether a bid of the key stands in the auction, or may.
func (b *Book) Standing(auction string) bool { return spentOn(b.Of(auction)).Each > 0 }

// EndedUndrawn reports whether the auction is known to have ended, by a cancel
// for one, without a draw on a bid of the key.
func (b *Book) EndedUndrawn(auction string) bool {
	return slices.ContainsFunc(b.Of(auction), func(e Entry) bool { return e.Kind == NotDrawn })
}

// A Cost is privacy spent.
type Cost struct {
	Each     ddsm.Nano // on any one price in each auction
	Together ddsm.Nano // on all prices at once: m·ε in an auction with m standing entries
}

func (e Entry) cost() Cost { return Cost{e.Epsilon, e.Epsilon * ddsm.Nano(max(1, len(e.IDs)))} }

// Spent is the sum over the auctions, of any cluster, in which a bid of the key
// stands or may stand, and their number. Revising a bid costs nothing more.
func (b *Book) Spent() (total Cost, auctions int) {
	type auction struct {
		cluster protocol.Digest
		id      string
	}
	entries := make(map[auction][]Entry)
	for _, e := range b.Entries {
		a := auction{e.Cluster, e.Auction}
		entries[a] = append(entries[a], e)
	}
	for _, list := range entries {
		if cost := spentOn(list); cost.Each > 0 {
			total, auctions = Cost{total.Each + cost.Each, total.Together + cost.Together}, auctions+1
		}
	}
	return total, auctions
}

// spentOn takes one auction's entries in order, and errs towards more.
func spentOn(entries []Entry) (cost Cost) {
	for _, e := range entries {
		switch {
		case e.Kind == Drawn || e.Kind == NotDrawn:
			return e.cost()
		case e.Kind == Bid && e.Fate == remote.Counts:
			cost = e.cost()
		case e.Kind == Bid && e.Fate != remote.CannotCount: // the one before may stand instead
			cost = Cost{e.Epsilon, max(cost.Together, e.cost().Together)}
		case e.Kind == Withdrawal && e.Fate == remote.Counts:
			cost = Cost{}
		}
	}
	return cost
}
