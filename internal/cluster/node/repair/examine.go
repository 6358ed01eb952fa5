// Package repair verifies what a node has stored, and fetches again from its peers
// whatever is damaged and signed.
//
// An auction with damage that bears on a promise is withheld: the node gives no
// receipt for it and joins no attempt until it can keep its promises again, or the
// auction has ended without it. Other auctions go on. design.go has the argument.
package repair

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

// A Folder is a store, with the means to verify what is in it.
type Folder struct {
	*store.Store
	Cluster protocol.Cluster
	// History gives the auctions of the cluster's predecessors, as far as they are known.
	History func() protocol.History
}

// holder is the cluster against which an auction's documents are verified.
func (f Folder) holder(p protocol.Proposal) protocol.Cluster { return f.Cluster.At(p.Cluster) }

// IDs names the auctions, but for those that an earlier cluster abandoned, and lost
// ones of which its history tells all that there is to know.
func (f Folder) IDs() ([]string, error) {
	ids, err := f.Store.IDs()
	if f.Cluster.Generation() == 0 {
		return ids, err
	}
	return slices.DeleteFunc(ids, func(id string) bool {
		record, err := f.Auction(id)
		if err != nil {
			return f.History().NoOutcome(id) != nil
		}
		return !record.State.Final() && f.Cluster.Follows(record.Announcement.Proposal.Cluster)
	}), err
}

// A Finding is one auction as the folder has it. Each stage of the examination
// needs the one before, so a Finding shows only the first that failed.
type Finding struct {
	ID     string
	Record store.Auction
	Table  *bidtable.Table // the sound envelopes; nil once the state is final

	recordLost, announcementBad, orderBad, listingBad bool
	loss                                              store.Loss
	heard                                             []int // the peers that have shown all their envelopes
}

// Examine verifies an auction's record and, unless it is over, its list and its
// envelopes. An error is about the folder as a whole.
func (f Folder) Examine(id string) (_ *Finding, err error) {
	a := &Finding{ID: id}
	a.Record, err = f.Auction(id)
	if errors.Is(err, store.ErrDamaged) {
		return &Finding{ID: id, recordLost: true}, nil
	}
	if err != nil {
		return nil, err
	}
	a.announcementBad = f.verifyAnnouncement(a.Record) != nil
	if a.announcementBad {
		return a, nil
	}
	order := a.Record.Order
	a.orderBad = order != nil && !f.validOrder(*order, a.Record.Announcement.Proposal, lastOrder(a.Record.State))
	if a.orderBad || a.Record.State.Final() {
		return a, nil
	}
	encoded, err := f.whole(id, wire.Listing)
	if err != nil && !errors.Is(err, store.ErrDamaged) {
		return nil, err
	}
	listing, err := a.Record.Announcement.Proposal.DecodeListing(encoded)
	a.listingBad = err != nil
	if a.listingBad {
		return a, nil
	}
	a.Table = bidtable.NewTable(listing)
	a.Table.Admit(a.Record.Admissions...)
	return a, f.examineEnvelopes(a)
}

// unsigned reports whether the auction has rightly no signed announcement.
func unsigned(record store.Auction) bool {
	mayLackOne := record.State == protocol.Opening || record.State == protocol.Cancelled
	return mayLackOne && len(record.Announcement.Signatures) == 0
}

func (f Folder) verifyAnnouncement(record store.Auction) error {
	a := record.Announcement
	if unsigned(record) {
		return a.Proposal.Verify(f.holder(a.Proposal))
	}
	return a.Verify(f.holder(a.Proposal))
}

// lastOrder is the kind of order that a record in that state may hold.
func lastOrder(state protocol.State) protocol.Action {
	if state == protocol.Cancelled {
		return protocol.Cancel
	}
	return protocol.Close
}

func (f Folder) validOrder(o protocol.Order, p protocol.Proposal, action protocol.Action) bool {
	return o.Action == action && o.Auction == p.Terms.ID && o.Proposal == p.Digest() && o.Verify(f.holder(p)) == nil
}

