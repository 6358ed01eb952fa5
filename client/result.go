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
	Listed  []Participant // the same entries with their key and places; their Bid is empty
	// Pays and Receives are the sums over the entries.
	Pays, Receives string
	Spent          Spent // with this auction as it ended
	Organiser      bool  // the key is that of the auction's organiser: see [Client.Settle]
}

// An EntryResult says how one entry fared.
type EntryResult struct {
	_ extensible
	Entry
	Won bool
	// The rest is empty unless it won.
	Channel  string // the id of the channel's seller
	Pays     string // for a buyer: its part of the group price, as a [Settlement] has it
	EachPays string // for a buyer: its trade's [Trade.EachPays]
	Sharers  int    // for a buyer: how many entries share the channel, itself included
	Receives string // for a seller: the selling price
	// ChannelDescription and ChannelFirm are [Trade.Description] and [Trade.Firm].
	ChannelDescription, ChannelFirm string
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
// total among its receipts up to date. It works without earlier receipts. Private
// results take the key that made the bid, unlocked, and nothing else.
func (b *Bidder) Read(outcome *Outcome) (*Result, error) {
	o, err := b.client.verified(outcome)
	if err != nil {
		return nil, err
	}
	result := &Result{Outcome: outcome, Spent: b.noteEnd(o.Auction, o)}
	wins, err := b.wins(o)
	if err != nil {
		return nil, err
	}
	key := b.key.public
	result.Organiser = key == b.client.cluster.At(o.Proof.Key.Cluster).Organiser
	for _, p := range o.Roster {
		if p.Key == key {
			entry, err := resultOf(p, wins[p.ID], o)
			if err != nil {
				return nil, markedError{err, ErrInvalidOutcome}
			}
			result.Entries, result.Listed = append(result.Entries, entry), append(result.Listed, newParticipant(p))
		}
	}
	return result, result.addUp()
}

func (b *Bidder) wins(o *protocol.Outcome) (map[string]protocol.Win, error) {
	if o.Private == nil {
		return o.PublicWins(b.key.public), nil
	}
	secret, err := b.key.secret()
	if err != nil {
		return nil, err
	}
	return o.ReadWins(secret)
}

// resultOf takes a zero win for an entry that lost.
func resultOf(p market.Participant, win protocol.Win, o *protocol.Outcome) (EntryResult, error) {
	r := EntryResult{Entry: newEntry(p), Won: win.Channel != "", Channel: win.Channel, Sharers: win.Sharers}
	if !r.Won {
		return r, nil
	}
	pool := o.Pool(p.Pool)
	seller, _ := market.Find(o.Roster, win.Channel)
	r.ChannelDescription, r.ChannelFirm = pool.ChannelDescription(seller), seller.Firm
	prices, err := pool.Prices(o.Terms)
	switch {
	case err != nil:
	case p.Role == market.Buyer:
		r.Pays, r.EachPays = o.Terms.Part(prices.Group, win.Sharers, win.Rank), o.Terms.EachPays(prices.Group, win.Sharers)
	default:
		r.Receives = *pool.SellingPrice
	}
	return r, err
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
	record := b.record()
	if err := record.Conclude(id, o); err != nil {
		b.client.options.Warn(fmt.Errorf("the total ε could not be saved: %w", err))
	}
	return spentIn(record)
}
