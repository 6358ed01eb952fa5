package ledger

import (
	"errors"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
)

// A Source is where an envelope comes from.
type Source int

// The sources.
const (
	Direct  Source = iota // from its signer; such an envelope gets a receipt
	Relayed               // from a peer, which has taken it already
)

// Accepts reports why the auction, with those contents, takes no envelope from
// that source.
func (s Scope) Accepts(c Contents, from Source) error {
	e := BidRelayed
	if from == Direct {
		e = BidArrived
	}
	if _, err := s.Rules.Machine().Next(c.State, e); err != nil {
		return err
	}
	switch {
	case from == Direct && s.Due(c.Auction):
		return protocol.ErrClosed
	case s.Rules.FetchesKeys():
		return nil
	}
	return c.KeysErr
}

// Keep stores those envelopes of the batch that outrank the ones held, and notes
// the receipts about to be given. One that was overtaken on its way here still
// gets its receipt, which promises no more than that envelope or a later one.
func (l *Ledger) Keep(from Source, batch []*bidtable.Envelope) error {
	l.writing.Lock()
	defer l.writing.Unlock()
	c := l.Read()
	if err := l.Accepts(c, from); err != nil {
		return err
	}
	slots := make(map[uint32]bidtable.Slot, len(batch))
	for _, e := range batch {
		slot, ok := slots[e.Participant]
		if !ok {
			slot = c.Table.Slot(e.Participant)
		}
		if e.Rank().Compare(slot.Envelope.Rank()) > 0 {
			slot.Envelope = e
		}
		if from == Direct && e.Rank().Compare(slot.Receipted) > 0 {
			slot.Receipted = e.Rank()
		}
		slots[e.Participant] = slot
	}
	if err := l.store.Write(l.ID, store.Change{Envelopes: stored(slots)}); err != nil {
		return l.Me.DiskFailed(l.Log, err)
	}
	c.Table.Put(slots)
	l.Shown()
	return nil
}

// Bind makes the set with that digest the roster, by one of the protocol's events. The table
// becomes equal to it, and never changes again. Any amendment goes into the same transaction.
func (l *Ledger) Bind(e Event, set bidtable.Set, digest protocol.Digest, amend func(*store.Auction)) error {
	err := l.apply(e, func(record *store.Auction, w *write) error {
		if amend != nil {
			amend(record)
		}
		record.Roster = digest
		w.slots = slotsToChange(l.Read().Table, set)
		return nil
	})
	if err == nil && l.Read().Roster != digest {
		return errors.New("this node is bound to another roster")
	}
	return err
}

// slotsToChange are those that make the table equal to the set.
func slotsToChange(table *bidtable.Table, set bidtable.Set) map[uint32]bidtable.Slot {
	slots := map[uint32]bidtable.Slot{}
	for i, held := range table.All() {
		if held.Rank() == set[i].Rank() {
			continue
		}
		slot := bidtable.Slot{Envelope: set[i], Receipted: table.Slot(uint32(i)).Receipted}
		if slot.Receipted.Compare(set[i].Rank()) > 0 {
			slot.Receipted = set[i].Rank() // a majority has bound itself without that envelope
		}
		slots[uint32(i)] = slot
	}
	return slots
}

func stored(slots map[uint32]bidtable.Slot) map[uint32]*store.Held {
	records := make(map[uint32]*store.Held, len(slots))
	for participant, s := range slots {
		records[participant] = nil
		if s.Envelope != nil {
			records[participant] = &store.Held{Envelope: s.Envelope.Envelope, Receipted: s.Receipted}
		}
	}
	return records
}