func (f Folder) examineEnvelopes(a *Finding) (err error) {
	var participants []uint32
	var envelopes []protocol.Envelope
	var receipted []protocol.Rank
	a.loss, err = f.Envelopes(a.ID, func(participant uint32, h store.Held) {
		participants = append(participants, participant)
		envelopes = append(envelopes, h.Envelope)
		receipted = append(receipted, h.Receipted)
	})
	owed := map[uint32]protocol.Rank{}
	for participant, rank := range a.loss.Receipts {
		if participant < a.Table.Size() {
			owed[participant] = rank
		}
	}
	slots := make(map[uint32]bidtable.Slot, len(envelopes))
	// A checksum vouches for nothing that was wrong before it was worked out.
	for i, e := range a.verifyEnvelopes(envelopes) {
		switch {
		case e == nil && participants[i] >= a.Table.Size():
			a.loss.Damaged, a.loss.Untold = a.loss.Damaged+1, true
		case e == nil:
			a.loss.Damaged, owed[participants[i]] = a.loss.Damaged+1, receipted[i]
		case receipted[i].Compare(e.Rank()) > 0 || e.Participant != participants[i]:
			a.loss.Damaged, slots[e.Participant] = a.loss.Damaged+1, bidtable.Slot{Envelope: e, Receipted: e.Rank()}
		default:
			slots[e.Participant] = bidtable.Slot{Envelope: e, Receipted: receipted[i]}
		}
	}
	a.loss.Receipts = owed
	a.Table.Put(slots)
	return err
}

// verifyEnvelopes is the one test of envelopes, from the disk or from a peer. It
// gives nil for each that fails.
func (a *Finding) verifyEnvelopes(envelopes []protocol.Envelope) []*bidtable.Envelope {
	shape := a.Record.Announcement.Shape()
	sound := make([]*bidtable.Envelope, len(envelopes))
	_ = bidtable.InParallel(len(envelopes), func(i int) error {
		participant, listed := a.Table.Find(envelopes[i].Bidder)
		if listed && a.Table.Verify(shape, envelopes[i]) == nil {
			sound[i] = bidtable.New(participant, envelopes[i])
		}
		return nil
	})
	return sound
}

// owed are the participants whose envelope ranks below a receipt that was given.
func (a *Finding) owed() []uint32 {
	receipted := slices.Sorted(maps.Keys(a.loss.Receipts))
	return slices.DeleteFunc(receipted, func(p uint32) bool { return !a.Table.Outranked(p, a.loss.Receipts[p]) })
}

func (a *Finding) offRoster() bool {
	return a.Record.State.Fixed() && a.Table.All().Digest() != a.Record.Roster
}

// Problem says in words what is damaged. It is empty for a sound auction.
func (a *Finding) Problem() string {
	switch {
	case a.recordLost:
		return "its state and its binding are lost"
	case a.announcementBad:
		return "its announcement is damaged"
	case a.orderBad:
		return "the order that closed or cancelled it is damaged"
	case a.listingBad:
		return "its list is damaged"
	case a.Table == nil:
		return ""
	case a.offRoster():
		return "its envelopes are not the roster that this node is bound to"
	case a.loss.Untold:
		return "envelopes that may have this node's receipt are lost"
	}
	var ids []string
	for _, participant := range a.owed() {
		ids = append(ids, fmt.Sprintf("%q", a.Table.FirstEntry(participant).ID))
	}
	switch {
	case len(ids) > 0:
		return fmt.Sprintf("an envelope with this node's receipt is lost, that of %.200s", strings.Join(ids, ", "))
	case a.loss.Damaged > 0 || len(a.loss.Receipts) > 0:
		return "a record of an envelope is damaged"
	}
	return ""
}

// Announced reports whether the record can be shown to others.
func (a *Finding) Announced() bool { return !a.recordLost && !a.announcementBad }

// VerifyKey checks the signatures of the stored threshold key, once it has any.
func VerifyKey(s *store.Store) (store.ThresholdKey, error) {
	key, err := s.ThresholdKey()
	if err == nil && len(key.Statement.Signatures) > 0 {
		if key.Succession != nil {
			err = protocol.Record{Succession: *key.Succession, Key: key.Statement}.Verify(key.Cluster)
		} else {
			_, err = key.Statement.Verify(key.Cluster)
		}
	}
	if err != nil {
		return key, store.Damaged(fmt.Errorf("the threshold key in %s: %w", s.Dir(), err))
	}
	return key, nil
}
