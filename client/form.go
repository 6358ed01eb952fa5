package client

import (
	"context"
	"fmt"
	"sync"

	"auctioneer/internal/changes"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/files/receipts"
	"auctioneer/internal/market"
)

// A Form is what a key fills in to bid in one auction. It can be used again, to
// revise or withdraw, until the auction closes.
type Form struct {
	_       extensible
	Auction string
	Terms   Terms
	Entries []Entry // those that the key owns, in the order of their ids; at least one
	// Listed are the same entries with their key and places. Their Bid is empty.
	Listed []Participant
	Rows   []Row  // the same entries again, with those together that can share a price
	Pools  []Pool // those that the entries are in, in the order of their names
	// Admission is the number of the admission that the entries are from, or 0 for the auction's first list.
	Admission int
	// Offer, unless it is nil, is newer rows that the organiser offers in place of these. A bid on
	// this form does not accept them: show them to whoever decides, and then call [Form.On].
	Offer *Change

	bidder    *Bidder
	mu        sync.Mutex // keeps revisions in order
	sender    *remote.Bidder
	poolTerms []market.PoolTerms
	named     map[string][]int // the entries that the id of an entry or a row stands for
}

// Enter finds the key's entries in an open auction, and sends no bid. Its errors
// include [ErrUnlisted], [ErrLate], [ErrCancelled] and [ErrUnknownAuction].
func (b *Bidder) Enter(ctx context.Context, id string) (form *Form, err error) {
	secret, err := b.key.secret()
	if err != nil {
		return nil, err
	}
	err = b.client.call(ctx, func(nodes *remote.Client) error {
		sender, err := nodes.Enter(ctx, id, secret)
		if err != nil {
			return err
		}
		poolTerms, err := nodes.PoolTerms(ctx, sender.Announcement.Proposal)
		if err != nil {
			return err
		}
		form = b.newForm(sender, poolTerms)
		return nil
	})
	return form, b.client.withReplacement(ctx, id, err)
}

func (b *Bidder) newForm(sender *remote.Bidder, poolTerms []market.PoolTerms) *Form {
	proposal := sender.Announcement.Proposal
	form := &Form{
		Auction: proposal.Terms.ID, Terms: b.client.newTerms(proposal.Terms, proposal.Pools, proposal.Cluster),
		Pools: poolsOf(sender.Entries, proposal.Terms, poolTerms), Admission: sender.Admission,
		bidder: b, sender: sender, poolTerms: poolTerms,
	}
	form.Terms.extend(sender.Extensions, b.client.cluster.At(proposal.Cluster).Fallback())
	for _, p := range sender.Entries {
		form.Entries, form.Listed = append(form.Entries, newEntry(p)), append(form.Listed, newParticipant(p))
	}
	form.findRows()
	if sender.Offer != nil {
		offer := market.Change{Amendment: sender.Offer.Amendment, Before: sender.Entries}
		offer.Acceptance = market.NotAccepted
		form.Offer = new(newChange(changes.Of(offer)))
	}
	return form
}

// On is the form for the rows of an admission: f itself for [Form.Admission], and a new one for the number
// of [Form.Offer]. A bid on that accepts the offer once it counts, and the old rows are then gone.
// Any other number is [ErrRowsChanged], so pass the one whose rows were shown.
func (f *Form) On(admission int) (*Form, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	switch {
	case admission == f.sender.Admission:
		return f, nil
	case f.sender.Offer == nil || admission != f.sender.Offer.Number:
		return nil, ErrRowsChanged
	}
	accepting := *f.sender
	accepting.Accept()
	return f.bidder.newForm(&accepting, f.poolTerms), nil
}

// Submit seals the prices and sends them to every node, as one bid that replaces
// all that the key sent before. It takes at least one price, and at most one for
// an entry. An entry without one stays out, and that much is public. The prices
// count together or not at all. A site with an [Entry.Least] block needs one price
// for all its entries, or none.
//
// The delivery is meaningful with any error, and the error is nil exactly if its
// status is [Counts]. It is entered among the receipts before it leaves, as one
// that may count, so no crash can hide it.
func (f *Form) Submit(ctx context.Context, prices ...Price) (Delivery, error) {
	ticks, err := f.ticks(prices)
	if err != nil {
		return Delivery{Auction: f.terms().ID, Status: CannotCount}, err
	}
	var ids []string
	for i, entry := range f.sender.Entries {
		if ticks[i] != 0 {
			ids = append(ids, entry.ID)
		}
	}
	return f.send(ctx, receipts.Bid, ids, func() (remote.Delivery, error) { return f.sender.Submit(ctx, ticks...) })
}

// Withdraw takes all the key's prices back, until the next [Form.Submit], and reports as that does.
func (f *Form) Withdraw(ctx context.Context) (Delivery, error) {
	return f.send(ctx, receipts.Withdrawal, nil, func() (remote.Delivery, error) { return f.sender.Withdraw(ctx) })
}

func (f *Form) terms() market.Terms { return f.sender.Announcement.Proposal.Terms }

func (f *Form) send(ctx context.Context, kind receipts.Kind, ids []string, deliver func() (remote.Delivery, error)) (Delivery, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	c := f.bidder.client
	d := Delivery{Auction: f.terms().ID, Withdrawal: kind == receipts.Withdrawal, Status: CannotCount}
	err := c.call(ctx, func(*remote.Client) error {
		record := f.bidder.record()
		file, sent, err := record.Keep(f.sender, kind, ids, deliver, func(err error) {
			c.options.Warn(fmt.Errorf("the receipts could not be saved: %w", err))
		})
		if file.Path != "" {
			d = newDelivery(record, file)
			d.Note = sent.Problems
		}
		return err
	})
	return d, c.withReplacement(ctx, d.Auction, err)
}
