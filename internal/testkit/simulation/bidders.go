package simulation

import (
	"crypto/ed25519"
	"math"
	"slices"
	"time"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

// A bidder is a key, with the rows that it bids on.
type bidder struct {
	name      string
	key       ed25519.PrivateKey
	rows      []market.Participant // none, for a latecomer before its admission
	admission protocol.Digest      // that the rows are from; zero for the list
	slot      int                  // where a node holds a listed key's envelope
	hostile   bool
}

// on is b with the rows of an admission.
func (b bidder) on(a protocol.Admission) bidder {
	b.rows, b.admission = a.Rows, a.Digest()
	return b
}

// envelopeIn is b's in a set, or nil.
func (b bidder) envelopeIn(set bidtable.Set) *bidtable.Envelope {
	for _, e := range set {
		if e != nil && e.Bidder == protocol.KeyOf(b.key) {
			return e
		}
	}
	return nil
}

// An intent is what an honest bidder meant by its envelopes with numbers up to last.
type intent struct {
	last   uint64
	rows   []market.Participant // as its client showed them
	prices []uint32             // by row, with 0 for one that stays out; none for a withdrawal
	fate   remote.Fate
}

func (w *world) prices(d rng, rows []market.Participant) (prices []uint32) {
	for _, row := range rows {
		least, most := uint32(1), w.listing.Terms.MaxPrice(row.Role)
		if most > widePrice {
			least = widePrice
		}
		prices = append(prices, least+d.Uint32N(most-least+1))
	}
	if len(prices) > 1 && d.percent(30) {
		prices[d.IntN(len(prices))] = 0 // that entry stays out
	}
	return prices
}

// bid uses the real client. It may revise, withdraw, or race with the close.
func (w *world) bid(i int) {
	d, b, client := newRNG(w.seed, uint64(firstBidder+i)), w.bidders[i], w.client(firstBidder+i)
	closes, last := time.Now().Add(w.bidding), uint64(0)
	moves, accepted := 2, 0
	if w.listing.Terms.Amendable {
		moves = 4
	}
	for move, tries := 0, 0; move < moves && tries < moves+2; tries++ {
		wait := d.upTo(w.bidding / 2)
		if move > 0 && d.percent(100/moves) {
			wait = time.Until(closes) + w.farLatency*3 - d.span(w.farLatency*3+10*w.latency)
		}
		if !w.sleep(wait) {
			return
		}
		var delivery remote.Delivery
		entered, err := client.Enter(w.ctx, auctionID, b.key)
		if err == nil {
			accepted = w.chooseRows(d, b, entered, accepted)
			var prices []uint32
			if entered.After = last; move > 0 && d.percent(25) {
				delivery, err = entered.Withdraw(w.ctx)
			} else {
				prices = w.prices(d, entered.Entries)
				delivery, err = entered.Submit(w.ctx, prices...)
			}
			last = entered.After
			w.locked(func() { w.intents[i] = append(w.intents[i], intent{last, entered.Entries, prices, delivery.Fate}) })
			w.see("a bid that " + string(delivery.Fate))
		}
		w.told(b.name, string(delivery.Fate)+" "+delivery.Problems, err)
		if err == nil {
			move += pick(d, 1, 2, 2)
		}
	}
}

// chooseRows accepts an offer, or keeps the old rows. It takes and returns the number of the
// highest admission that the bidder has accepted.
func (w *world) chooseRows(d rng, b bidder, entered *remote.Bidder, accepted int) int {
	if len(b.rows) > 0 && entered.Admission > accepted {
		w.violate(OwnRows, "%s is put on admission %d, which it has not accepted", b.name, entered.Admission)
	}
	if entered.Offer != nil && d.percent(65) {
		entered.Accept()
	} else if entered.Offer != nil {
		w.see("a bidder that keeps its old rows")
	}
	return max(accepted, entered.Admission)
}

// forge makes a well-formed envelope that no client would.
func (b bidder) forge(d rng, a protocol.Announcement, sequence uint64, prices []uint32) protocol.Envelope {
	e, err := a.SealFor(b.admission, b.key, sequence, prices...)
	if err != nil {
		panic(err)
	}
	switch d.IntN(5) {
	case 0:
		if len(e.Prices) == 0 {
			e.Masked = d.Uint32()
		} else {
			e.Prices[0].Masked = d.Uint32()
		}
	case 1:
		clear(e.Capsules[d.IntN(len(e.Capsules))][:]) // a point of low order, which does not open
	case 2:
		flip(e.Capsules[d.IntN(len(e.Capsules))][:], d.IntN(256))
	case 3:
		return a.WithdrawFor(b.admission, b.key, sequence)
	}
	return e.Signed(b.key)
}

// malform makes an envelope that is malformed, or not this bidder's.
func (b bidder) malform(d rng, e protocol.Envelope) protocol.Envelope {
	e.Capsules, e.Sequence = slices.Clone(e.Capsules), e.Sequence+1
	switch d.IntN(6) {
	case 5:
		e.Prices = append(slices.Clone(e.Prices), protocol.MaskedPrice{Entry: uint16(pick(d, 0, len(b.rows)))})
	case 0:
		e.Withdrawal, e.Capsules = false, e.Capsules[:len(e.Capsules)/2]
	case 1:
		e.Withdrawal, e.Masked = true, 1
	case 2:
		e.Announcement[0] ^= 1
	case 3:
		stranger := keyFor("stranger")
		e.Bidder = protocol.KeyOf(stranger)
		return e.Signed(stranger)
	case 4:
		return e // with the signature of another
	}
	return e.Signed(b.key)
}

// bidHostile sends each node other envelopes, some with the same number and some
// malformed, until after the close. They may name any admission that was ever signed.
func (w *world) bidHostile(i int) {
	d, b, caller := newRNG(w.seed, uint64(firstBidder+i)), w.bidders[i], w.caller(firstBidder+i, nil)
	sequence := pick[uint64](d, 0, 1, math.MaxUint64-6)
	w.see("hostile bidder")
	for range 2 + d.IntN(4) {
		if !w.sleep(d.upTo(w.bidding / 2)) {
			return
		}
		sequence += uint64(d.IntN(2))
		b := w.onAnyRows(d, b)
		if len(b.rows) == 0 {
			continue
		}
		e := b.forge(d, w.announced(), sequence, w.prices(d, b.rows))
		if d.percent(30) {
			e = b.malform(d, e)
		}
		to := parties(1 + d.IntN(1<<w.nodes-1))
		for member := range w.nodes {
			if to.has(member) {
				w.spawn(func() {
					_, err := wire.Submit.Do(w.ctx, caller, member, wire.Submission{Auction: auctionID, Envelope: e})
					w.note("%s sends %s envelope %d: %v", b.name, names[member], e.Sequence, err)
				})
			}
		}
	}
}

func (w *world) onAnyRows(d rng, b bidder) bidder {
	a, signed := w.anyOffer(d, func(a protocol.Admission) bool { return a.Key() == protocol.KeyOf(b.key) || d.percent(20) })
	if signed && (len(b.rows) == 0 || d.percent(70)) {
		return b.on(a)
	}
	return b
}

// submitToOne gives one node alone a hostile bidder's last envelope.
func (w *world) submitToOne(i, member int) {
	d, b := newRNG(w.seed, uint64(200+i)), w.bidders[i]
	b = w.onAnyRows(d, b)
	e := b.forge(d, w.announced(), math.MaxUint64, w.prices(d, b.rows))
	_, err := wire.Submit.Do(w.ctx, w.caller(firstBidder+i, nil), member, wire.Submission{Auction: auctionID, Envelope: e})
	w.note("%s sends only %s its last envelope: %v", b.name, names[member], err)
}
