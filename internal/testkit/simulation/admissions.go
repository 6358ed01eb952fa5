package simulation

import (
	"fmt"
	"slices"
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

// planAdmissions adds two keys that are not listed, and has the organiser offer rows: by its
// command, or by hand in pairs that clash. It comes last, so all other plans are for listed keys.
func (p *plan) planAdmissions() {
	if !p.listing.Terms.Amendable {
		return
	}
	listed := p.bidders
	for _, name := range []string{"latecomer 0", "latecomer 1"} {
		p.bidders = append(p.bidders, bidder{name: name, key: keyFor(name), hostile: p.percent(30)})
	}
	late := p.bidders[len(listed):]
	for i := range 1 + p.IntN(3) {
		when := after(opened, p.upTo(p.bidding/2))
		if p.percent(15) {
			when = after(opened, p.bidding-p.span(20*p.farLatency)) // in a race with the close
		}
		id := fmt.Sprint(pick(p.rng, "a", "c"), i) // before or after the listed buyers
		offer := p.newOffer(pick(p.rng, pick(p.rng, late...), pick(p.rng, listed...)), id)
		if p.percent(50) {
			p.add(when, "admission", describeOffer(offer), func(w *world) { w.spawn(func() { w.admit(offer) }) })
			continue
		}
		rival := p.newOffer(pick(p.rng, late...), pick(p.rng, id, id, p.listing.Participants[0].SiteID()))
		detail := describeOffer(offer) + ", and " + describeOffer(rival)
		p.add(when, "clashing admissions", detail, func(w *world) {
			w.spawn(func() { w.clash(newRNG(w.seed, uint64(800+i)), offer, rival) })
		})
	}
	if p.liar == nobody {
		return
	}
	for range 1 + p.IntN(3) {
		victims := pick(p.rng, everyone, everyone, parties(p.Uint32())&everyone)
		p.planLastingCallLie(after(opened, 0), pick(p.rng, admissionLies...), victims, pick(p.rng, p.bidding, forever))
	}
}

// newOffer moves a key's listed rows, and may add a site with a listed conflict. No node
// should endorse it if the key sells, or if the id is another key's.
func (p *plan) newOffer(b bidder, id string) market.Amendment {
	var m market.Amendment
	north := p.Int64N(2000) * ddsm.Metre
	for _, row := range b.rows {
		if row.Role == market.Buyer {
			row.Place.Y += north
			m.Rows = append(m.Rows, row)
		}
	}
	if len(m.Rows) > 0 && p.percent(50) {
		return m
	}
	isSeller := func(row market.Participant) bool { return row.Role == market.Seller }
	neighbour := pick(p.rng, slices.DeleteFunc(slices.Clone(p.listing.Participants), isSeller)...)
	site := market.Participant{
		ID: id, Role: market.Buyer, Place: neighbour.Place, Pool: neighbour.Pool,
		Key: protocol.KeyOf(b.key), Firm: b.name,
	}
	site.Place.X += p.Int64N(3000) * ddsm.Metre
	added, gap := []market.Participant{site}, 1
	if p.listing.Terms.PerSite() {
		added, gap = siteRows(p.rng, site), 1+p.IntN(3)
	}
	m.Rows = slices.SortedFunc(slices.Values(append(m.Rows, added...)), byID)
	if p.percent(60) {
		m.Conflicts = []market.SiteConflict{{Site: id, Rival: neighbour.SiteID(), Separation: gap}}
	}
	return m
}

func describeOffer(m market.Amendment) string {
	var ids []string
	for _, row := range m.Rows {
		ids = append(ids, row.ID)
	}
	return fmt.Sprintf("%v for %s, with %d conflicts", ids, m.Rows[0].Firm, len(m.Conflicts))
}

// admit uses the real client, and repeats the command as its errors advise.
func (w *world) admit(m market.Amendment) {
	for range 3 {
		_, err := w.organiser.Admit(w.ctx, organiserKey, auctionID, []market.Amendment{m})
		w.told("the organiser", "admit", err)
		if err == nil {
			w.see("an admission that succeeds")
			return
		}
		w.sleep(timing.Relay / 2)
	}
}

// clash signs two offers under one number, asks every node to endorse both, and hands them to
// some nodes with whatever signatures it got. It then tries the other order under the next number.
func (w *world) clash(d rng, offers ...market.Amendment) {
	caller := w.caller(organiser, organiserKey)
	for range 2 {
		number := 1 + len(w.machines[d.IntN(w.nodes)].durable().Admissions)
		var pair [2]protocol.Admission
		for i, m := range offers {
			m.Number = number
			pair[i] = protocol.NewAdmission(w.announced(), m).Signed(organiserKey)
			pair[i].Endorsements = make([]protocol.Hex, w.nodes)
		}
		split := parties(pick(d, 0, d.Uint32())) // those that get the second one first
		for turn := range pair {
			for member := range w.nodes {
				a := pair[turn]
				if split.has(member) {
					a = pair[1-turn]
				}
				a.Endorsements[member] = attach(w, caller, wire.EndorseAdmission, member, a)
				if member == w.liar {
					a.Endorsements[member] = a.Endorse(nodeKeys[member])
				}
			}
			w.sleep(d.span(time.Second / 2))
		}
		for _, a := range pair {
			for _, member := range d.Perm(w.nodes)[:1+d.IntN(2)] {
				attach(w, caller, wire.PublishAdmission, member, a)
			}
		}
		slices.Reverse(offers)
	}
}

// attach makes a call with an admission. A refusal gives no answer.
func attach[A any](w *world, caller *wire.Caller, call wire.Call[string, A], member int, a protocol.Admission) A {
	answer, stream, err := call.Open(w.ctx, caller, member, auctionID, protocol.Encode(a))
	w.note("the organiser hands %s admission %d, %s: %v", names[member], a.Number, describeOffer(a.Amendment), err)
	if err == nil {
		_ = stream.Close() // a stream in memory closes without fail
	}
	return answer
}
