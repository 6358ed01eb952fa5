package succession_test

import (
	"fmt"
	"maps"
	"slices"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/market"
)

// An oracle is one thing that must hold in every run.
type oracle string

const (
	oneSuccessor oracle = "one successor" // a node endorses one successor of a cluster, and then runs on no rival
	historyKept  oracle = "history kept"  // the record has the old auctions, and no others but a liar's
	allCameUp    oracle = "all came up"   // a node endorses its file only once all of that file's nodes have run on it
	majority     oracle = "majority"      // a key is made only once a majority of each predecessor has itself endorsed
	wayOn        oracle = "way on"        // the advice leads to a cluster that clears an auction
)

// A signer is a node as a member of one cluster.
type signer struct {
	node    market.Key
	cluster protocol.Digest
}

func (s *simulation) violate(o oracle, format string, args ...any) {
	s.t.Errorf("violated %q: %s", o, fmt.Sprintf(format, args...))
}

// inspect notes its own endorsements that the machine would hold after a power cut. It needs the lock.
func (s *simulation) inspect(m *machine) {
	folder, err := store.Open(m.disk.AfterPowerCut(), m.name(), 0)
	if err != nil {
		return // it is being made
	}
	key, err := folder.ThresholdKey()
	if err != nil || key.Succession == nil {
		return
	}
	for _, e := range key.Succession.Endorsements {
		old, next := key.Cluster.Ancestor(e.Generation), key.Cluster.Ancestor(e.Generation+1)
		by := signer{old.Members[e.Member].Key, old.Digest()}
		if by.node != m.member.Key {
			continue // it was in its signer's folder first
		}
		if before, ok := s.endorsed[by]; ok && !same(before)(next) && !s.machine(by.node).wiped {
			s.violate(oneSuccessor, "%s has endorsed both %s and %s", old.Members[e.Member].Name, before.NameList(), next.NameList())
		}
		s.endorsed[by] = next
		s.noteSigned(m, next)
	}
	if m.process != nil && m.process.sawLeaverSign && key.Succession.Endorsed(key.Cluster, key.Cluster.Generation()) == nil {
		m.storedLeaversList = true
	}
	if len(key.Share) > 0 {
		s.judgeKey(key.Cluster)
	}
}

func (s *simulation) noteSigned(m *machine, next protocol.Cluster) {
	by := signer{m.member.Key, next.Digest()}
	if s.signed[by] {
		return
	}
	s.signed[by] = true
	for _, member := range next.Members {
		if other := s.machine(member.Key); other.process != nil && next.Index(m.member.Key) < 0 && !m.isLiar() {
			other.process.sawLeaverSign = true
		}
		// A wiped node may be handed its own earlier endorsement. A file in between is endorsed with --via.
		if !s.cameUp[signer{member.Key, by.cluster}] && same(next)(m.file) && !m.wiped {
			s.violate(allCameUp, "%s has endorsed %s, and %s never ran on that", m.name(), next.NameList(), member.Name)
		}
	}
}

// judgeKey counts the liar among the endorsers, since it signs what it likes.
func (s *simulation) judgeKey(c protocol.Cluster) {
	for generation, old := range c.Predecessors {
		next := c.Ancestor(generation + 1).Digest()
		endorsers := s.count(old, func(m *machine) bool { return m.isLiar() || s.signed[signer{m.member.Key, next}] })
		if endorsers < old.Majority() {
			s.violate(majority, "%s make a key with %d of %s", c.NameList(), endorsers, old.NameList())
		}
	}
}

func (s *simulation) machine(key market.Key) *machine {
	return s.machines[slices.IndexFunc(s.machines, func(m *machine) bool { return m.member.Key == key })]
}

