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
	var cancelled *store.Auction
	words := make(protocol.Cancellations, len(m.me.Cluster.Members))
	peers := 0
	for _, peer := range m.me.Others() {
		theirs, err := m.lookUp(a.ID, peer)
		switch {
		case err != nil || a.Announced() && theirs.Announcement.Proposal.Digest() != a.Record.Announcement.Proposal.Digest():
		case theirs.State == protocol.Cleared && m.storeOutcome(theirs) == nil:
			return nil
		case theirs.State == protocol.Cancelled:
			if theirs.Order, words[peer] = m.cancelAt(peer, theirs); theirs.Order != nil {
				cancelled, peers = &theirs, peers+1
			}
		}
	}
	// The ledger's rule, with a lost state taken for drawing.
	mayBeDrawing := a.recordLost || a.Record.State == protocol.Drawing
	if peers == 0 || mayBeDrawing && (peers < len(m.me.Others()) || a.Record.Computed) {
		return errors.New("the node takes no part in it until the others have finished or cancelled it")
	}
	cancelled.Cancellations = words
	return m.write(a.ID, store.Change{Auction: cancelled})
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

// cancelAt returns the cancel that a peer has obeyed and its signed word for that,
// or nil.
func (m *Mender) cancelAt(peer int, record store.Auction) (*protocol.Order, protocol.Hex) {
	news, err := wire.Follow.Do(m.me.Ctx, m.me.Caller, peer, wire.FollowRequest{Auction: record.ID()})
	p, order := record.Announcement.Proposal, news.Order
	words, _ := news.Cancellations.Valid(m.me.Cluster, p)
	if err != nil || order == nil || order.Action != protocol.Cancel || order.Proposal != p.Digest() ||
		order.Verify(m.me.Cluster) != nil || len(words[peer]) == 0 {
		return nil, nil
	}
	return order, words[peer]
}

// Lost reports whether the node can never take part in the auction again. No peer
// can bring that about.
func (a *Finding) Lost() bool { return a.recordLost }
