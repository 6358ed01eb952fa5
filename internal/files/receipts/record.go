// Package receipts is a bidder's own record: the nodes' receipts for every
// envelope, and from them the privacy spent with the key. It never holds a price.
//
// The record is a folder with one JSON file for each envelope or ending, so programs that run at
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
	// A file is written in the oldest version that holds it. Version 2 adds the
	// ids, without which a program would understate what a key has spent.
	firstVersion, version = 1, 2
	// maxFileBytes holds a key's ids, even if JSON takes six bytes for each of theirs.
	maxFileBytes = 1<<20 + market.MaxEntriesPerKey*6*market.MaxIDBytes
)

// A Kind is what a file records.
type Kind string

// The kinds of file. The last two say how an auction ended for this key.
const (
	Bid        Kind = "bid"
	Withdrawal Kind = "withdrawal"
	Drawn      Kind = "drawn"     // prices were drawn with the key on the roster
	NotDrawn   Kind = "not drawn" // cancelled, without a draw, or without the key
)

// A File is one file of the record.
type File struct {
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

	// Path is where the file is, once it is saved.
	Path string `json:"-"`
}

func (e File) version() int {
	if len(e.IDs) == 0 {
		return firstVersion
	}
	return version
}

// A Record is one key's files in a folder, and one cluster to write new ones for.
type Record struct {
	Dir   string
	Files []File // by sequence number, of every cluster
	// Unread says which files were skipped, and why. They never stop a bid.
	Unread []error

	cluster protocol.Cluster
	bidder  market.Key
}

// Open reads the folder, which need not exist.
func Open(dir string, cluster protocol.Cluster, bidder market.Key) *Record {
	b := &Record{Dir: dir, cluster: cluster, bidder: bidder}
	files, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		b.Unread = append(b.Unread, err)
	}
	for _, file := range files {
		if filepath.Ext(file.Name()) != ".json" {
			continue
		}
		if e, err := readFile(filepath.Join(dir, file.Name())); err != nil {
			b.Unread = append(b.Unread, err)
		} else if e.Bidder == bidder {
			b.Files = append(b.Files, e)
		}
	}
	b.sort()
	return b
}

func (b *Record) sort() {
	slices.SortStableFunc(b.Files, func(x, y File) int { return cmp.Compare(x.Sequence, y.Sequence) })
}

func (b *Record) without(path string) []File {
	return slices.DeleteFunc(b.Files, func(e File) bool { return e.Path == path })
}

func readFile(path string) (File, error) {
	text, err := textfile.Read(path, maxFileBytes)
	if err != nil {
		return File{}, err
	}
	e := File{Path: path}
	switch err := json.Unmarshal([]byte(text), &e); {
	case e.Version > version:
		return e, fmt.Errorf("%s has version %d, and this program reads version %d", path, e.Version, version)
	case err != nil || e.Version != e.version() || e.Epsilon < 0 || !slices.Contains([]Kind{Bid, Withdrawal, Drawn, NotDrawn}, e.Kind):
		return e, fmt.Errorf("%s is damaged, or no receipt", path)
	}
	return e, nil
}

// Of returns the files for one auction of the record's cluster, or of one that
// it succeeds. They never share an id.
func (b *Record) Of(auction string) []File {
	return slices.DeleteFunc(slices.Clone(b.Files),
		func(e File) bool { return e.Auction != auction || !b.InLineage(e) })
}

// InLineage reports whether e is of the record's cluster, or of one that it succeeds.
func (b *Record) InLineage(e File) bool { return b.cluster.At(e.Cluster).Digest() == e.Cluster }

// Save enters e under the record's key, and writes it to disk. It goes under the record's
// cluster unless it names a predecessor. Saving the same e again replaces its file.
func (b *Record) Save(e *File) error {
	if err := market.CheckAuctionID(e.Auction); err != nil {
		return err
	}
	e.Version, e.Cluster, e.Bidder = e.version(), b.cluster.At(e.Cluster).Digest(), b.bidder
	if e.Path == "" {
		e.Path = filepath.Join(b.Dir, fmt.Sprintf("%s.%.12s.json", e.Auction, protocol.Sum("receipt file", e)))
	}
	b.Files = append(b.without(e.Path), *e)
	b.sort()
	data, err := json.MarshalIndent(e, "", "  ")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(b.Dir, 0o700); err != nil {
		return err
	}
	return files.Replace(e.Path, append(data, '\n'))
}

// Signers names the nodes of e's cluster whose receipts in e are genuine
// and for the envelope that e describes.
func (b *Record) Signers(e File) []string {
	names := []string{}
	for _, r := range e.Receipts {
		fits := r.Bidder == e.Bidder && r.Sequence == e.Sequence && r.Withdrawal == (e.Kind == Withdrawal) && r.Envelope == e.Receipts[0].Envelope
		if fits && !slices.Contains(names, r.Node) && r.Verify(b.cluster.At(e.Cluster)) == nil {
			names = append(names, r.Node)
		}
	}
	return names
}
