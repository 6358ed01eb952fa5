package protocol

import (
	"bytes"
	"cmp"
	"crypto/ed25519"
	"errors"
	"fmt"
	"slices"
)

// ErrNotEndorsed marks a successor that lacks the word of a majority of the nodes before it.
var ErrNotEndorsed = errors.New("the succession is not endorsed")

// An Endorsement is an old node's word that a cluster succeeds its own. A node
// gives it for one successor only.
type Endorsement struct {
	_          struct{} `cbor:",toarray"`
	Generation int      // of the old cluster
	Member     int      // the node's position in it
	Signature  Hex
}

// endorsed is what the nodes of a generation sign. A successor's digest covers
// its predecessors.
func (c Cluster) endorsed(generation int) Digest {
	return Sum("successor", c.Ancestor(generation+1).Digest())
}

// Endorse is the word of a node of c's last predecessor.
func (c Cluster) Endorse(node ed25519.PrivateKey) Endorsement {
	last := c.Generation() - 1
	member := c.Predecessors[last].Index(KeyOf(node))
	return Endorsement{Generation: last, Member: member, Signature: sign(node, c.endorsed(last))}
}

func (e Endorsement) compare(other Endorsement) int {
	return cmp.Or(cmp.Compare(e.Generation, other.Generation), cmp.Compare(e.Member, other.Member))
}

func (e Endorsement) verify(c Cluster) error {
	known := 0 <= e.Generation && e.Generation < c.Generation()
	if !known || e.Member < 0 || e.Member >= len(c.Predecessors[e.Generation].Members) {
		return errors.New("an endorsement names no node of an earlier cluster")
	}
	m := c.Predecessors[e.Generation].Members[e.Member]
	if err := verify(m.Key, c.endorsed(e.Generation), e.Signature); err != nil {
		return fmt.Errorf("%w on the endorsement by %s", err, m.Name)
	}
	return nil
}

// A Succession is what ties a cluster to its predecessors: the old nodes'
// endorsements, and the auctions that were held.
type Succession struct {
	Endorsements []Endorsement // in order of generation and member
	History      History
	// Settled is the number of generations whose history an earlier cluster's key
	// has fixed. Nothing is added to those.
	Settled int
}

// Check verifies the endorsements that s has, however few, and the form of the rest.
func (s Succession) Check(c Cluster) error {
	if s.Settled < 0 || s.Settled > c.Generation() {
		return errors.New("the history is settled for a cluster that never was")
	}
	for i, e := range s.Endorsements {
		if i > 0 && s.Endorsements[i-1].compare(e) >= 0 {
			return errors.New("the endorsements are repeated or out of order")
		}
		if err := e.verify(c); err != nil {
			return err
		}
	}
	return s.History.check(c.Generation())
}

// Merge is all that two checked successions hold. It fails if either would add
// to what is settled in the other.
func (s Succession) Merge(other Succession) (Succession, error) {
	history := NewHistory(slices.Concat(s.History, other.History))
	merged := Succession{History: history, Settled: max(s.Settled, other.Settled)}
	for _, side := range []Succession{s, other} {
		if merged.History.before(side.Settled) != side.History.before(side.Settled) {
			return s, errors.New("the two differ on the auctions of an earlier cluster")
		}
	}
	if len(merged.History) > MaxHistory {
		return s, errLongHistory
	}
	merged.Endorsements = slices.Concat(s.Endorsements, other.Endorsements)
	slices.SortStableFunc(merged.Endorsements, Endorsement.compare)
	same := func(a, b Endorsement) bool { return a.compare(b) == 0 }
	merged.Endorsements = slices.CompactFunc(merged.Endorsements, same)
	return merged, nil
}

// Holds reports whether s has the endorsement of a generation's member.
func (s Succession) Holds(generation, member int) bool {
	return slices.ContainsFunc(s.Endorsements, func(e Endorsement) bool {
		return e.Generation == generation && e.Member == member
	})
}

// Endorsers names the nodes of a generation whose endorsement a checked s holds.
func (s Succession) Endorsers(c Cluster, generation int) (names []string) {
	for _, e := range s.Endorsements {
		if e.Generation == generation {
			names = append(names, c.Predecessors[generation].Members[e.Member].Name)
		}
	}
	return names
}

// Endorsed reports, as an [ErrNotEndorsed], the first of so many generations
// from which a checked s lacks a majority.
func (s Succession) Endorsed(c Cluster, generations int) error {
	for generation, old := range c.Predecessors[:generations] {
		names := s.Endorsers(c, generation)
		if len(names) < old.Majority() {
			return fmt.Errorf("%w: it takes %d of %s, and has %s",
				ErrNotEndorsed, old.Majority(), old.NameList(), inWords(names))
		}
	}
	return nil
}

// A Record is a finished succession. Every node of the successor has signed for
// its history, in the statement of their key.
type Record struct {
	Succession Succession
	Key        KeyStatement
}

// Verify checks that a majority of each of c's predecessors endorsed the next,
// and that the history is the one that c's nodes signed.
func (r Record) Verify(c Cluster) error {
	if _, err := r.Key.Verify(c); err != nil {
		return err
	}
	if err := r.Succession.Check(c); err != nil {
		return err
	}
	digest := r.Succession.History.Digest()
	if !bytes.Equal(r.Key.History, digest[:]) {
		return fmt.Errorf("%w: the history is not the one that the nodes signed", ErrSignature)
	}
	return r.Succession.Endorsed(c, c.Generation())
}
