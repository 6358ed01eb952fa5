package ledger

import (
	"errors"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
)

// What is stored only where any three of four nodes finish the auction.

var (
	errFetchingKeys = errors.New("it lacks the auction's share keys, and is fetching them from its peers")
	errDiscarded    = errors.New("three nodes have announced another auction under this id")
	errSignedOther  = errors.New("this node has signed another announcement of the auction")
)

// Offered are the share keys that this node has made, for the places that it holds.
func (l *Ledger) Offered() ([]bidtable.ShareKey, error) {
	secrets, err := l.store.Secrets(l.ID)
	if err != nil {
		return nil, protocol.ErrStorage
	}
	return l.parseKeys(store.Secrets{Keys: secrets.Offered})
}

// Holds reports whether the node has its three keys of the announcement, with their seeds.
func (l *Ledger) Holds(a protocol.Announcement) bool { return l.checkKeys(l.Read().Keys, a) == nil }

// HoldKeys stores the node's keys of an announcement. It gives up those of an earlier draft,
// but never those that it has signed for, or with which the auction is open.
func (l *Ledger) HoldKeys(a protocol.Announcement, keys []bidtable.ShareKey) error {
	l.writing.Lock()
	defer l.writing.Unlock()
	switch c := l.Read(); {
	case c.Discarded:
		return errDiscarded
	case c.State.Final():
		return c.Refusal()
	case len(c.Announcement.ShareKeys) > 0 && c.Digest != a.Digest():
		return errSignedOther
	}
	if err := l.checkKeys(keys, a); err != nil {
		return err
	}
	old, _ := l.store.Secrets(l.ID) // a file that is lost has nothing to keep
	secrets := store.Secrets{Offered: old.Offered}
	for _, key := range keys {
		if secrets.Keys = append(secrets.Keys, key.Bytes()); l.Proposal.Private() {
			secrets.OrganiserSeeds = append(secrets.OrganiserSeeds, key.OrganiserSeed)
		}
	}
	if err := l.store.PutSecrets(l.ID, secrets); err != nil {
		return l.Me.DiskFailed(l.Log, err)
	}
	defer l.Shown()
	l.mu.Lock()
	defer l.mu.Unlock()
	l.contents.Keys, l.contents.KeysErr = keys, nil
	return nil
}

// KeepDraft notes the organiser's latest draft.
func (l *Ledger) KeepDraft(d protocol.Draft) error {
	return l.update(func(record *store.Auction, _ *write) error {
		if record.State == protocol.Opening && (record.Draft == nil || record.Draft.Number < d.Number) {
			record.Draft = &d
		}
		return nil
	})
}

// EndorseHeld is [Ledger.Endorse] for an announcement whose keys the node has stored.
func (l *Ledger) EndorseHeld(a protocol.Announcement) error {
	return l.update(func(record *store.Auction, _ *write) error {
		if len(record.Announcement.ShareKeys) == 0 {
			record.Announcement = a
		} else if record.Announcement.Digest() != a.Digest() {
			return errSignedOther
		}
		return l.checkKeys(l.Read().Keys, a)
	})
}

// Discard deletes an auction that has never opened, so that an announced one can have its id.
// Two honest nodes have signed that one, and so never held this. No quorum can have decided
// anything on it, though on the lattice engine the organiser may have cancelled it here.
func (l *Ledger) Discard() error {
	l.writing.Lock()
	defer l.writing.Unlock()
	if len(l.Read().Announcement.Signatures) > 0 {
		return protocol.ErrIDUsed
	}
	l.mu.Lock()
	l.contents.Discarded = true
	l.mu.Unlock()
	l.keysLeft.Store(false)
	l.end(errDiscarded)
	if err := errors.Join(l.store.DeleteSecrets(l.ID), l.store.Discard(l.ID)); err != nil {
		return l.Me.DiskFailed(l.Log, err)
	}
	return nil
}

// move keeps a verified order or vote to cancel, for the agreement to decide on.
func (l *Ledger) move(motion protocol.Order) error {
	return l.update(func(record *store.Auction, _ *write) error {
		_, err := next(record.State, cancelOrdered)
		if err == nil && record.Motion == nil && !record.State.Final() {
			record.Motion = &motion
		}
		return err
	})
}

// KeepAgreement stores the node's votes and locks.
func (l *Ledger) KeepAgreement(a store.Agreement) error {
	return l.update(func(record *store.Auction, _ *write) error {
		if record.State.Compare(protocol.Closed) > 0 {
			return refusals[record.State]
		}
		record.Agreement = &a
		return nil
	})
}