// tryRivals starts each node that has endorsed on a file that it must refuse.
func (s *simulation) tryRivals() {
	for by, next := range s.endorsed {
		m := s.machine(by.node)
		if m.lost || m.wiped {
			continue
		}
		rival := s.cluster(m.name(), s.newcomer().name(), s.newcomer().name()).Succeeding(next.Ancestor(next.Generation() - 1))
		if n, err := node.Start(m.config(rival)); err == nil {
			s.violate(oneSuccessor, "%s has endorsed %s, and runs on a rival", m.name(), next.NameList())
			require.NoError(s.t, n.Close())
		}
	}
}

// intact reports whether a majority of c's nodes still has all that it stored.
func (s *simulation) intact(c protocol.Cluster) bool {
	return s.count(c, func(m *machine) bool { return !m.lost && !m.wiped }) >= c.Majority()
}

// judgeDeadEnd accepts the two states that the package comment says have no way on.
func (s *simulation) judgeDeadEnd() {
	files := slices.Collect(maps.Values(s.endorsed))
	rivals := slices.ContainsFunc(files, func(c protocol.Cluster) bool {
		return slices.ContainsFunc(files, func(d protocol.Cluster) bool { return !descends(c, d) && !descends(d, c) })
	})
	switch {
	case !s.intact(s.first):
		s.seen["a new cluster: the first lost half of its nodes"] = true
	case slices.ContainsFunc(files, func(c protocol.Cluster) bool { return !s.intact(c) }):
		s.seen["a new cluster: an endorsed file lost half of its nodes"] = true
	case rivals && slices.ContainsFunc(s.machines, func(m *machine) bool { return m.lost || m.wiped }):
		s.seen["a new cluster: rivals were endorsed, and a node was lost"] = true
	default:
		s.violate(wayOn, "the operators are stuck, though every file has its majority")
	}
}

// judgeSuccessor starts the nodes on what would outlast a power cut, and uses the cluster.
func (s *simulation) judgeSuccessor(c protocol.Cluster, spring *protocol.Outcome) {
	s.seen[fmt.Sprintf("a cluster of %d nodes, after %d successions", len(c.Members), c.Generation())] = true
	for _, member := range c.Members {
		m := s.machine(member.Key)
		m.disk = m.disk.AfterPowerCut()
		require.NoError(s.t, s.restart(m.name(), c))
	}
	var err error
	c.Record, err = s.client(c).Record(s.ctx)
	require.NoError(s.t, err)
	s.hold(c, "autumn")
	if !s.intact(s.first) || s.twoFaultyLists() {
		return // all that held the old auctions may be gone
	}
	digest := spring.Digest()
	want := protocol.History{{Auction: "spring", Outcome: digest[:]}}
	if s.plan.unfinished {
		want = append(want, protocol.Ending{Auction: unfinishedID, Abandoned: true})
	}
	got := slices.DeleteFunc(slices.Clone(c.Record.Succession.History), isMadeUp)
	if len(got) < len(c.Record.Succession.History) {
		s.seen["the history has what the liar made up"] = true
	}
	if len(got) == 0 && s.liarMayErase(c) {
		s.seen["the liar has erased the history, as the threat model allows"] = true
	} else if got.Digest() != want.Digest() {
		s.violate(historyKept, "the history is %v, and not %v", got, want)
	} else if err := spring.Verify(c); err != nil {
		s.violate(historyKept, "the old outcome does not verify: %v", err)
	}
}

// twoFaultyLists reports whether the liar and a node that has lost its database are a majority of the first cluster.
func (s *simulation) twoFaultyLists() bool {
	return s.count(s.first, func(m *machine) bool { return m.isLiar() || m.wiped }) >= s.first.Majority()
}

// liarMayErase reports whether c has no honest node that is of the first cluster, or that ran from
// a leaver's signature until it had stored a majority's.
func (s *simulation) liarMayErase(c protocol.Cluster) bool {
	holders := s.count(c, func(m *machine) bool {
		return !m.isLiar() && !m.wiped && (m.storedLeaversList || s.first.Index(m.member.Key) >= 0)
	})
	return holders == 0 && s.plan.liar.tells(hidesAuctions)
}
