package remote

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"math"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

const (
	// receiptGrace is how long a bid with a majority waits for the other receipts.
	receiptGrace = time.Second
	// entryLasts is how long a [Bidder] believes that its auction is open. After
	// that it asks again, so that a late bid does not leave and cannot count.
	entryLasts = time.Second
)

// Errors of bidding, besides [ErrTooFewNodes] and those of package protocol.
var (
	ErrLate  = errors.New("too late: bidding has ended")
	ErrPrice = errors.New("the price is out of range")
)

// A Fate says whether an envelope counts, unless its bidder sends a later one.
type Fate string

// The fates.
const (
	Counts      Fate = "counts"       // it has a majority of receipts
	MayCount    Fate = "may count"    // it has not, but a node may hold it and pass it on
	CannotCount Fate = "cannot count" // it never left, or a majority will never take it
)

// A Delivery is what came of an envelope. It is meaningful with any error.
type Delivery struct {
	Fate     Fate
	Sequence uint64
	Receipts []protocol.Receipt // verified
	Problems string             // why the other nodes gave none
}

// A Bidder is one key's place in an open auction.
type Bidder struct {
	Announcement protocol.Announcement // verified; Proposal.Terms are the terms
	Extensions   protocol.Extensions   // as in [Auction]
	Entries      []market.Participant  // those that it bids for, in id order; at least one
	// Admission is the number of the admission that Entries are from, or 0 for the list. They are the
	// rows of the key's last envelope, or else the first that it had.
	Admission int
	// Offer is the key's latest admission, if that has other rows. See [Bidder.Accept].
	Offer *protocol.Admission
	// After is a sequence number that the next envelope will exceed. Setting it
	// to the last one used keeps revisions in order if the clock has gone back.
	After uint64

	client    *Client
	admission protocol.Digest
	key       func() ed25519.PrivateKey // package fmt cannot look inside a function
	seenOpen  time.Time
}

// Enter finds the key's entries in an auction that a majority holds open. It
// sends no bid. Its errors include [ErrLate], [ErrTooFewNodes],
// [protocol.ErrUnlisted], [protocol.ErrCancelled] and [protocol.ErrUnknownAuction].
func (c *Client) Enter(ctx context.Context, id string, key ed25519.PrivateKey) (*Bidder, error) {
	auction, entries, err := c.findEntries(ctx, id, protocol.KeyOf(key))
	if err != nil {
		return nil, err
	}
	secret := func() ed25519.PrivateKey { return key }
	b := &Bidder{
		Announcement: auction.Announcement, Extensions: auction.Extensions, Entries: entries,
		client: c, key: secret, seenOpen: time.Now(),
	}
	if b.Announcement.Proposal.Terms.Amendable {
		if err := b.findRows(ctx, protocol.KeyOf(key)); err != nil {
			return nil, err
		}
	}
	if len(b.Entries) == 0 {
		return nil, protocol.ErrUnlisted
	}
	return b, nil
}

// Submit seals one price in ticks for each of the entries, with 0 for one that
// stays out, and delivers them in one envelope. It replaces any earlier bid or
// withdrawal. The error is nil exactly if the fate is [Counts].
func (b *Bidder) Submit(ctx context.Context, prices ...uint32) (Delivery, error) {
	if err := b.checkPrices(prices); err != nil {
		return Delivery{Fate: CannotCount}, err
	}
	return b.send(ctx, func(sequence uint64) (protocol.Envelope, error) {
		return b.Announcement.SealFor(b.admission, b.key(), sequence, prices...)
	})
}

// Withdraw takes the bidder off the roster, until the next [Bidder.Submit].
func (b *Bidder) Withdraw(ctx context.Context) (Delivery, error) {
	return b.send(ctx, func(sequence uint64) (protocol.Envelope, error) {
		return b.Announcement.WithdrawFor(b.admission, b.key(), sequence), nil
	})
}

