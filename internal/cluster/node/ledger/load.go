package ledger

import (
	"errors"
	"fmt"

	"auctioneer/internal/cluster/node/held"
	"auctioneer/internal/cluster/node/local"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/market"
)

// Create stores a new auction. The listing is what encoded decodes to.
func Create(me *local.Member, s Store, p protocol.Proposal, listing *market.Listing, encoded []byte, secrets store.Secrets) (_ *Ledger, err error) {
	record := store.Auction{Announcement: protocol.Announcement{Proposal: p}, State: protocol.Opening}
	l := newLedger(me, s, record)
	l.contents.Table = held.NewTable(listing)
	if l.contents.Keys, err = l.parseKeys(secrets); err == nil {
		err = s.PutSecrets(l.ID, secrets)
	}
	if err == nil {
		err = s.Write(l.ID, store.Change{Auction: &record, Listing: encoded})
	}
	if err != nil {
		l.end(err)
		return nil, me.DiskFailed(l.Log, err)
	}
	l.Log.Info("auction is opening", "buyers", p.Buyers, "sellers", p.Sellers, "engine", p.Terms.Engine)
	return l, nil
}

// Load reads the rest of the auction that has this record.
func Load(me *local.Member, s Store, record store.Auction) (_ *Ledger, err error) {
	l := newLedger(me, s, record)
	c := &l.contents
	if record.State.Final() {
		l.deleteKeys() // in case the last run stopped just short of it
		l.end(c.Refusal())
		return l, nil
	}
	if c.Table, err = l.loadTable(); err != nil {
		return nil, err
	}
	if record.State.Fixed() && c.Table.All().Digest() != record.Roster {
		return nil, errors.New("the stored envelopes are not the roster that this node is bound to")
	}
	if c.Keys, err = l.loadKeys(record.Announcement); err != nil {
		l.Log.Error("the auction's share keys are missing: stop the node and restore its whole folder", "error", err)
		c.KeysErr = fmt.Errorf("%w: the auction's file in %s is missing or damaged, and its operator must restore it", protocol.ErrStorage, store.KeysFolder)
	}
	return l, nil
}

func (l *Ledger) loadTable() (*held.Table, error) {
	encoded, _, err := l.store.Listing(l.ID, 0, l.Proposal.ListingBytes)
	if err != nil {
		return nil, err
	}
	listing, err := l.Proposal.DecodeListing(encoded)
	if err != nil {
		return nil, err
	}
	table, slots := held.NewTable(listing), map[uint32]held.Slot{}
	err = l.store.Envelopes(l.ID, func(participant uint32, h store.Held) error {
		if i, listed := table.Find(h.Envelope.Bidder); !listed || i != participant ||
			!h.Envelope.Withdrawal && len(h.Envelope.Capsules) != len(l.Me.Cluster.Members) {
			return errors.New("a stored envelope is damaged")
		}
		slots[participant] = held.Slot{Envelope: held.New(participant, h.Envelope), Receipted: h.Receipted}
		return nil
	})
	table.Put(slots)
	return table, err
}
