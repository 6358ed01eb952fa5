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
	ReplicatedNodes = 3 // that compute together on the replicated engine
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
	// NoRecovery forbids two nodes to finish an auction without the third.
	NoRecovery bool `cbor:",omitempty"`
	// Predecessors are the clusters that this one succeeds, oldest first. They have
	// no addresses, and no predecessors of their own: see [Cluster.Ancestor].
	Predecessors []Cluster `cbor:",omitempty"`
	// Record is nil until it is fetched from the nodes. Whoever sets it has verified it.
	Record *Record `cbor:"-"`
}

// KeyOf is the public half of key.
func KeyOf(key ed25519.PrivateKey) market.Key { return market.Key(key[ed25519.SeedSize:]) }

// CheckName accepts the names that a node may have.
func CheckName(name string) error {
	odd := func(r rune) bool { return !unicode.IsPrint(r) }
	plain := utf8.ValidString(name) && name == strings.TrimSpace(name) && !strings.ContainsFunc(name, odd)
	if name == "" || len(name) > maxNameBytes || !plain {
		return fmt.Errorf("a node's name must be 1 to %d bytes of plain text, not %.80q", maxNameBytes, name)
	}
	return nil
}

// Validate reports the first thing that is wrong with c.
func (c Cluster) Validate() error {
	if err := c.validateRules(); err != nil {
		return err
	}
	for _, m := range c.Members {
		if len(m.Addrs) == 0 {
			return fmt.Errorf("node %q needs a key and an address", m.Name)
		}
		for _, addr := range m.Addrs {
			if err := network.CheckAddr(addr); err != nil {
				return fmt.Errorf("node %q: %w", m.Name, err)
			}
		}
	}
	return c.validatePredecessors()
}

// validateRules looks at neither addresses nor predecessors.
func (c Cluster) validateRules() error {
	n := len(c.Members)
	if n < MinNodes || n > MaxNodes {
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
		case engine == market.Replicated && len(c.Members) != ReplicatedNodes && len(c.Members) != NodesWithSpare:
			return fmt.Errorf("the %q engine needs %d or %d nodes, and there are %d: use %q",
				engine, ReplicatedNodes, NodesWithSpare, len(c.Members), market.Lattice)
		}
	}
	return nil
}

func (c Cluster) checkMember(i int) error {
	m := c.Members[i]
	if err := CheckName(m.Name); err != nil {
		return err
	}
	if m.Key == (market.Key{}) {
		return fmt.Errorf("node %q needs a key and an address", m.Name)
	}
	for _, other := range c.Members[:i] {
		switch {
		case other.Key == m.Key:
			return fmt.Errorf("nodes %q and %q have the same key: "+
				"each operator runs init for a card of their own", other.Name, m.Name)
		case strings.EqualFold(other.Name, m.Name):
			return fmt.Errorf("two nodes are called %q: each needs its own name", m.Name)
		}
	}
	return nil
}

// Digest names the cluster. It covers everything but the addresses and the record.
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
	return fmt.Errorf("%w: the terms ask for %.40q and the cluster file allows %s; "+
		"change the terms, or ask the operators", ErrEngine, engine, c.EngineList())
}

// Difference says how someone else's description of the cluster departs from
// c. It is empty if the digests are equal.
func (c Cluster) Difference(theirs Cluster) string {
	var found []string
	differ := func(what, there, here string) {
		found = append(found, fmt.Sprintf("its %s %s, but the file used here has %s", what, there, here))
	}
	if !slices.Equal(c.Names(), theirs.Names()) {
		differ("nodes are", inWords(theirs.Names()), inWords(c.Names()))
	} else {
		for i, m := range c.Members {
			key := theirs.Members[i].Key
			if key != m.Key {
				differ("key for "+m.Name+" is", key.String(), m.Key.String())
			}
		}
	}
	if theirs.Organiser != c.Organiser {
		differ("organiser is", theirs.Organiser.String(), c.Organiser.String())
	}
	if !slices.Equal(c.engineSet(), theirs.engineSet()) {
		differ("engines are", theirs.EngineList(), c.EngineList())
	}
	if theirs.NoRecovery != c.NoRecovery {
		rule := map[bool]string{false: "recovery allowed", true: "no recovery"}
		differ("rule is", rule[theirs.NoRecovery], rule[c.NoRecovery])
	}
	if theirs.origin() != c.origin() {
		differ("predecessor is", theirs.origin(), c.origin())
	}
	return strings.Join(found, "; ")
}

// EngineList names the allowed engines in a sentence.
func (c Cluster) EngineList() string { return inWords(c.engineSet()) }

// inWords is "a, b and c". The names may be a peer's, so an odd one is quoted
// and cut short.
func inWords[S ~string](names []S) string {
	if len(names) == 0 {
		return "none"
	}
	var b strings.Builder
	for i, name := range names {
		if i > 0 && i == len(names)-1 {
			b.WriteString(" and ")
		} else if i > 0 {
			b.WriteString(", ")
		}
		if CheckName(string(name)) == nil {
			b.WriteString(string(name))
		} else {
			fmt.Fprintf(&b, "%.*q", maxNameBytes, name)
		}
	}
	return b.String()
}

// verifyAll checks one signature of d by each member, in order.
func (c Cluster) verifyAll(d Digest, signatures []Hex) error { return c.verifyAllBut(0, d, signatures) }

// verifyAllBut lets so many of the signatures be empty.
func (c Cluster) verifyAllBut(spare int, d Digest, signatures []Hex) error {
	if len(signatures) != len(c.Members) {
		return fmt.Errorf("%w: %d of %d nodes have signed", ErrSignature, len(signatures), len(c.Members))
	}
	for i, m := range c.Members {
		if len(signatures[i]) == 0 && spare > 0 {
			spare--
		} else if err := verify(m.Key, d, signatures[i]); err != nil {
			return fmt.Errorf("%w by %s", err, m.Name)
		}
	}
	return nil
}