// send numbers an envelope by the clock. If a node proves that it holds a later
// one, which would win, the envelope is made again with a number above that.
func (b *Bidder) send(
	ctx context.Context, envelope func(sequence uint64) (protocol.Envelope, error),
) (Delivery, error) {
	c, id, unsent := b.client, b.Announcement.Proposal.Terms.ID, Delivery{Fate: CannotCount}
	if time.Since(b.seenOpen) > entryLasts {
		if _, _, err := c.findEntries(ctx, id, market.Key{}); err != nil {
			return unsent, err
		}
		b.seenOpen = time.Now()
	}
	// Each node can show one later envelope.
	for range len(c.cluster.Members) + 1 {
		if b.After == math.MaxUint64 {
			break
		}
		b.After = max(b.After+1, uint64(max(0, time.Now().UnixMicro())))
		e, err := envelope(b.After)
		if err != nil {
			return unsent, err
		}
		d, later, err := c.deliver(ctx, id, e, func(held protocol.Envelope) bool { return b.takes(ctx, held) })
		if d.Fate == CannotCount {
			d.Fate = unsent.Fate
		}
		if later == nil {
			return d, err
		}
		// Should the later one be lost with its node, this try may still count.
		b.After, unsent = later.Sequence, Delivery{Fate: MayCount, Sequence: d.Sequence}
	}
	return unsent, fmt.Errorf("%w: is it in use elsewhere?", protocol.ErrSuperseded)
}

// Deliver sends a ready envelope to every node and gathers the receipts. The
// error is nil exactly if the fate is [Counts].
func (c *Client) Deliver(ctx context.Context, id string, e protocol.Envelope) (Delivery, error) {
	d, later, err := c.deliver(ctx, id, e, func(held protocol.Envelope) bool { return c.takes(ctx, id, held) })
	if later != nil {
		d.Fate, err = MayCount, protocol.ErrSuperseded
	}
	return d, err
}

// deliver also returns the bidder's latest envelope that outranks e, if a node
// has shown one that honest nodes take.
func (c *Client) deliver(
	ctx context.Context, id string, e protocol.Envelope, taken func(protocol.Envelope) bool,
) (d Delivery, later *protocol.Envelope, err error) {
	got := ask(ctx, c, func(ctx context.Context, i int) (r protocol.Receipt, err error) {
		r = e.Receipt(c.cluster.Members[i].Name)
		r.Signature, err = wire.Submit.Do(ctx, c.caller, i, wire.Submission{Auction: id, Envelope: e})
		if err != nil {
			return r, err
		}
		if err := r.Verify(c.cluster); err != nil {
			return r, fmt.Errorf("%s gave a false receipt: %w", r.Node, err)
		}
		return r, nil
	}, majorityOf[protocol.Receipt](c), receiptGrace)

	d = Delivery{Fate: MayCount, Sequence: e.Sequence, Problems: got.problems()}
	best := e
	for _, a := range got {
		if a.err == nil {
			d.Receipts = append(d.Receipts, a.value)
		}
		s, superseded := errors.AsType[*wire.SupersededError](a.err)
		if superseded && s.Held.Bidder == e.Bidder && s.Held.Rank().Compare(best.Rank()) > 0 && taken(s.Held) {
			best, later = s.Held, &s.Held
		}
	}
	majority := c.cluster.Majority()
	if len(d.Receipts) >= majority {
		d.Fate = Counts
		return d, later, nil
	}
	// A node that is merely closed still takes envelopes from its peers, and one
	// that is bound may hold this envelope from an earlier delivery.
	refusedForGood := got.failedWith(protocol.ErrCancelled, protocol.ErrUnlisted) >= majority
	if got.failedWith(wire.ErrNotSent) == len(got) || refusedForGood {
		d.Fate = CannotCount
	}
	ended := got.failedWith(protocol.ErrClosed, protocol.ErrBound, protocol.ErrCleared)
	if ended >= majority {
		return d, nil, ErrLate
	}
	err = got.confirmedFailure(majority)
	if ended > 0 && errors.Is(err, ErrTooFewNodes) {
		err = fmt.Errorf("%w%s", err, c.wrongClocks(ctx, got.reached()))
	}
	return d, later, err
}
