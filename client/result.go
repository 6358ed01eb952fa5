package client

import (
	"context"
	"errors"
	"fmt"
	"io"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/results"
)

// A Result is what an outcome means for one key.
type Result struct {
	_       extensible
	Outcome *Outcome
	Entries []EntryResult // those that took part; none if no bid stood at the close
	Listed  []Participant // the same entries with their key and places; their Bid is empty
	// Pays and Receives are the sums over the entries.
	Pays, Receives string
	Spent          Spent       // with this auction as it ended
	Organiser      bool        // the key is that of the auction's organiser: see [Client.Settle]
	Register       *Register   // the leases of the key's sites
	Shortfalls     []Shortfall // in the order of the entries

	view *results.View
	key  market.Key
}

// A Shortfall is a site that got less than it asked, or a seller's channel that was not leased.
type Shortfall struct {
	_          extensible
	ID         string // of the site, or of the seller
	Role       Role
	Pool       string
	Asked, Got int    // channels
	Price      string // the pool's; empty if none was drawn
	Why        string // in words, as far as the outcome shows it to this key
}

// An EntryResult says how one entry fared.
type EntryResult struct {
	_ extensible
	Entry
	Won bool
	// The rest is empty unless it won.
	Channel  string // the id of the channel's seller
	Pays     string // for a buyer: its part of the group price, or the site price, as a [Settlement] has it
	EachPays string // for a buyer: its trade's [Trade.EachPays]
	Sharers  int    // for a buyer: how many entries share the channel, itself included
	Receives string // for a seller: the selling price, or the site price from each buyer
	// ChannelDescription and ChannelFirm are [Trade.Description] and [Trade.Firm].
	ChannelDescription, ChannelFirm string
	LeasedNumber                    int // the number of the channel, under [Terms.PerSite]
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
	result.key = b.key.public
	result.Organiser = result.key == b.client.cluster.At(o.Proof.Key.Cluster).Organiser
	result.view, err = b.viewOf(outcome)
	if err != nil {
		return nil, err
	}
	if err := result.fill(); err != nil {
		return nil, markedError{err, ErrInvalidOutcome}
	}
	return result, nil
}

// viewOf takes a verified outcome.
func (b *Bidder) viewOf(outcome *Outcome) (*results.View, error) {
	if outcome.verified.Private == nil {
		return outcome.view, nil
	}
	secret, err := b.key.secret()
	if err != nil {
		return nil, err
	}
	return results.ForBidder(outcome.verified, secret)
}

// fill copies the key's part of the view.
func (r *Result) fill() error {
	own := r.view.EntriesOf(r.key)
	r.Entries = newEntryResults(own)
	for _, e := range own {
		r.Listed = append(r.Listed, newParticipant(*e.Participant))
	}
	total := results.TotalOf(own)
	r.Pays, r.Receives = total.Pays, total.Receives
	r.Register = newRegister(r.view.Register(r.view.SitesOf(r.key)))
	shortfalls, err := r.view.Explain(results.Unmet(own))
	for _, s := range shortfalls {
		r.Shortfalls = append(r.Shortfalls, Shortfall{
			ID: s.ID, Role: Role(s.Role), Pool: s.Pool, Asked: s.Asked, Got: s.Got, Price: s.Price, Why: s.Why,
		})
	}
	return err
}

func newEntryResults(entries []*results.Entry) (copies []EntryResult) {
	for _, e := range entries {
		t := e.TradeOrNone()
		r := EntryResult{
			Entry: newEntry(*e.Participant), Won: e.Won(), Pays: e.Pays, Receives: e.Receives, EachPays: e.EqualPart(),
			Channel: t.Seller.ID, ChannelDescription: t.Description, ChannelFirm: t.Seller.Firm, LeasedNumber: e.Number(),
		}
		if r.Role == Buyer {
			r.Sharers = t.Sharers
		}
		copies = append(copies, r)
	}
	return copies
}

// WriteWorkbook writes an xlsx workbook with a row for each of the entries.
func (r *Result) WriteWorkbook(w io.Writer) error {
	if r.view == nil {
		return errNotMade
	}
	return r.view.KeySheet(r.key).WriteWorkbook(w)
}

// noteEnd takes a nil outcome for a cancelled auction.
func (b *Bidder) noteEnd(id string, o *protocol.Outcome) Spent {
	record := b.record()
	if err := record.Conclude(id, o); err != nil {
		b.client.options.Warn(fmt.Errorf("the total ε could not be saved: %w", err))
	}
	return spentIn(record)
}
