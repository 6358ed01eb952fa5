package protocol

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"time"

	"auctioneer/internal/market"
)

// A Closing is the organiser's word on when it closed an auction. It comes with the order, and
// goes into the outcome.
//
// No certificate covers it. A repeated command signs another time, so the nodes may hold
// different ones, and need not agree on one to finish the auction.
type Closing struct {
	At        int64 // Unix seconds
	Signature Hex   // of that time and the announcement
}

var errClosingForm = errors.New("the time of the close is malformed, or out of place")

// wellFormed bounds w. Nodes pass an order on inside other messages, which a padded one would
// take over their limits, and readers write the time as a date.
func (w Closing) wellFormed() bool {
	const endOfYear9999 = 253402300799
	return w.At > 0 && w.At <= endOfYear9999 && len(w.Signature) == ed25519.SignatureSize
}

// timesClose is true of terms that no earlier release reads. Those refuse an order or an outcome
// with an unknown field.
func timesClose(terms market.Terms) bool { return terms.PerSite() || terms.Amendable }

// NewClose signs the order to close an announced auction, with the time if the terms allow that.
func NewClose(organiser ed25519.PrivateKey, a Announcement, now time.Time) Order {
	o := NewOrder(organiser, a.Proposal, Close)
	if timesClose(a.Proposal.Terms) {
		o.Closing = &Closing{At: now.Unix()}
		o.Closing.Signature = sign(organiser, o.Closing.digest(a.Digest()))
		o.Signature = sign(organiser, o.digest())
	}
	return o
}

func (w Closing) digest(announcement Digest) Digest {
	return Sum("closing", timedWord{announcement, w.At})
}

// WithClosing returns o with the time in an order, unless it has one. It leaves out a time
// that would not verify.
func (o Outcome) WithClosing(c Cluster, order *Order) *Outcome {
	if o.ClosedAt != 0 || order == nil || order.Closing == nil {
		return &o
	}
	timed := o
	timed.ClosedAt = order.Closing.At
	timed.Proof.Closing = order.Closing.Signature
	if timed.checkClosing(c) != nil {
		return &o
	}
	return &timed
}

func (o *Outcome) checkClosing(c Cluster) error {
	if o.ClosedAt == 0 && len(o.Proof.Closing) == 0 {
		return nil
	}
	w := Closing{At: o.ClosedAt, Signature: o.Proof.Closing}
	if !w.wellFormed() || !timesClose(o.Terms) {
		return errClosingForm
	}
	if verify(c.Organiser, w.digest(o.Proof.Announcement), w.Signature) != nil {
		return fmt.Errorf("%w: the organiser did not sign the time of the close", ErrSignature)
	}
	return nil
}
