package simulation

import (
	"errors"
	"math"
	"slices"
	"time"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/testkit/memdisk"
)

// By changing its folder, the liar has the real node tell a whole story: that it is
// bound to another roster, or has never been bound.

// A forgery changes the stored auction.
type forgery struct {
	name   string
	change func(w *world, d rng, s *stored)
}

var forget = forgery{"forgets its binding and its envelopes", func(_ *world, _ rng, s *stored) {
	clear(s.envelopes)
	s.Auction = store.Auction{Announcement: s.Announcement, State: protocol.Open}
}}

var forgeries = []forgery{
	forget,
	{"binds itself without one bid", func(w *world, d rng, s *stored) {
		dropped := pick(d, w.bidders...).envelopeIn(s.envelopes)
		if dropped != nil {
			s.envelopes[dropped.Participant] = nil
		}
		s.bind()
	}},
	{"binds itself with an ally's late bid", func(w *world, d rng, s *stored) {
		b := w.bidders[slices.IndexFunc(w.bidders, func(b bidder) bool { return b.hostile })]
		e := b.forge(d, s.Announcement, math.MaxUint64, w.prices(d, b.rows))
		s.envelopes[b.slot], w.sent[e.Rank()] = bidtable.New(uint32(b.slot), e), e
		s.bind()
	}},
}

func (s *stored) bind() {
	s.Auction = store.Auction{
		Announcement: s.Announcement, Order: s.Order, Admissions: s.Admissions,
		State: protocol.Bound, Roster: s.envelopes.Digest(),
	}
}

func (p *plan) planForgery() {
	f, c := pick(p.rng, forgeries...), pick(p.rng, after(closing, 0), p.clearingTrigger(p.IntN(p.nodes)))
	p.bidders[p.IntN(len(p.bidders))].hostile = true
	p.add(c, "forged folder", "the liar "+f.name, func(w *world) { w.forge(f) })
	if p.percent(40) { // the honest nodes then have only their disks to go by
		p.add(c, "power cut everywhere", "briefly", func(w *world) {
			for _, m := range w.machines {
				m.crash(true, w.latency)
			}
		})
	}
}

// forge restarts the liar on a changed folder, if it holds a live auction.
func (w *world) forge(f forgery) {
	w.locked(func() { w.lies.forged = true })
	w.machines[w.liar].restartOn(func(disk *memdisk.Disk) *memdisk.Disk {
		s := w.read(disk)
		if len(s.Announcement.Signatures) == 0 || s.State.Final() {
			return disk
		}
		f.change(w, newRNG(w.seed, uint64(time.Now().UnixNano())), &s)
		change := store.Change{Auction: &s.Auction, Afresh: true, Envelopes: map[uint32]*store.Held{}}
		for slot, e := range s.envelopes {
			if e != nil {
				change.Envelopes[uint32(slot)] = &store.Held{Envelope: e.Envelope}
			}
		}
		folder, err := store.Open(disk, folder, 0)
		if err == nil {
			err = errors.Join(folder.Write(auctionID, change), folder.Close())
		}
		if err != nil {
			panic(err)
		}
		return disk
	})
}

// undoForgery has a liar that forged its folder drop its story, and learn from its peers.
func (w *world) undoForgery() {
	var forged bool
	if w.locked(func() { forged = w.lies.forged }); forged && !w.machines[w.liar].finished() {
		w.forge(forget)
	}
}
