package simulation

import (
	"cmp"
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// An offer is an admission that the organiser has sent to a node.
type offer struct {
	protocol.Admission // as last sent
	digest             protocol.Digest
	endorsers          parties // the honest ones that pledged it
}

func byID(a, b market.Participant) int { return cmp.Compare(a.ID, b.ID) }

// offerOf needs w.mu held. It is nil for a digest that the organiser never signed.
func (w *world) offerOf(digest protocol.Digest) *offer {
	i := slices.IndexFunc(w.offers, func(o *offer) bool { return o.digest == digest })
	if i < 0 {
		return nil
	}
	return w.offers[i]
}

// anyOffer is one of those that fit, if the organiser has signed any yet.
func (w *world) anyOffer(d rng, fits func(protocol.Admission) bool) (protocol.Admission, bool) {
	var fitting []protocol.Admission
	w.locked(func() {
		for _, o := range w.offers {
			if fits(o.Admission) {
				fitting = append(fitting, o.Admission)
			}
		}
	})
	if len(fitting) == 0 {
		return protocol.Admission{}, false
	}
	return pick(d, fitting...), true
}

// noteOffer sees a frame that a node reads, and reports whether that is the admission after a request.
func (w *world) noteOffer(t *tap, payload []byte) bool {
	if t.call != endorseCall && t.call != publishCall {
		return false
	}
	a, err := protocol.Decode[protocol.Admission](payload)
	if err != nil {
		return false
	}
	digest := a.Digest()
	w.locked(func() {
		if w.offerOf(digest) == nil {
			w.offers = append(w.offers, &offer{digest: digest})
		}
		t.offer = w.offerOf(digest)
		t.offer.Admission = a
	})
	return true
}

// observeEndorsement sees an honest node's answer, before it leaves. A restored node may
// contradict itself, as the liar may.
func (w *world) observeEndorsement(t *tap, answer []byte) {
	r, _ := protocol.Decode[reply[protocol.Hex]](answer) // a refusal has no signature
	if len(r.Answer) == 0 {
		return
	}
	disk := t.durable()
	if disk.holdsAdmission(t.offer.digest) {
		return // it has enough endorsers without this one, as judgeLog checks
	}
	var number int
	var twice bool
	w.locked(func() {
		number = t.offer.Number
		twice = slices.ContainsFunc(w.offers, func(o *offer) bool {
			return o != t.offer && o.Number == number && o.endorsers.has(t.member)
		})
		t.offer.endorsers |= only(t.member)
	})
	if twice && t.member != w.restored {
		w.violate(OneLog, "%s endorses two admissions with the number %d", names[t.member], number)
	}
	pledged := disk.Pledge != nil && disk.Pledge.Digest() == t.offer.digest
	if !pledged && len(disk.Admissions) < number && !disk.State.Final() {
		w.violate(Durable, "%s gives an endorsement that a power cut would make it forget", names[t.member])
	}
}

// holdsAdmission reports whether a disk has an admission in its log. The zero digest, of the list, needs none.
func (s stored) holdsAdmission(digest protocol.Digest) bool {
	isNamed := func(a protocol.Admission) bool { return a.Digest() == digest }
	return digest == protocol.Digest{} || slices.ContainsFunc(s.Admissions, isNamed)
}

// judgeLog holds an honest node's stored admissions against those of the others. It takes
// it that the liar would endorse anything.
func (w *world) judgeLog(m *machine) {
	if !w.listing.Terms.Amendable || !m.honest() {
		return
	}
	owners := map[string]market.Key{}
	for _, row := range w.listing.Participants {
		owners[row.SiteID()] = row.Key
	}
	for i, a := range m.durable().Admissions {
		var endorsers parties
		var first protocol.Digest
		w.locked(func() {
			if o := w.offerOf(a.Digest()); o != nil {
				endorsers = o.endorsers
			}
			if len(w.log) == i {
				w.log = append(w.log, a.Digest())
			}
			first = w.log[i]
		})
		if w.liar != nobody {
			endorsers |= only(w.liar)
		}
		if endorsers.count() < trio {
			w.violate(OneLog, "%s holds admission %d, which only %v endorsed", names[m.member], a.Number, endorsers)
		}
		if first != a.Digest() {
			w.violate(OneLog, "%s and another honest node differ in admission %d", names[m.member], a.Number)
		}
		for _, row := range a.Rows {
			owners[row.SiteID()] = cmp.Or(owners[row.SiteID()], row.Key)
			if owners[row.SiteID()] != row.Key {
				w.violate(OneLog, "%s holds an admission that gives %q to a second key", names[m.member], row.SiteID())
			}
		}
	}
}
