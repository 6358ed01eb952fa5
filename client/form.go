package client

import (
	"context"
	"fmt"
	"math/big"
	"regexp"
	"sync"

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
	Entries []Entry // those that the key owns; at least one

	bidder *Bidder
	mu     sync.Mutex // keeps revisions in order
	sender *remote.Bidder
}

// A Price is a buyer's bid or a seller's quote for one entry.
type Price struct {
	_ extensible
	// Entry is the entry's id. It may be empty if the key owns only one.
	Entry string
	// Amount is in the auction's currency, as digits with at most one point. The
	// point is always a decimal point: "1.500" is one and a half.
	Amount string
}

// Enter finds the key's entries in an open auction, and sends no bid. Its errors
// include [ErrUnlisted], [ErrLate], [ErrCancelled] and [ErrUnknownAuction].
func (b *Bidder) Enter(ctx context.Context, id string) (form *Form, err error) {
	err = b.client.call(ctx, func(nodes *remote.Client) error {
		sender, err := nodes.Enter(ctx, id, b.key.secret())
		if err == nil {
			form = &Form{
				Auction: id, Terms: newTerms(sender.Announcement.Proposal.Terms), Entries: []Entry{newEntry(sender.Participant)},
				bidder: b, sender: sender,
			}
		}
		return err
	})
	return form, err
}

// Submit seals the prices and sends them to every node, as one bid that replaces
// all that the key sent before. It takes at least one price, and at most one for
// an entry.
//
// The delivery is meaningful with any error, and the error is nil exactly if its
// status is [Counts]. It is entered among the receipts before it leaves, as one
// that may count, so no crash can hide it.
func (f *Form) Submit(ctx context.Context, prices ...Price) (Delivery, error) {
	ticks, err := f.ticks(prices)
	if err != nil {
		return Delivery{Auction: f.terms().ID, Status: CannotCount}, err
	}
	return f.send(ctx, receipts.Bid, func() (remote.Delivery, error) { return f.sender.Submit(ctx, ticks) })
}

// Withdraw takes the key's bid back, until the next [Form.Submit], and reports as that does.
func (f *Form) Withdraw(ctx context.Context) (Delivery, error) {
	return f.send(ctx, receipts.Withdrawal, func() (remote.Delivery, error) { return f.sender.Withdraw(ctx) })
}

func (f *Form) terms() market.Terms { return f.sender.Announcement.Proposal.Terms }

func (f *Form) send(ctx context.Context, kind receipts.Kind, deliver func() (remote.Delivery, error)) (Delivery, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	c := f.bidder.client
	d := Delivery{Auction: f.terms().ID, Withdrawal: kind == receipts.Withdrawal, Status: CannotCount}
	err := c.call(ctx, func(*remote.Client) error {
		book := f.bidder.book()
		entry, sent, err := book.Record(f.sender, kind, deliver, func(err error) {
			c.options.Warn(fmt.Errorf("the receipts could not be saved: %w", err))
		})
		if entry.Path != "" {
			d = newDelivery(book, entry)
			d.Note = sent.Problems
		}
		return err
	})
	return d, err
}

var plainDecimal = regexp.MustCompile(`^[0-9]{1,30}(\.[0-9]{1,30})?$`)

// ticks repeats nothing of a price in its errors: the fields may be swapped.
func (f *Form) ticks(prices []Price) (uint32, error) {
	terms, own := f.terms(), f.sender.Participant
	switch {
	case len(prices) != 1:
		return 0, fmt.Errorf("%w: this key owns 1 entry, and %d prices were given", ErrPrice, len(prices))
	case prices[0].Entry != "" && prices[0].Entry != own.ID:
		return 0, fmt.Errorf("%w: it names an entry that this key does not own", ErrPrice)
	case !plainDecimal.MatchString(prices[0].Amount):
		return 0, fmt.Errorf("%w: write it as digits, with at most one decimal point", ErrPrice)
	}
	amount, _ := new(big.Rat).SetString(prices[0].Amount) // it has the pattern
	most := terms.MaxPrice(own.Role)
	switch ticks := terms.InTicks(amount); {
	case ticks.Sign() <= 0 || ticks.Cmp(big.NewRat(int64(most), 1)) > 0:
		return 0, fmt.Errorf("%w: a %s may name from %s to %s", ErrPrice, own.Role, terms.Amount(1), terms.Money(uint64(most)))
	case !ticks.IsInt():
		return 0, fmt.Errorf("%w: it must be a whole multiple of %s", ErrPrice, terms.Money(1))
	default:
		return uint32(ticks.Num().Uint64()), nil
	}
}
