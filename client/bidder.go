package client

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/files/receipts"
	"auctioneer/internal/market/describe"
)

// A Status says whether a bid or a withdrawal counts.
type Status string

// The statuses. There will be no others.
const (
	// Counts means that a majority of the nodes has signed a receipt. It stands
	// until a later one from the key replaces it.
	Counts Status = "counts"
	// MayCount means that there is no such majority, but a node may hold it and
	// pass it on. Be ready to be held to it, or to what you sent before. To be
	// sure, submit or withdraw again until one counts.
	MayCount Status = "may count"
	// CannotCount means that it never left, or will never be used.
	CannotCount Status = "cannot count"
)

// A Delivery is what came of a bid or a withdrawal. It holds no price.
type Delivery struct {
	_          extensible
	Auction    string
	Withdrawal bool
	// Entries are the ids of those with a price, if the key owns several.
	Entries []string
	Status  Status
	// Note is for people. From a [Form], it says why some nodes gave no receipt.
	// From [Bidder.Deliveries], it says why the status is no longer the first one.
	Note     string
	SignedBy []string  // the nodes whose receipts verify
	File     string    // where the receipts are kept; empty if nothing was recorded
	Sequence uint64    // rises with each delivery of the key in the auction
	Receipts []Receipt // as they are in File, whether they verify or not
}

// A Receipt is a node's signed word that it has stored a delivery in time.
type Receipt struct {
	_    extensible
	Node string

	signed protocol.Receipt
}

// MarshalJSON writes what the node signed, and its signature.
func (r Receipt) MarshalJSON() ([]byte, error) { return json.Marshal(r.signed) }

// Spent is the privacy spent with a key, in any cluster, as its receipts show it.
type Spent struct {
	_ extensible
	// Epsilon is the sum of ε over the auctions in which a bid stands or may
	// stand. It protects any one entry's price. A revision adds nothing.
	Epsilon string
	// EpsilonTogether protects all the key's prices at once. It counts an auction's
	// ε once for each entry that stands there.
	EpsilonTogether string
	Auctions        int
	// Incomplete means that some receipts cannot be read, and are left out.
	Incomplete bool
}

// InWords says what the total means, for people. The words may change.
func (s Spent) InWords() []string {
	each, _ := strconv.ParseFloat(s.Epsilon, 64) // 0 for an empty one
	together, _ := strconv.ParseFloat(s.EpsilonTogether, 64)
	lines := describe.Spent(each, together, s.Auctions)
	if s.Incomplete {
		lines = append(lines, "It may be more, since some receipts cannot be read.")
	}
	return lines
}

// A Bidder is a buyer's or seller's key with the folder of its receipts. It
// shares that folder with ddsm-bidder and other programs, even while they run.
type Bidder struct {
	client *Client
	key    *Key
	folder string
}

// Bidder bids with the key, and keeps its receipts in the folder, which is made
// when needed. An empty name stands for the key file's name plus ".receipts".
func (c *Client) Bidder(key *Key, folder string) *Bidder {
	b := &Bidder{c, key, cmp.Or(folder, key.path+".receipts")}
	c.warnIfExposed(key)
	for _, err := range b.record().Unread {
		c.options.Warn(fmt.Errorf("left out of the total ε: %w", err))
	}
	return b
}

// record reads the folder afresh, since others may have written to it.
func (b *Bidder) record() *receipts.Record {
	return receipts.Open(b.folder, b.client.cluster, b.key.public)
}

// Spent reads the privacy total from the receipts.
func (b *Bidder) Spent() Spent { return spentIn(b.record()) }

func spentIn(record *receipts.Record) Spent {
	cost, auctions := record.Spent()
	return Spent{Epsilon: cost.Each.String(), EpsilonTogether: cost.Together.String(), Auctions: auctions, Incomplete: len(record.Unread) > 0}
}

// HasBid reports whether the receipts show a bid in the auction that counts or may count.
func (b *Bidder) HasBid(id string) bool { return b.record().Standing(id) }

// Deliveries lists what was sent to this cluster and those that it succeeds,
// oldest first. It checks the
// receipts again, and gives each delivery the status that it has now.
func (b *Bidder) Deliveries() []Delivery {
	record, cluster := b.record(), b.client.cluster
	decided := map[string]bool{}
	var all []Delivery
	for _, e := range slices.Backward(record.Files) {
		if !record.InLineage(e) || e.Fate == "" {
			continue
		}
		d := newDelivery(record, e)
		proven := e.Fate == remote.Counts && len(d.SignedBy) >= cluster.At(e.Cluster).Majority()
		switch {
		case e.Fate == remote.Counts && !proven:
			d.Status, d.Note = MayCount, "receipts do not verify"
		case decided[e.Auction]:
			d.Status, d.Note = CannotCount, "replaced"
		case e.Kind == receipts.Bid && e.Fate != remote.CannotCount && record.EndedUndrawn(e.Auction):
			d.Status, d.Note = CannotCount, "not drawn"
		}
		decided[e.Auction] = decided[e.Auction] || proven
		all = append(all, d)
	}
	slices.Reverse(all)
	return all
}

func newDelivery(record *receipts.Record, e receipts.File) Delivery {
	d := Delivery{
		Auction: e.Auction, Withdrawal: e.Kind == receipts.Withdrawal, Entries: slices.Clone(e.IDs), Status: MayCount,
		SignedBy: record.Signers(e), File: e.Path, Sequence: e.Sequence,
	}
	for _, r := range e.Receipts {
		d.Receipts = append(d.Receipts, Receipt{Node: r.Node, signed: r})
	}
	if e.Fate == remote.Counts || e.Fate == remote.CannotCount { // a file may say anything
		d.Status = Status(e.Fate)
	}
	return d
}
