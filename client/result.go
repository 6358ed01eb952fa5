package client

import (
	"context"
	"errors"
	"fmt"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/inner"
)

// A Result is what an outcome means for one key.
type Result struct {
	_       extensible
	Outcome *Outcome
	Entries []EntryResult // those that took part; none if no bid stood at the close
	Spent   Spent         // with this auction as it ended
}

// An EntryResult says how one entry fared.
type EntryResult struct {
	_ extensible
	Entry
	Won bool
	// The rest is empty unless it won.
	Channel  string // the id of the channel's seller
	Pays     string // for a buyer: [Trade.EachPays]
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
	switch {
	case outcome == nil || inner.Of(outcome) == nil:
		return nil, fmt.Errorf("%w: no client made it", ErrInvalidOutcome)
	case outcome.cluster != b.client.cluster.Digest():
		return nil, markedError{ErrOtherCluster, ErrInvalidOutcome}
	}
	o := inner.Of(outcome)
	result := &Result{Outcome: outcome, Spent: b.noteEnd(o.Auction, o)}
	key, trades := protocol.KeyOf(b.key.secret()), tradesByEntry(o)
	for _, p := range o.Roster {
		if p.Key == key {
			result.Entries = append(result.Entries, resultOf(p, trades[p.ID], o))
		}
	}
	return result, nil
}

// noteEnd takes a nil outcome for a cancelled auction.
func (b *Bidder) noteEnd(id string, o *protocol.Outcome) Spent {
	book := b.book()
	if err := book.Settle(id, o); err != nil {
		b.client.options.Warn(fmt.Errorf("the total ε could not be saved: %w", err))
	}
	return spentIn(book)
}

func tradesByEntry(o *protocol.Outcome) map[string]*market.Trade {
	trades := map[string]*market.Trade{}
	for i, t := range o.Trades {
		trades[t.Seller] = &o.Trades[i]
		for _, id := range t.Buyers {
			trades[id] = &o.Trades[i]
		}
	}
	return trades
}

// resultOf takes a nil trade for an entry that lost.
func resultOf(p market.Participant, trade *market.Trade, o *protocol.Outcome) EntryResult {
	r := EntryResult{Entry: newEntry(p)}
	if trade == nil {
		return r
	}
	if r.Won, r.Channel = true, trade.Seller; p.Role == market.Buyer {
		r.Pays = trade.EachPays
	} else {
		r.Receives = *o.SellingPrice
	}
	return r
}
