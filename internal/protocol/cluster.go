package protocol

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"auctioneer/internal/market"
	"auctioneer/network"
)

// Limits on a cluster.
const (
	MinNodes        = 2
	MaxNodes        = 7
	ReplicatedNodes = 3 // the one size at which the replicated engine runs
	maxNameBytes    = 64
)

// A Member is one node of a cluster.
type Member struct {
	Name  string
	Key   market.Key
	Addrs []string `cbor:"-"` // multiaddrs; no digest covers them, so a node can move
}

// Peer is m as something to dial.
func (m Member) Peer() network.Peer {
	return network.Peer{Name: m.Name, Key: m.Key.Public(), Addrs: m.Addrs}
}

// A Cluster is what its operators agreed on, and all that a verifier needs.
// The order of the members matters: the first one starts every attempt.
type Cluster struct {
	Members   []Member
	Organiser market.Key
	Engines   []market.Engine // those that terms may ask for
}

// KeyOf is the public half of key.
func KeyOf(key ed25519.PrivateKey) market.Key { return market.Key(key[ed25519.SeedSize:]) }

// CheckName accepts the names that a node may have.
func CheckName(name string) error {
	odd := func(r rune) bool { return !unicode.IsPrint(r) }
	if name == "" || len(name) > maxNameBytes || !utf8.ValidString(name) || name != strings.TrimSpace(name) || strings.ContainsFunc(name, odd) {
		return fmt.Errorf("a node's name must be 1 to %d bytes of plain text, not %.80q", maxNameBytes, name)
	}
	return nil
}

// Validate reports the first thing that is wrong with c.
func (c Cluster) Validate() error {
	if n := len(c.Members); n < MinNodes || n > MaxNodes {
		return fmt.Errorf("a cluster has %d to %d nodes, not %d", MinNodes, MaxNodes, n)
	}
	for i := range c.Members {
		if err := c.checkMember(i); err != nil {
			return err
		}
	}
	if c.Organiser == (market.Key{}) {
		return errors.New("the organiser's key is missing")
	}
	if len(c.Engines) == 0 {
		return fmt.Errorf("no engine is allowed: name %q, %q or both", market.Replicated, market.Lattice)
	}
	for _, engine := range c.Engines {
		switch {
		case engine != market.Replicated && engine != market.Lattice:
			return fmt.Errorf("there is no engine %.40q: choose %q or %q", engine, market.Replicated, market.Lattice)
		case engine == market.Replicated && len(c.Members) != ReplicatedNodes:
			return fmt.Errorf("the %q engine needs exactly %d nodes, and there are %d: use %q", engine, ReplicatedNodes, len(c.Members), market.Lattice)
		}
	}
	return nil
}

func (c Cluster) checkMember(i int) error {
	m := c.Members[i]
	if err := CheckName(m.Name); err != nil {
		return err
	}
	if m.Key == (market.Key{}) || len(m.Addrs) == 0 {
		return fmt.Errorf("node %q needs a key and an address", m.Name)
	}
	for _, addr := range m.Addrs {
		if err := network.CheckAddr(addr); err != nil {
			return fmt.Errorf("node %q: %w", m.Name, err)
		}
	}
	for _, other := range c.Members[:i] {
		switch {
		case other.Key == m.Key:
			return fmt.Errorf("nodes %q and %q have the same key: each operator runs init for a card of their own", other.Name, m.Name)
		case strings.EqualFold(other.Name, m.Name):
			return fmt.Errorf("two nodes are called %q: each needs its own name", m.Name)
		}
	}
	return nil
}

// Digest names the cluster. It covers everything but the addresses.
func (c Cluster) Digest() Digest {
	c.Engines = c.engineSet()
	return Sum("cluster", c)
}

func (c Cluster) engineSet() []market.Engine {
	return slices.Compact(slices.Sorted(slices.Values(c.Engines)))
}

// Majority is the number of receipts that make a bid count, and of nodes that
// sign a certificate.
func (c Cluster) Majority() int { return len(c.Members)/2 + 1 }

// Index is the position of the member with this key, or −1.
func (c Cluster) Index(key market.Key) int {
	return slices.IndexFunc(c.Members, func(m Member) bool { return m.Key == key })
}

// Named is the position of the member with this name, in any letter case, or −1.
func (c Cluster) Named(name string) int {
	return slices.IndexFunc(c.Members, func(m Member) bool { return strings.EqualFold(m.Name, name) })
}

// Names lists the members' names, in order.
func (c Cluster) Names() []string {
	names := make([]string, len(c.Members))
	for i, m := range c.Members {
		names[i] = m.Name
	}
	return names
}

// Allows reports, as an [ErrEngine], that terms may not ask for engine.
func (c Cluster) Allows(engine market.Engine) error {
	if slices.Contains(c.Engines, engine) {
		return nil
	}
	return fmt.Errorf("%w: the terms ask for %.40q and the cluster file allows %q; change the terms, or ask the operators", ErrEngine, engine, c.Engines)
}

// Difference says how someone else's description of the cluster departs from
// c. It is empty if the digests are equal.
func (c Cluster) Difference(theirs Cluster) string {
	var found []string
	if !slices.Equal(c.Names(), theirs.Names()) {
		found = append(found, fmt.Sprintf("its nodes are %.64q and ours are %q", theirs.Names(), c.Names()))
	} else {
		for i, m := range c.Members {
			if key := theirs.Members[i].Key; key != m.Key {
				found = append(found, fmt.Sprintf("its key for %s is %v and ours is %v", m.Name, key, m.Key))
			}
		}
	}
	if theirs.Organiser != c.Organiser {
		found = append(found, fmt.Sprintf("its organiser is %v and ours is %v", theirs.Organiser, c.Organiser))
	}
	if !slices.Equal(c.engineSet(), theirs.engineSet()) {
		found = append(found, fmt.Sprintf("its engines are %.40q and ours are %q", theirs.engineSet(), c.engineSet()))
	}
	return strings.Join(found, "; ")
}

// verifyAll checks one signature of d by each member, in order.
func (c Cluster) verifyAll(d Digest, signatures []Hex) error {
	if len(signatures) != len(c.Members) {
		return fmt.Errorf("%w: %d of %d nodes have signed", ErrSignature, len(signatures), len(c.Members))
	}
	for i, m := range c.Members {
		if err := verify(m.Key, d, signatures[i]); err != nil {
			return fmt.Errorf("%w by %s", err, m.Name)
		}
	}
	return nil
}
