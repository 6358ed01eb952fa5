package receipts

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/market"
)

// ErrNotKept marks an envelope that was not sent because it could not be recorded.
var ErrNotKept = errors.New("cannot keep the receipts")

// Keep has send deliver an envelope of the bidder, and enters what came of it.
// The file is on disk first, as one that may count, so that no crash can hide a
// bid from the budget. The error is that of send; a failure to write the receipts
// afterwards changes nothing for the bid, and goes to warn. The ids are those of
// the bidder's entries that the envelope has a price for.
func (b *Record) Keep(bidder *remote.Bidder, kind Kind, ids []string, send func() (remote.Delivery, error), warn func(error)) (File, remote.Delivery, error) {
	terms := bidder.Announcement.Proposal.Terms
	bidder.After = max(bidder.After, uint64(max(0, time.Now().UnixMicro())))
	for _, earlier := range b.Of(terms.ID) {
		bidder.After = max(bidder.After, earlier.Sequence)
	}
	e := File{Auction: terms.ID, Kind: kind, Epsilon: terms.Epsilon, Sequence: bidder.After + 1, Fate: remote.MayCount}
	if len(bidder.Entries) > 1 {
		e.IDs = ids
	}
	if err := b.Save(&e); err != nil {
		b.Files = b.without(e.Path)
		return File{}, remote.Delivery{Fate: remote.CannotCount}, fmt.Errorf("%w: %w", ErrNotKept, err)
	}
	d, err := send()
	e.Sequence, e.Fate, e.Receipts = max(e.Sequence, d.Sequence), d.Fate, d.Receipts
	if err := b.Save(&e); err != nil {
		warn(err)
	}
	return e, d, err
}

// Conclude enters how an auction ended: with this outcome, or cancelled if it is
// nil. It writes only what changes the budget.
func (b *Record) Conclude(auction string, outcome *protocol.Outcome) error {
	e := File{Auction: auction, Kind: NotDrawn}
	if earlier := b.Of(auction); len(earlier) > 0 {
		e.Cluster = earlier[0].Cluster
	} else if outcome != nil {
		e.Cluster = outcome.Proof.Key.Cluster
	}
	if outcome != nil {
		for _, p := range outcome.Roster {
			if p.Key == b.bidder && drewAPrice(outcome.Pool(p.Pool)) {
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

func drewAPrice(pool market.PoolOutcome) bool {
	return pool.SellingPrice != nil || pool.SitePrice.Amount != ""
}

// Standing reports whether a bid of the key stands in the auction, or may.
func (b *Record) Standing(auction string) bool { return spentOn(b.Of(auction)).Each > 0 }

// BidSince names the last auction but this one, of any cluster, in which the key has
// sent a bid after the given time. It is empty if there is none.
func (b *Record) BidSince(since time.Time, except string) string {
	for _, e := range slices.Backward(b.Files) {
		if e.Kind == Bid && (e.Auction != except || !b.InLineage(e)) && e.Sequence > uint64(max(0, since.UnixMicro())) {
			return e.Auction
		}
	}
	return ""
}

// EndedUndrawn reports whether the auction is known to have ended, by a cancel
// for one, without a draw on a bid of the key.
func (b *Record) EndedUndrawn(auction string) bool {
	return slices.ContainsFunc(b.Of(auction), func(e File) bool { return e.Kind == NotDrawn })
}

// A Cost is privacy spent.
type Cost struct {
	Each     ddsm.Nano // on any one price in each auction
	Together ddsm.Nano // on all prices at once: m·ε in an auction with m standing entries
}

func (e File) cost() Cost { return Cost{e.Epsilon, e.Epsilon * ddsm.Nano(max(1, len(e.IDs)))} }

// Spent is the sum over the auctions, of any cluster, in which a bid of the key
// stands or may stand, and their number. Revising a bid costs nothing more.
func (b *Record) Spent() (total Cost, auctions int) {
	type auction struct {
		cluster protocol.Digest
		id      string
	}
	files := make(map[auction][]File)
	for _, e := range b.Files {
		a := auction{e.Cluster, e.Auction}
		files[a] = append(files[a], e)
	}
	for _, list := range files {
		if cost := spentOn(list); cost.Each > 0 {
			total, auctions = Cost{total.Each + cost.Each, total.Together + cost.Together}, auctions+1
		}
	}
	return total, auctions
}

// spentOn takes one auction's files in order, and errs towards more.
func spentOn(files []File) (cost Cost) {
	for _, e := range files {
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
