package simulation

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"auctioneer/internal/cluster/protocol"
)

// organise opens and closes the auction, and repeats each command as its errors advise.
func (w *world) organise() {
	defer w.locked(func() { w.organised = true })
	listing, ok := w.listing, false
	w.sleep(10*w.diskTime + w.latency)
	if w.timed {
		listing.Terms.ClosesAt = time.Now().Add(w.bidding + 12*w.farLatency + 20*w.diskTime + time.Second).Unix()
	}
	if w.extendable {
		listing.Terms.LatestClose = listing.Terms.ClosesAt + extendableBy
	}
	w.proposal = listing
	w.reach(nobody, proposed)
	for tries := 0; !ok && w.ctx.Err() == nil; {
		a, err := w.organiser.OpenAuction(w.ctx, organiserKey, &listing)
		w.told("the organiser", "open", err)
		if w.faultPeriod.Err() != nil {
			tries++
		}
		switch {
		case err == nil:
			w.locked(func() { w.announcement, ok = a, true })
		case w.wantsCancel():
			w.insistOnCancel()
			return
		case errors.Is(err, protocol.ErrPastDeadline), w.timed && errors.Is(err, protocol.ErrIDUsed):
			w.see("an opening that is overtaken by its deadline")
			w.insistOnCancel()
			return
		case w.liar != nobody && (!w.spare() && tries > 12 || w.rogue && tries > 4): // one of four cannot stop it alone
			w.see("an opening that is given up")
			w.insistOnCancel()
			return
		default:
			w.sleep(timing.Relay)
		}
	}
	w.reach(nobody, opened)
	for i, b := range w.bidders {
		if b.hostile {
			w.spawn(func() { w.bidHostile(i) })
		} else {
			w.spawn(func() { w.bid(i) })
		}
	}
	if deadline, timed := listing.Terms.Deadline(); timed {
		w.sleep(time.Until(deadline))
		w.reach(nobody, closing)
		return
	}
	w.sleep(w.bidding)
	w.reach(nobody, closing)
	for w.ctx.Err() == nil && !w.settled() {
		err := w.organiser.CloseAuction(w.ctx, organiserKey, auctionID)
		if w.told("the organiser", "close", err); err == nil || errors.Is(err, protocol.ErrCancelled) {
			return
		}
		w.sleep(timing.Relay)
	}
}

// settled reports whether all nodes have finished, of those for which the organiser must wait.
func (w *world) settled() bool {
	return w.all(func(m *machine) bool { return m.finished() || w.spare() && (!m.honest() || m.absent() == lost) })
}

func (w *world) isOrganised() (done bool) {
	w.locked(func() { done = w.organised })
	return done
}

func (w *world) announced() (a protocol.Announcement) {
	w.locked(func() { a = w.announcement })
	return a
}

func (w *world) wantsCancel() (wants bool) {
	w.locked(func() { wants = w.cancelSigned })
	return wants
}

func (w *world) cancel() {
	w.locked(func() { w.cancelSigned = true })
	err := w.organiser.CancelAuction(w.ctx, organiserKey, auctionID)
	if w.told("the organiser", "cancel", err); err == nil {
		w.locked(func() { w.toldCancelled = "the organiser" })
	} else if errors.Is(err, protocol.ErrBound) || errors.Is(err, protocol.ErrCleared) {
		w.see("a cancel that comes too late")
	}
}

func (w *world) insistOnCancel() {
	for w.cancel(); !w.settled() && w.sleep(timing.Relay); {
		w.cancel()
	}
}

// readResult waits for the outcome as a bidder would.
func (w *world) readResult(limit time.Duration) {
	ctx, cancel := context.WithTimeout(w.ctx, limit)
	defer cancel()
	outcome, err := w.client(reader).Await(ctx, auctionID, nil)
	w.told("a reader", "result", err)
	w.locked(func() {
		if err == nil {
			w.outcomes = append(w.outcomes, outcome)
		} else if errors.Is(err, protocol.ErrCancelled) {
			w.toldCancelled = "a reader"
		}
	})
}

// over reports whether the organiser is done, and every honest node has come to the
// same end, or else the auction is abandoned.
func (w *world) over() bool {
	if w.abandoned() {
		return true
	}
	cleared := !w.all(func(m *machine) bool { a, _ := m.view(); return a.State != protocol.Cleared })
	return w.isOrganised() && w.all(func(m *machine) bool {
		a, _ := m.view()
		return !m.honest() || m.finished() && (!cleared || a.State == protocol.Cleared)
	})
}

func (w *world) describeNodes() string {
	var words []string
	for _, m := range w.machines {
		a, up := m.view()
		words = append(words, fmt.Sprintf("%s (up %t) is %q: %s", names[m.member], up, a.State, a.Waiting))
	}
	return strings.Join(words, "; ")
}
