package repair

import (
	"bytes"
	"errors"
	"fmt"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

// lookUp returns the announcement that a peer shows for the auction, verified, and
// the state that it claims.
func (m *Mender) lookUp(id string, peer int) (store.Auction, error) {
	found, err := wire.Lookup.Do(m.me.Ctx, m.me.Caller, peer, wire.LookupRequest{Auction: id})
	theirs := store.Auction{Announcement: found.Status.Announcement, State: found.Status.State}
	if err == nil && (theirs.ID() != id || m.folder.verifyAnnouncement(theirs) != nil) {
		err = fmt.Errorf("%s describes the auction falsely", m.me.Name(peer))
	}
	return theirs, err
}

// mendAnnouncement keeps the node's own state and binding. A signed announcement
// has this node's signature, which it gives to one only.
func (m *Mender) mendAnnouncement(a *Finding) error {
	return m.fromAnyPeer(func(peer int) error {
		theirs, err := m.lookUp(a.ID, peer)
		if err != nil {
			return err
		}
		record := a.Record
		switch own, p := record.Announcement.Proposal, theirs.Announcement.Proposal; {
		case unsigned(record) && (own.Digest() == p.Digest() || bytes.Equal(own.Signature, p.Signature)):
			record.Announcement.Proposal = p
		case !unsigned(record) && !unsigned(theirs):
			record.Announcement = theirs.Announcement
		default:
			return fmt.Errorf("%s does not have this node's announcement", m.me.Name(peer))
		}
		return m.write(a.ID, store.Change{Auction: &record})
	})
}

// followToEnd stores the end of an auction that has ended without this node.
func (m *Mender) followToEnd(a *Finding) error {
	if a.Record.State.Final() {
		return errors.New("the auction is over already")
	}
	var cancelled []store.Auction
	for _, peer := range m.me.Others() {
		theirs, err := m.lookUp(a.ID, peer)
		switch {
		case err != nil || a.Announced() && theirs.Announcement.Proposal.Digest() != a.Record.Announcement.Proposal.Digest():
		case theirs.State == protocol.Cleared && m.storeOutcome(theirs) == nil:
			return nil
		case theirs.State == protocol.Cancelled:
			if theirs.Order = m.cancelAt(peer, theirs); theirs.Order != nil {
				cancelled = append(cancelled, theirs)
			}
		}
	}
	// A node that is drawing, or may have been, takes no one peer's word for a cancel.
	need := 1
	if a.recordLost || a.Record.State == protocol.Drawing {
		need = len(m.me.Others())
	}
	if len(cancelled) < need {
		return errors.New("the node takes no part in it until the others have finished or cancelled it")
	}
	return m.write(a.ID, store.Change{Auction: &cancelled[0]})
}

func (m *Mender) storeOutcome(record store.Auction) error {
	encoded, err := m.download(record.Announcement, wire.Outcome)
	if err != nil {
		return err
	}
	outcome, err := protocol.DecodeOutcome(encoded)
	if err != nil {
		return err
	}
	record.Roster, record.Counted, record.Without = outcome.Proof.Envelopes, len(outcome.Roster), outcome.RecoveredWithout
	return m.write(record.ID(), store.Change{Auction: &record, Outcome: encoded})
}

// cancelAt returns the signed cancel that a peer has obeyed, or nil.
func (m *Mender) cancelAt(peer int, record store.Auction) *protocol.Order {
	news, err := wire.Follow.Do(m.me.Ctx, m.me.Caller, peer, wire.FollowRequest{Auction: record.ID()})
	p, order := record.Announcement.Proposal, news.Order
	if err != nil || order == nil || order.Action != protocol.Cancel || order.Proposal != p.Digest() || order.Verify(m.folder.Clusters(p)) != nil {
		return nil
	}
	return order
}
