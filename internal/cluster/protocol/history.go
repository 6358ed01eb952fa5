package protocol

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"auctioneer/internal/market"
)

// Bounds on a [History], and on an encoded [Succession] or [Record].
const (
	MaxHistory         = 1 << 16
	MaxSuccessionBytes = 112*MaxHistory + 32<<10
)

var (
	// ErrNoRecord marks an old outcome that cannot be judged without the cluster's [Record].
	ErrNoRecord = errors.New("the cluster file has no record of the earlier auctions")
	// ErrAbandoned marks an auction that was unfinished when its cluster was succeeded.
	ErrAbandoned = errors.New("the auction was abandoned when its cluster was succeeded: " +
		"it has no outcome, though prices may have been drawn")

	errLongHistory = fmt.Errorf("the history has more than %d auctions: set up a new cluster", MaxHistory)
)

// An Ending is how an auction of an earlier cluster ended at some node.
type Ending struct {
	_          struct{} `cbor:",toarray"`
	Generation int
	Auction    string
	Outcome    Hex  // its digest; empty if the node has none
	Abandoned  bool // with no outcome, and not cancelled either
}

func (e Ending) compare(other Ending) int {
	return cmp.Or(cmp.Compare(e.Generation, other.Generation), strings.Compare(e.Auction, other.Auction),
		bytes.Compare(e.Outcome, other.Outcome), cmp.Compare(e.rank(), other.rank()))
}

// rank puts an abandoned auction after a cancelled one.
func (e Ending) rank() int {
	if e.Abandoned {
		return 1
	}
	return 0
}

// A History is the auctions of a cluster's predecessors, in order. One that
// ended differently at different nodes is there more than once.
type History []Ending

// NewHistory puts the endings in order, in place.
func NewHistory(endings []Ending) History {
	slices.SortFunc(endings, Ending.compare)
	return slices.CompactFunc(endings, func(a, b Ending) bool { return a.compare(b) == 0 })
}

// Digest names the history in a [KeyStatement].
func (h History) Digest() Digest { return Sum("history", h) }

// Of returns the endings of the auction that has the id in any letter case.
func (h History) Of(id string) (endings History) {
	for _, e := range h {
		if strings.EqualFold(e.Auction, id) {
			endings = append(endings, e)
		}
	}
	return endings
}

// Holds reports whether some auction of the history ended in o.
func (h History) Holds(o *Outcome) bool {
	digest := o.Digest()
	return slices.ContainsFunc(h, func(e Ending) bool { return bytes.Equal(e.Outcome, digest[:]) })
}

// NoOutcome is [ErrCancelled] or [ErrAbandoned] for an auction of the history
// that ended so, and otherwise nil.
func (h History) NoOutcome(id string) error {
	endings := h.Of(id)
	switch {
	case len(endings) == 0 || slices.ContainsFunc(endings, func(e Ending) bool { return len(e.Outcome) > 0 }):
		return nil
	case slices.ContainsFunc(endings, func(e Ending) bool { return e.Abandoned }):
		return ErrAbandoned
	}
	return ErrCancelled
}

// before counts the endings of the generations before this one.
func (h History) before(generation int) int {
	n, _ := slices.BinarySearchFunc(h, generation, func(e Ending, g int) int { return cmp.Compare(e.Generation, g) })
	return n
}

func (h History) check(generations int) error {
	if len(h) > MaxHistory {
		return errLongHistory
	}
	for i, e := range h {
		if e.Generation < 0 || e.Generation >= generations || market.CheckAuctionID(e.Auction) != nil ||
			len(e.Outcome) != 0 && len(e.Outcome) != len(Digest{}) || i > 0 && h[i-1].compare(e) >= 0 {
			return errors.New("the history is malformed")
		}
	}
	return nil
}

// certifier is the cluster whose key must have certified o: c, or a predecessor
// if c vouches for the outcome. Without a record, it does so only while the
// nodes that have left are too few to sign with the old key.
func (c Cluster) certifier(o *Outcome) (Cluster, error) {
	old := c.At(o.Proof.Key.Cluster)
	if old.Generation() == c.Generation() {
		return c, nil
	}
	if c.Record == nil {
		retired := c.Retired(old)
		if len(retired) >= old.Majority() {
			return old, fmt.Errorf("%w, and %s, which have left, could have made this outcome up",
				ErrNoRecord, inWords(retired))
		}
		return old, nil
	}
	if !c.Record.Succession.History.Holds(o) {
		return old, fmt.Errorf("%w: the outcome is not one that the earlier cluster had when it was succeeded",
			ErrSignature)
	}
	return old, nil
}
