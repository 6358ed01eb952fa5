package repair

import (
	"bytes"
	"errors"
	"fmt"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/protocols"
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
		own := record.Announcement.Proposal
		p := theirs.Announcement.Proposal
		switch {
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

// followToEnd stores the end of an auction that has ended without this node, if one of
// the peers can prove it.
func (m *Mender) followToEnd(a *Finding, peers []int) error {
	if a.Record.State.Final() {
		return errors.New("the auction is over already")
	}
	own := a.Record
	if a.recordLost {
		own.State = protocol.Drawing // as it may have been
	}
	var words protocol.Cancellations
	for _, peer := range peers {
		theirs, err := m.lookUp(a.ID, peer)
		p := theirs.Announcement.Proposal
		if err != nil || a.Announced() && p.Digest() != own.Announcement.Proposal.Digest() {
			continue
		}
		if theirs.State == protocol.Cleared && m.storeOutcome(theirs, peer) == nil {
			return nil
		}
		if theirs.State != protocol.Cancelled {
			continue
		}
		order, shown := m.orderAt(peer, p, protocol.Cancel)
		own.Announcement.Proposal = p // whose rules decide, though the node has lost it
		words, _ = words.Join(shown, m.folder.holder(p), p)
		me := m.inHolder(p)
		if order != nil && protocols.Of(me.Cluster, p).Rules.MayFollowCancel(me, own, *order, words) == nil {
			theirs.Order = order
			theirs.Cancellations = words
			return m.write(a.ID, store.Change{Auction: &theirs})
		}
	}
	return errors.New("the node takes no part in it until the others have finished or cancelled it")
}

// inHolder is this node's place in the cluster that holds the auction.
func (m *Mender) inHolder(p protocol.Proposal) *core.Member {
	holder := m.folder.holder(p)
	return &core.Member{Cluster: holder, Self: holder.Index(protocol.KeyOf(m.me.Key))}
}

// storeOutcome takes the outcome from the peer whose record this is.
func (m *Mender) storeOutcome(record store.Auction, peer int) error {
	encoded, err := m.downloadFrom(peer, record.Announcement, wire.Outcome)
	if err != nil {
		return err
	}
	outcome, err := protocol.DecodeOutcome(encoded)
	if err != nil {
		return err
	}
	record.Roster = outcome.Proof.Envelopes
	record.Counted = len(outcome.Roster)
	record.Without = outcome.RecoveredWithout
	return m.write(record.ID(), store.Change{Auction: &record, Outcome: encoded})
}

// orderAt returns the order of that kind that a peer has obeyed, verified, or nil.
// The words of cancellation that came with it are not verified.
func (m *Mender) orderAt(
	peer int, p protocol.Proposal, action protocol.Action,
) (*protocol.Order, protocol.Cancellations) {
	news, err := wire.Follow.Do(m.me.Ctx, m.me.Caller, peer, wire.FollowRequest{Auction: p.Terms.ID})
	if err != nil || news.Order == nil || !m.folder.validOrder(*news.Order, p, action) {
		return nil, nil
	}
	return news.Order, news.Cancellations
}

// mendOrder does without the order if no peer shows it. The node has obeyed it
// already, and keeps it only to pass it on.
func (m *Mender) mendOrder(a *Finding) error {
	record := a.Record
	for _, peer := range m.me.Others() {
		record.Order, _ = m.orderAt(peer, record.Announcement.Proposal, lastOrder(record.State))
		if record.Order != nil {
			break
		}
	}
	return m.write(a.ID, store.Change{Auction: &record})
}

// Lost reports whether the node can never take part in the auction again. No peer
// can bring that about.
func (a *Finding) Lost() bool { return a.recordLost }
