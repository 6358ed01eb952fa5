package simulation

import (
	"bytes"
	"encoding/json"
	"slices"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// judge runs once everything has stopped.
func (w *world) judge() {
	for _, m := range w.machines {
		w.judgeLog(m)
		disk := m.durable()
		if disk.outcome != nil {
			w.outcomes = append(w.outcomes, disk.outcome)
		}
		if m.honest() && len(disk.Announcement.Signatures) > 0 {
			w.announcement = disk.Announcement // the organiser may have given up, and still have opened it
		}
		if m.honest() && disk.State == protocol.Cancelled && !w.cancelSigned {
			w.violate(Cancel, "%s has cancelled, and nobody asked for that", names[m.member])
		}
	}
	w.seeEnding()
	w.judgeFairness()
	w.judgeBidPads()
	var draws []draw
	if !w.trusted {
		w.judgeOneDraw()
		draws = w.judgeOutcomes()
	}
	w.judgeSecrecy(draws)
}

func (w *world) seeEnding() {
	switch {
	case w.endorsed:
		w.see("ending: abandoned")
	case len(w.outcomes) == 0:
		w.see("ending: no outcome")
	case w.outcomes[0].RecoveredWithout != "":
		w.see("ending: recovered")
	default:
		w.see("ending: cleared on " + string(w.outcomes[0].Engine))
	}
	if len(w.outcomes) > 0 && len(w.outcomes[0].AllTrades()) > 0 {
		w.see("an outcome with trades")
	}
	if len(w.outcomes) > 0 && len(w.outcomes[0].Admissions) > 0 {
		w.see("an outcome with admissions")
	}
	if len(w.outcomes) > 0 && w.listing.Terms.PerSite() {
		w.see("an outcome under per-site")
	}
	if slices.ContainsFunc(w.bidders, func(b bidder) bool { return len(b.rows) > 1 }) {
		w.see("a key with several entries")
	}
	if len(w.listing.Pools()) > 0 {
		w.see("pools")
	}
	if w.keyless {
		w.see("the making of the key")
	}
}

func (w *world) judgeOneDraw() {
	if len(w.rosters) > 1 {
		w.violate(OneDraw, "honest nodes drew on %d rosters", len(w.rosters))
	}
	for _, o := range w.outcomes {
		if first := w.outcomes[0]; o.Proof.Envelopes != first.Proof.Envelopes || !sameResult(o.Outcome, first.Outcome) ||
			!bytes.Equal(protocol.Encode(o.Private), protocol.Encode(first.Private)) {
			w.violate(OneDraw, "two certified outcomes differ: %s and %s", describe(first.Outcome), describe(o.Outcome))
		}
	}
	drew := slices.ContainsFunc(w.transcripts, func(t *transcript) bool { return len(t.messages) > w.preamble().at("beacon") })
	for _, m := range w.machines {
		if drew && m.honest() && m.durable().State == protocol.Cancelled {
			w.violate(Cancel, "%s stays cancelled, and there was a draw", names[m.member])
		}
	}
	if w.toldCancelled != "" && (drew || len(w.outcomes) > 0) {
		w.violate(Cancel, "%s was told that the auction is cancelled, and there was a draw", w.toldCancelled)
	}
}

// sameResult leaves out the notes, which say how an outcome was computed.
func sameResult(a, b market.Outcome) bool {
	a.Notes, b.Notes = nil, nil
	return bytes.Equal(protocol.Encode(a), protocol.Encode(b))
}

func describe(o market.Outcome) string {
	encoded, _ := json.Marshal(o.ByPool()) // it holds only text and amounts
	return string(encoded)
}

func (w *world) judgeOutcomes() (draws []draw) {
	for _, o := range w.outcomes {
		envelopes, drawn := w.rosters[o.Proof.Envelopes]
		if !drawn {
			w.violate(OneDraw, "an outcome is certified on a roster that no honest node had stored")
			continue
		}
		d, err := w.drawInTheClear(envelopes, o.Proof.Beacon)
		if err != nil {
			w.violate(Mechanism, "%v", err)
			continue
		}
		d.private = o.Private
		want := protocol.OutcomeOf(d.listing, d.lineups, d.outcome(), o.RecoveredWithout)
		if w.listing.Terms.Disclosure == market.Private {
			want.Outcome = want.Hidden()
			w.judgePrivate(o, d)
		}
		w.judgeRows(o, want, d)
		if !sameResult(o.Outcome, want.Outcome) {
			w.violate(Mechanism, "the outcome has %s, and the mechanism gives %s", describe(o.Outcome), describe(want.Outcome))
		}
		if !slices.ContainsFunc(draws, func(other draw) bool { return other.digest == d.digest }) {
			draws = append(draws, d)
			w.judgeCounted(envelopes)
			w.judgeOpenings(d)
			w.judgeDrawPads(d)
			w.judgeSaved(o)
			if o.Terms.PerSite() {
				w.judgeLeases(o, d.listing)
			}
		}
	}
	return draws
}

func (w *world) judgeRows(o, want *protocol.Outcome, d draw) {
	if !slices.Equal(o.Roster, want.Roster) || !slices.Equal(o.Conflicts, want.Conflicts) {
		w.violate(OwnRows, "the outcome has the rows %v with conflicts %v, and the bidders chose %v with %v",
			o.RosterIDs(), o.Conflicts, want.RosterIDs(), want.Conflicts)
	}
	isNamed := func(a protocol.Admission, named *offer) bool { return a.Digest() == named.digest }
	if !slices.EqualFunc(o.Admissions, d.named, isNamed) {
		w.violate(OwnRows, "the outcome has other admissions than the %d that its bids name", len(d.named))
	}
}

// judgeSaved verifies an outcome from its file alone.
func (w *world) judgeSaved(o *protocol.Outcome) {
	saved, err := json.Marshal(o)
	if err == nil {
		o, err = protocol.ParseOutcome(saved)
	}
	if err == nil {
		err = o.Verify(w.cluster)
	}
	if err != nil {
		w.violate(Mechanism, "the saved outcome does not verify: %v", err)
	}
}

// judgeCounted takes it that the liar would sign any receipt.
func (w *world) judgeCounted(envelopes bidtable.Set) {
	for rank, givers := range w.receipts {
		if w.liar != nobody {
			givers |= only(w.liar)
		}
		for _, b := range w.bidders {
			if protocol.KeyOf(b.key) == w.sent[rank].Bidder && givers.count() >= w.cluster.Majority() && b.envelopeIn(envelopes).Rank().Compare(rank) < 0 {
				w.violate(Counted, "envelope %d of %s has receipts from %v, and the roster has neither it nor a later one", rank.Sequence, b.name, givers)
			}
		}
	}
}
