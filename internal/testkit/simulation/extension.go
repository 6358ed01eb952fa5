package simulation

import (
	"fmt"
	"math"
	"slices"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// extendableBy is the time from closes_at to latest_close, in seconds.
const extendableBy = 6

// planExtensions has the organiser move the deadline, by its command or at some nodes only. It
// has a stream of its own, so the rest of a seed's plan stays as it is.
func (p *plan) planExtensions() {
	d := newRNG(p.seed, 500)
	p.extendable = p.timed && d.percent(60)
	if !p.extendable {
		return
	}
	for range 1 + d.IntN(3) {
		by := 1 + d.Int64N(extendableBy)
		when := pick(d, after(opened, d.upTo(p.bidding+2*time.Second)), after(closing, d.span(time.Second)))
		if d.percent(40) {
			p.add(when, "extension", fmt.Sprintf("by %d s", by), func(w *world) { w.spawn(func() { w.extend(by) }) })
			continue
		}
		by += pick[int64](d, 0, 0, 0, 0, extendableBy) // past latest_close
		member := d.IntN(p.nodes)
		to := only(member) | only(d.IntN(p.nodes))
		cutOff := d.percent(60)
		detail := fmt.Sprintf("by %d s, to %v, cut off from the rest %t", by, to, cutOff)
		p.add(when, "extension for some", detail, func(w *world) {
			if cutOff {
				w.net.cut(to, parties(1<<w.nodes-1)&^to, w.bidding+2*time.Second)
			}
			w.handExtension(by, to)
		})
	}
	if p.liar != nobody && d.percent(60) {
		p.planLastingCallLie(after(opened, 0), pick(d, extensionLies...), parties(d.Uint32())&everyone, forever)
	}
	for i, b := range p.bidders {
		if !b.hostile && d.percent(60) {
			when := after(closing, d.upTo(extendableBy*time.Second))
			p.add(when, "bid after the first deadline", b.name, func(w *world) { w.spawn(func() { w.bidLate(i) }) })
		}
	}
}

var extensionLies = []callLie{
	inAnswer("hides its extensions", followCall, func(_ *tap, _ rng, news *wire.News) { news.Extensions = nil }),
	inAnswer("forges an extension", followCall, func(t *tap, _ rng, news *wire.News) {
		own := protocol.NewExtension(nodeKeys[t.member], t.w.announced(), t.w.laterDeadline(extendableBy))
		news.Extensions = append(news.Extensions, own)
	}),
}

// signDeadline notes how far the organiser has moved the deadline within the terms.
func (w *world) signDeadline(by int64) time.Time {
	if by <= extendableBy {
		w.locked(func() { w.extendedBy = max(w.extendedBy, by) })
	}
	return w.laterDeadline(by)
}

func (w *world) laterDeadline(by int64) time.Time {
	return time.Unix(w.announced().Proposal.Terms.ClosesAt+by, 0)
}

func (w *world) extend(by int64) {
	err := w.organiser.ExtendAuction(w.ctx, organiserKey, auctionID, w.signDeadline(by))
	w.told("the organiser", "extend", err)
	if err == nil {
		w.see("an extension that succeeds")
	}
}

func (w *world) handExtension(by int64, to parties) {
	extension := protocol.NewExtension(organiserKey, w.announced(), w.signDeadline(by))
	caller := w.caller(organiser, nil)
	for member := range w.nodes {
		if to.has(member) {
			w.spawn(func() {
				_, err := wire.Extend.Do(w.ctx, caller, member, wire.ExtendRequest{Auction: auctionID, Extension: extension})
				w.note("the organiser hands %s an extension: %v", names[member], err)
			})
		}
	}
}

// bidLate sends every node one more envelope of an honest bidder, above all its others.
func (w *world) bidLate(i int) {
	d, b := newRNG(w.seed, uint64(600+i)), w.bidders[i]
	prices := w.prices(d, b.rows)
	e, err := w.announced().Seal(b.key, math.MaxUint64, prices...)
	if err != nil {
		panic(err)
	}
	w.locked(func() { w.lateBids[i] = prices })
	delivery, _ := w.client(firstBidder+i).Deliver(w.ctx, auctionID, e) // its fate says how it went
	w.see("a bid after the first deadline that " + string(delivery.Fate))
}

// observeExtension sees an honest node say that it has stored a deadline, before that leaves.
func (w *world) observeExtension(t *tap, answer []byte) {
	r, err := protocol.Decode[reply[wire.None]](answer)
	if err != nil || r.Refusal != nil {
		return
	}
	request, _ := protocol.Decode[wire.ExtendRequest](t.body) // the node could read it
	stored, _ := t.durable().Deadline()
	if stored.Before(request.Extension.Deadline()) {
		w.violate(Durable, "%s takes an extension that a power cut would make it forget", names[t.member])
	}
}

// observeClose holds an honest node to the deadline that it has stored.
func (w *world) observeClose(l *process) {
	skewed := slices.ContainsFunc(w.events, func(e event) bool { return e.kind == "clock skew" })
	if !w.extendable || !l.honest() || skewed {
		return
	}
	deadline, _ := l.durable().Deadline()
	if time.Now().Before(deadline) {
		w.violate(Deadline, "%s closes %v before its deadline", names[l.member], time.Until(deadline))
	}
	var signed int64
	w.locked(func() { signed = w.extendedBy })
	if deadline.Unix() > w.proposal.Terms.ClosesAt+signed {
		w.violate(Deadline, "%s has a deadline that the organiser or the terms do not allow", names[l.member])
	}
	if deadline.Equal(w.laterDeadline(0)) {
		w.see("a node that closes at the first deadline of an extendable auction")
	}
}
