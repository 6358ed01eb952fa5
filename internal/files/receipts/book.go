// Package receipts is a bidder's own record: the nodes' receipts for every
// envelope, and from them the privacy spent with the key. It never holds a price.
//
// The record is a folder with one JSON file per entry, so programs that run at
// the same time need no lock.
package receipts

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/files"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

const (
	// An entry is written in the oldest version that holds it. Version 2 adds the
	// ids, without which a program would understate what a key has spent.
	firstVersion, version = 1, 2
	// maxEntryBytes holds a key's ids, even if JSON takes six bytes for each of theirs.
	maxEntryBytes = 1 << 20
)

// A Kind is what an entry records.
type Kind string

// The kinds of entry. The last two say how an auction ended for this key.
const (
	Bid        Kind = "bid"
	Withdrawal Kind = "withdrawal"
	Drawn      Kind = "drawn"     // prices were drawn with the key on the roster
	NotDrawn   Kind = "not drawn" // cancelled, without a draw, or without the key
)

// An Entry is one file of the record.
type Entry struct {
	Version  int                `json:"version"`
	Cluster  protocol.Digest    `json:"cluster"`
	Auction  string             `json:"auction"`
	Bidder   market.Key         `json:"bidder"`
	Kind     Kind               `json:"kind"`
	Epsilon  ddsm.Nano          `json:"epsilon_billionths"`
	IDs      []string           `json:"entries,omitempty"` // of a key's several entries in the auction, those that take part
	Sequence uint64             `json:"sequence,omitempty"`
	Fate     remote.Fate        `json:"status,omitempty"`
	Receipts []protocol.Receipt `json:"receipts,omitempty"`

	// Path is the entry's file, once it has one.
	Path string `json:"-"`
}

func (e Entry) version() int {
	if len(e.IDs) == 0 {
		return firstVersion
	}
	return version
}

// A Book is one key's entries in a folder, and one cluster to write new ones for.
type Book struct {
	Dir     string
	Entries []Entry // by sequence number, of every cluster
	// Unread says which files were skipped, and why. They never stop a bid.
	Unread []error

	cluster protocol.Cluster
	bidder  market.Key
}

// Open reads the folder, which need not exist.
func Open(dir string, cluster protocol.Cluster, bidder market.Key) *Book {
	b := &Book{Dir: dir, cluster: cluster, bidder: bidder}
	files, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		b.Unread = append(b.Unread, err)
	}
	for _, file := range files {
		if filepath.Ext(file.Name()) != ".json" {
			continue
		}
		if e, err := readEntry(filepath.Join(dir, file.Name())); err != nil {
			b.Unread = append(b.Unread, err)
		} else if e.Bidder == bidder {
			b.Entries = append(b.Entries, e)
		}
	}
	b.sort()
	return b
}

func (b *Book) sort() {
	slices.SortStableFunc(b.Entries, func(x, y Entry) int { return cmp.Compare(x.Sequence, y.Sequence) })
}

func (b *Book) without(path string) []Entry {
	return slices.DeleteFunc(b.Entries, func(e Entry) bool { return e.Path == path })
}

func readEntry(path string) (Entry, error) {
	text, err := textfile.Read(path, maxEntryBytes)
	if err != nil {
		return Entry{}, err
	}
	e := Entry{Path: path}
	switch err := json.Unmarshal([]byte(text), &e); {
	case e.Version > version:
		return e, fmt.Errorf("%s has version %d, and this program reads version %d", path, e.Version, version)
	case err != nil || e.Version != e.version() || e.Epsilon < 0 || !slices.Contains([]Kind{Bid, Withdrawal, Drawn, NotDrawn}, e.Kind):
		return e, fmt.Errorf("%s is damaged, or no receipt", path)
	}
	return e, nil
}

// Of returns the entries for one auction of the book's cluster, or of one that
// it succeeds. They never share an id.
func (b *Book) Of(auction string) []Entry {
	return slices.DeleteFunc(slices.Clone(b.Entries), func(e Entry) bool { return e.Auction != auction || !b.Covers(e) })
}

// Covers reports whether e is of the book's cluster, or of one that it succeeds.
func (b *Book) Covers(e Entry) bool { return b.cluster.At(e.Cluster).Digest() == e.Cluster }

// Save enters e under the book's key, and writes it to disk. It goes under the book's
// cluster unless it names a predecessor. Saving the same e again replaces its file.
func (b *Book) Save(e *Entry) error {
	if err := market.CheckAuctionID(e.Auction); err != nil {
		return err
	}
	e.Version, e.Cluster, e.Bidder = e.version(), b.cluster.At(e.Cluster).Digest(), b.bidder
	if e.Path == "" {
		e.Path = filepath.Join(b.Dir, fmt.Sprintf("%s.%.12s.json", e.Auction, protocol.Sum("receipt file", e)))
	}
	b.Entries = append(b.without(e.Path), *e)
	b.sort()
	data, err := json.MarshalIndent(e, "", "  ")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(b.Dir, 0o700); err != nil {
		return err
	}
	f, err := os.CreateTemp(b.Dir, "unfinished-")
	if err != nil {
		return err
	}
	_, err = f.Write(append(data, '\n'))
	if err = errors.Join(err, f.Sync(), f.Close()); err == nil {
		err = os.Rename(f.Name(), e.Path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(f.Name()))
	}
	_ = files.SyncFolder(b.Dir) // not every file system can
	return nil
}

// Signers names the nodes of the entry's cluster whose receipts in e are genuine
// and for the envelope that e describes.
func (b *Book) Signers(e Entry) []string {
	names := []string{}
	for _, r := range e.Receipts {
		fits := r.Bidder == e.Bidder && r.Sequence == e.Sequence && r.Withdrawal == (e.Kind == Withdrawal) && r.Envelope == e.Receipts[0].Envelope
		if fits && !slices.Contains(names, r.Node) && r.Verify(b.cluster.At(e.Cluster)) == nil {
			names = append(names, r.Node)
		}
	}
	return names
}
