package client

import (
	"context"
	"errors"
	"fmt"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// A Result is what an outcome means for one key.
type Result struct {
	_       extensible
	Outcome *Outcome
	Entries []EntryResult // those that took part; none if no bid stood at the close
	// Pays and Receives are the sums over the entries.
	Pays, Receives string
	Spent          Spent // with this auction as it ended
}

// An EntryResult says how one entry fared.
type EntryResult struct {
	_ extensible
	Entry
	Won bool
	// The rest is empty unless it won.
	Channel  string // the id of the channel's seller
	Pays     string // for a buyer: its part of the group price, as a [Settlement] has it
	Receives string // for a seller: [Outcome.SellingPrice]
}

// Result is [Client.Outcome] and then [Bidder.Read]. If the auction was
// cancelled, its ε is taken off the key's total.
func (b *Bidder) Result(ctx context.Context, id string) (*Result, error) {
	outcome, err := b.client.Outcome(ctx, id)
	return b.ended(id, outcome, err)
}

// Await is [Bidder.Result] that waits as [Client.Await] does.
func (b *Bidder) Await(ctx context.Context, id string, waiting func(reason string)) (*Result, error) {
	outcome, err := b.client.Await(ctx, id, waiting)
	return b.ended(id, outcome, err)
}

func (b *Bidder) ended(id string, outcome *Outcome, err error) (*Result, error) {
	if errors.Is(err, ErrCancelled) {
		b.noteEnd(id, nil)
	}
	if err != nil {
		return nil, err
	}
	return b.Read(outcome)
}

// Read finds the key's results in an outcome, offline, and brings the privacy
// total among its receipts up to date. It works without earlier receipts.
func (b *Bidder) Read(outcome *Outcome) (*Result, error) {
	o, err := b.client.verified(outcome)
	if err != nil {
		return nil, err
	}
	s, err := o.Terms.Settle(o.Outcome, o.Roster, o.Ranked())
	if err != nil {
		return nil, markedError{err, ErrInvalidOutcome}
	}
	result := &Result{Outcome: outcome, Spent: b.noteEnd(o.Auction, o)}
	key, won := protocol.KeyOf(b.key.secret()), winnersOf(s)
	for _, p := range o.Roster {
		if p.Key == key {
			entry := won[p.ID]
			entry.Entry = newEntry(p)
			result.Entries = append(result.Entries, entry)
		}
	}
	return result, result.addUp()
}

func (r *Result) addUp() (err error) {
	var pays, receives []string
	for _, e := range r.Entries {
		pays, receives = append(pays, e.Pays), append(receives, e.Receives)
	}
	if r.Pays, err = market.Sum(pays); err == nil {
		r.Receives, err = market.Sum(receives)
	}
	return err
}

// noteEnd takes a nil outcome for a cancelled auction.
func (b *Bidder) noteEnd(id string, o *protocol.Outcome) Spent {
	book := b.book()
	if err := book.Settle(id, o); err != nil {
		b.client.options.Warn(fmt.Errorf("the total ε could not be saved: %w", err))
	}
	return spentIn(book)
}
