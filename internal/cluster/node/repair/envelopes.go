package repair

import (
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

// mendEnvelopes stores a whole table again, once it keeps every promise that the
// node may have made. Until then it writes nothing, so a restart finds the same damage.
func (m *Mender) mendEnvelopes(a *Finding) error {
	mend := m.regainReceipts
	if a.Record.State.Fixed() {
		mend = m.regainRoster
	}
	if err := mend(a); err != nil {
		return err
	}
	records := map[uint32]*store.Held{}
	for participant := range a.Table.Size() {
		s := a.Table.Slot(participant)
		if s.Envelope == nil {
			continue
		}
		owed := a.loss.Receipts[participant]
		if owed.Compare(s.Receipted) > 0 {
			s.Receipted = owed
		}
		records[participant] = &store.Held{Envelope: s.Envelope.Envelope, Receipted: s.Receipted}
	}
	record := a.Record
	record.Admissions = a.Table.Admissions() // with any that came with an envelope
	return m.write(a.ID, store.Change{Auction: &record, Envelopes: records, Afresh: true})
}

// regainRoster takes from a peer only what adds up to the digest of the binding.
func (m *Mender) regainRoster(a *Finding) error {
	if !a.offRoster() {
		return nil
	}
	return m.fromAnyPeer(func(peer int) error {
		theirs, err := m.fetchEnvelopes(a, peer, a.everyone())
		if err != nil {
			return err
		}
		filled := a.Table.All()
		for i, e := range filled {
			if e == nil {
				filled[i] = theirs[i]
			}
		}
		for _, set := range []bidtable.Set{filled, theirs} {
			if set.Digest() == a.Record.Roster {
				a.take(set, func(uint32, *bidtable.Envelope) bool { return true })
				return nil
			}
		}
		return fmt.Errorf("%s holds another roster", m.me.Name(peer))
	})
}

// regainReceipts takes envelopes until each lost receipt has its own, or a later
// one. If the lost receipts are untold, any peer may be the only other holder of
// one, so it takes all that every peer has.
func (m *Mender) regainReceipts(a *Finding) error {
	var failures []error
	for _, peer := range m.me.Others() {
		wanted := a.owed()
		if a.loss.Untold && !slices.Contains(a.heard, peer) {
			wanted = a.everyone()
		}
		theirs, err := m.fetchEnvelopes(a, peer, wanted)
		if err != nil {
			failures = append(failures, err)
			continue
		}
		a.take(theirs, func(participant uint32, e *bidtable.Envelope) bool {
			return a.Table.Outranked(participant, e.Rank())
		})
		if !slices.Contains(a.heard, peer) {
			a.heard = append(a.heard, peer)
		}
	}
	unheard := a.loss.Untold && len(a.heard) < len(m.me.Others())
	switch {
	case !unheard && len(a.owed()) == 0 && a.loss.Bidders <= 0:
		return nil
	case len(failures) > 0:
		return oneLine(failures)
	}
	a.heard = nil // a bidder may yet send the bid again
	return errors.New("no peer holds what is lost")
}

// take puts the wanted envelopes of a set in the table. Where receipts are untold,
// each of them counts as having one.
func (a *Finding) take(set bidtable.Set, wanted func(uint32, *bidtable.Envelope) bool) {
	slots := map[uint32]bidtable.Slot{}
	for i, e := range set {
		slot := a.Table.Slot(uint32(i))
		if e == slot.Envelope || !wanted(uint32(i), e) {
			continue
		}
		slot.Envelope = e
		if a.loss.Untold {
			if slot.Receipted == (protocol.Rank{}) {
				a.loss.Bidders--
			}
			slot.Receipted = e.Rank()
		}
		slots[uint32(i)] = slot
	}
	a.Table.Put(slots)
}

func (a *Finding) everyone() []uint32 {
	all := make([]uint32, a.Table.Size())
	for i := range all {
		all[i] = uint32(i)
	}
	return all
}

// fetchEnvelopes returns a peer's envelopes of those participants, verified.
func (m *Mender) fetchEnvelopes(a *Finding, peer int, participants []uint32) (bidtable.Set, error) {
	theirs := make(bidtable.Set, a.Table.Size())
	for page := range slices.Chunk(participants, wire.PageEnvelopes) {
		request := wire.EnvelopesRequest{Auction: a.ID, Participants: page}
		envelopes, err := wire.Envelopes.Do(m.me.Ctx, m.me.Caller, peer, request)
		if err != nil {
			return nil, err
		}
		if a.Table.LacksAdmission(envelopes) {
			later, err := m.me.Caller.FetchAdmissions(m.me.Ctx, peer, a.Record.Announcement, len(a.Table.Admissions()))
			if err != nil {
				return nil, err
			}
			a.Table.Admit(later...)
		}
		envelopes = slices.DeleteFunc(envelopes, func(e protocol.Envelope) bool {
			participant, listed := a.Table.Find(e.Bidder)
			if !listed || a.Table.Slot(participant).Envelope.Rank() != e.Rank() {
				return false
			}
			theirs[participant] = a.Table.Slot(participant).Envelope
			return true
		})
		for _, e := range a.verifyEnvelopes(envelopes) {
			if e == nil {
				return nil, fmt.Errorf("%s sent a forged envelope", m.me.Name(peer))
			}
			theirs[e.Participant] = e
		}
	}
	return theirs, nil
}
