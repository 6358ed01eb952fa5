package repair

import (
	"errors"
	"fmt"
	"math"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

// scrubEvery is the time between two readings of every list and outcome.
const scrubEvery = 24 * time.Hour

// A document is an auction's list or its outcome.
type document struct {
	id   string
	kind wire.Document
}

// Documents are those that an auction in that state must have.
func Documents(state protocol.State) []wire.Document {
	if state == protocol.Cleared {
		return []wire.Document{wire.Listing, wire.Outcome}
	}
	return []wire.Document{wire.Listing}
}

func (f Folder) part(id string, kind wire.Document, offset, limit int) ([]byte, int, error) {
	switch kind {
	case wire.Listing:
		return f.Listing(id, offset, limit)
	case wire.Outcome:
		return f.Outcome(id, offset, limit)
	}
	return nil, 0, nil
}

func (f Folder) whole(id string, kind wire.Document) ([]byte, error) {
	encoded, _, err := f.part(id, kind, 0, math.MaxInt)
	return encoded, err
}

// VerifyDocument reads a whole document, and checks it against what was signed.
func (f Folder) VerifyDocument(a protocol.Announcement, kind wire.Document) error {
	encoded, err := f.whole(a.Proposal.Terms.ID, kind)
	if err == nil && f.verify(a, kind, encoded) != nil {
		return store.ErrDamaged
	}
	return err
}

func (f Folder) verify(a protocol.Announcement, kind wire.Document, encoded []byte) error {
	if kind == wire.Listing {
		_, err := a.Proposal.DecodeListing(encoded)
		return err
	}
	outcome, err := protocol.DecodeOutcome(encoded)
	if err != nil {
		return err
	}
	if outcome.Proof.Announcement != a.Digest() {
		return errors.New("it is that of another auction")
	}
	// Nodes that have left may hold enough of the old key to certify anything.
	if f.Cluster.Follows(a.Proposal.Cluster) && !f.History().Holds(outcome) {
		return errors.New("it is not one that the earlier cluster had when it was succeeded")
	}
	return outcome.Verify(f.holder(a.Proposal))
}

// Read returns a part of a document, and its whole size, which is 0 if there is
// none. A damaged one gives [protocol.ErrStorage], and is fetched again.
func (m *Mender) Read(id string, kind wire.Document, offset, limit int) (part []byte, size int, err error) {
	d := document{id, kind}
	err = m.verifyOnce(d)
	if err == nil {
		part, size, err = m.folder.part(id, kind, offset, limit)
	}
	switch {
	case errors.Is(err, store.ErrDamaged):
		m.noteDamaged(d)
		return nil, 0, fmt.Errorf("%w: its copy of the %s is damaged, and it is asking its peers for another",
			protocol.ErrStorage, kind)
	case errors.Is(err, store.ErrUnusable):
		return nil, 0, protocol.ErrStorage
	}
	return part, size, err
}

// verifyOnce checks the signatures of a document that the start passed over. From
// then on its checksums vouch for it.
func (m *Mender) verifyOnce(d document) error {
	if _, unverified := m.unverified.Load(d); !unverified {
		return nil
	}
	m.verifying.Lock()
	defer m.verifying.Unlock()
	if _, unverified := m.unverified.Load(d); !unverified {
		return nil
	}
	if _, known := m.damaged.Load(d); known {
		return store.ErrDamaged
	}
	record, err := m.folder.Auction(d.id)
	if err == nil {
		err = m.folder.VerifyDocument(record.Announcement, d.kind)
	}
	if err == nil {
		m.unverified.Delete(d)
	}
	return err
}

func (m *Mender) noteDamaged(d document) {
	_, known := m.damaged.LoadOrStore(d, true)
	if !known {
		m.me.Counts.DiskErrors.Add(1)
		m.me.Log.Error("a stored document is damaged, and is fetched again from the peers: check the disk",
			"auction", d.id, "document", d.kind)
		select {
		case m.wake <- struct{}{}:
		default:
		}
	}
}

// Scrub reads every document now, and again each day, so that damage is mended
// while a peer still has a sound copy. It rests as long as it works.
func (m *Mender) Scrub() {
	for more := true; more; more = wire.Pause(m.me.Ctx, scrubEvery) {
		ids, _ := m.folder.IDs() // the store reports its own failure
		for _, id := range ids {
			start := time.Now()
			record, err := m.folder.Auction(id)
			if err == nil && m.Withheld(id) == nil {
				for _, kind := range Documents(record.State) {
					_, _, _ = m.Read(id, kind, 0, math.MaxInt) // it notes what is damaged
				}
			}
			if !wire.Pause(m.me.Ctx, time.Since(start)) {
				return
			}
		}
	}
}

// download gets a document from the first peer that has a sound one.
func (m *Mender) download(a protocol.Announcement, kind wire.Document) (encoded []byte, err error) {
	err = m.fromAnyPeer(func(peer int) (err error) {
		encoded, err = m.downloadFrom(peer, a, kind)
		return err
	})
	return encoded, err
}

func (m *Mender) downloadFrom(peer int, a protocol.Announcement, kind wire.Document) ([]byte, error) {
	encoded, err := m.me.Caller.Download(m.me.Ctx, peer, a.Proposal.Terms.ID, kind, a.Proposal.MaxOutcomeBytes())
	if err != nil {
		return nil, err
	}
	if err := m.folder.verify(a, kind, encoded); err != nil {
		return nil, fmt.Errorf("%s sent a false %s: %w", m.me.Name(peer), kind, err)
	}
	return encoded, nil
}

func (m *Mender) mendDocument(d document) error {
	record, err := m.folder.Auction(d.id)
	if err != nil {
		return err
	}
	encoded, err := m.download(record.Announcement, d.kind)
	if err != nil {
		return err
	}
	change := store.Change{Listing: encoded}
	if d.kind == wire.Outcome {
		change = store.Change{Outcome: encoded}
	}
	if err := m.write(d.id, change); err != nil {
		return err
	}
	m.unverified.Delete(d)
	m.damaged.Delete(d)
	m.me.Log.Info("a damaged document is repaired", "auction", d.id, "document", d.kind)
	return nil
}
