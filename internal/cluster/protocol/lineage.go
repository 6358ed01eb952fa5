package protocol

import (
	"fmt"
	"slices"

	"auctioneer/internal/market"
)

// MaxPredecessors bounds a chain of successions, so that a cluster's
// description fits in a message.
const MaxPredecessors = 24

// Succeeding returns c as the successor of old. It keeps old's record of
// earlier successions out: a record is good for the cluster that signed it alone.
func (c Cluster) Succeeding(old Cluster) Cluster {
	c.Predecessors = slices.Clone(old.Predecessors)
	old.Members, old.Predecessors, old.Record = slices.Clone(old.Members), nil, nil
	for i := range old.Members {
		old.Members[i].Addrs = nil
	}
	old.Engines = old.engineSet()
	c.Predecessors, c.Record = append(c.Predecessors, old), nil
	return c
}

// Generation is the number of clusters that came before c.
func (c Cluster) Generation() int { return len(c.Predecessors) }

// Ancestor is the cluster of a generation from 0 to c's own.
func (c Cluster) Ancestor(generation int) Cluster {
	if generation == c.Generation() {
		return c
	}
	old := c.Predecessors[generation]
	old.Predecessors = c.Predecessors[:generation:generation]
	return old
}

// At is the predecessor with this digest, or else c itself. It is what a
// document that names the digest has to be verified against.
func (c Cluster) At(digest Digest) Cluster {
	for generation := range c.Predecessors {
		old := c.Ancestor(generation)
		if old.Digest() == digest {
			return old
		}
	}
	return c
}

// Follows reports whether the digest is that of one of c's predecessors.
func (c Cluster) Follows(digest Digest) bool { return c.At(digest).Generation() < c.Generation() }

// Retired names the nodes of old that are not in c.
func (c Cluster) Retired(old Cluster) (names []string) {
	for _, m := range old.Members {
		if c.Index(m.Key) < 0 {
			names = append(names, m.Name)
		}
	}
	return names
}

// LeaversNeeded is how many nodes of old that are not in c must endorse, if all that remain do.
func (c Cluster) LeaversNeeded(old Cluster) int {
	return max(0, old.Majority()-len(old.Members)+len(c.Retired(old)))
}

// HadMember reports whether the key is that of a node of one of c's predecessors.
func (c Cluster) HadMember(key market.Key) bool {
	return slices.ContainsFunc(c.Predecessors, func(old Cluster) bool { return old.Index(key) >= 0 })
}

// NameList names the members in a sentence.
func (c Cluster) NameList() string { return inWords(c.Names()) }

func (c Cluster) validatePredecessors() error {
	if c.Generation() > MaxPredecessors {
		return fmt.Errorf("a cluster may have %d predecessors at most: "+
			"set up a new one, and keep the old file to verify old outcomes", MaxPredecessors)
	}
	for i, old := range c.Predecessors {
		if err := old.validateRules(); err != nil {
			return fmt.Errorf("earlier cluster %d: %w", i+1, err)
		}
	}
	return nil
}

// origin says what c succeeds, for [Cluster.Difference].
func (c Cluster) origin() string {
	if c.Generation() == 0 {
		return "none"
	}
	return c.Ancestor(c.Generation() - 1).Digest().String()
}

// Changes says in words how c, a successor, differs from its last predecessor.
func (c Cluster) Changes() (changes []string) {
	old := c.Predecessors[c.Generation()-1]
	note := func(format string, args ...any) { changes = append(changes, fmt.Sprintf(format, args...)) }
	for _, m := range old.Members {
		i := c.Index(m.Key)
		if i < 0 {
			note("%s leaves", m.Name)
		} else if c.Members[i].Name != m.Name {
			note("%s is now called %s", m.Name, c.Members[i].Name)
		}
	}
	for _, m := range c.Members {
		if old.Index(m.Key) < 0 {
			note("%s joins, with the key %v", m.Name, m.Key)
		}
	}
	if old.Organiser != c.Organiser {
		note("the organiser is now %v", c.Organiser)
	}
	if !slices.Equal(old.engineSet(), c.engineSet()) {
		note("the engines change from %s to %s", old.EngineList(), c.EngineList())
	}
	if old.HasSpare() && !c.HasSpare() {
		note("there is no spare node any more, so one node can stop an auction")
	}
	switch {
	case c.HasSpare():
		if !old.HasSpare() {
			note("any three of the four nodes now finish a replicated auction, and there is no recovery")
		}
	case c.NoRecovery && !old.NoRecovery:
		note("recovery is now forbidden")
	case old.NoRecovery && !c.NoRecovery, old.HasSpare() && c.AllowsRecovery():
		note("recovery is now allowed")
	}
	return append(changes, "the nodes make a new threshold key")
}
