package simulation

import (
	"errors"
	"math"
	"slices"
	"time"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/testkit/memdisk"
)

var errDisk = errors.New("input/output error")

func (m *machine) failWrites(lasts time.Duration) {
	m.w.locked(func() { m.failsUntil = time.Now().Add(lasts) })
}

func (m *machine) stallDisk(lasts time.Duration) {
	m.w.locked(func() { m.stalledUntil = time.Now().Add(lasts) })
}

// change makes a change to the disk, unless the disk fails or the process is dead.
func (l *process) change(do func() error) (err error) {
	l.w.locked(func() {
		if err = errDisk; !l.dead.Load() && !time.Now().Before(l.failsUntil) {
			err = do()
		}
	})
	return err
}

// commit is change for one that takes time, and at which a fault may strike.
func (l *process) commit(do func() error) error {
	if !l.dead.Load() {
		l.w.reach(l.member, writing)
		var stall time.Duration
		l.w.locked(func() { stall = time.Until(l.stalledUntil) })
		l.w.sleep(max(stall, l.w.diskTime))
	}
	return l.change(do)
}

// A faultyDisk is a machine's disk as one process has it.
type faultyDisk struct {
	store.Disk
	process *process
}

func (d faultyDisk) SyncFolder(path string) error {
	return d.process.commit(func() error { return d.Disk.SyncFolder(path) })
}

func (d faultyDisk) Rename(from, to string) error {
	return d.process.commit(func() error { return d.Disk.Rename(from, to) })
}

func (d faultyDisk) Remove(path string) error {
	return d.process.commit(func() error { return d.Disk.Remove(path) })
}

func (d faultyDisk) Create(path string) (store.File, error) { return d.open(d.Disk.Create, path) }

func (d faultyDisk) Overwrite(path string) (store.File, error) { return d.open(d.Disk.Overwrite, path) }

func (d faultyDisk) open(open func(string) (store.File, error), path string) (store.File, error) {
	f := faultyFile{process: d.process}
	err := d.process.change(func() (err error) {
		f.File, err = open(path)
		return err
	})
	return f, err
}

func (d faultyDisk) OpenDatabase(path string, maxBytes int) (store.Database, error) {
	db, err := d.Disk.OpenDatabase(path, maxBytes)
	return faultyDatabase{db, d.process}, err
}

type faultyFile struct {
	store.File
	process *process
}

func (f faultyFile) Write(b []byte) (n int, err error) {
	err = f.process.change(func() (err error) {
		f.process.w.keep(trace{member: f.process.member, medium: onDisk}, b)
		f.process.w.noteShareKeys(b)
		n, err = f.File.Write(b)
		return err
	})
	return n, err
}

func (f faultyFile) Sync() error { return f.process.commit(f.File.Sync) }

type faultyDatabase struct {
	store.Database
	process *process
}

func (db faultyDatabase) Update(f func(store.Tx) error) error {
	return db.process.commit(func() error {
		return db.Database.Update(func(tx store.Tx) error { return f(watchedTx{tx, db.process}) })
	})
}

type watchedTx struct {
	store.Tx
	process *process
}

func (tx watchedTx) Put(b store.Bucket, key, value []byte) error {
	tx.process.w.keep(trace{member: tx.process.member, medium: onDisk}, slices.Concat(key, value))
	return tx.Tx.Put(b, key, value)
}

// stored is what a disk holds of the auction.
type stored struct {
	store.Auction
	envelopes bidtable.Set
	receipted []protocol.Rank
	outcome   *protocol.Outcome
}

// durable is what the machine would hold after a power cut now.
func (m *machine) durable() stored {
	var disk *memdisk.Disk
	m.w.locked(func() { disk = m.disk.AfterPowerCut() })
	return m.w.read(disk)
}

// read leaves out whatever cannot be read, as the node would lose it too.
func (w *world) read(disk *memdisk.Disk) stored {
	n := w.slots()
	r := stored{envelopes: make(bidtable.Set, n), receipted: make([]protocol.Rank, n)}
	s, err := store.Open(disk.Copy(), folder, 0)
	if err != nil {
		return r
	}
	r.Auction, _ = s.Auction(auctionID)
	_, _ = s.Envelopes(auctionID, func(slot uint32, h store.Held) {
		r.envelopes[slot], r.receipted[slot] = bidtable.New(slot, h.Envelope), h.Receipted
	})
	if r.State == protocol.Cleared {
		encoded, _, _ := s.Outcome(auctionID, 0, math.MaxInt)
		r.outcome, _ = protocol.DecodeOutcome(encoded)
	}
	return r
}
