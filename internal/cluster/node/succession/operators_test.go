package succession_test

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// The operators know which nodes are lost, and what their own nodes tell them. They
// never look into a folder.

// mostRounds leaves a few rounds after the last fault.
const mostRounds = faultyRounds + 4

func same(c protocol.Cluster) func(protocol.Cluster) bool {
	return func(other protocol.Cluster) bool { return c.Digest() == other.Digest() }
}

// descends reports whether c is the ancestor, or succeeds it.
func descends(c, ancestor protocol.Cluster) bool { return same(ancestor)(c.At(ancestor.Digest())) }

func involves(c protocol.Cluster, m *machine) bool {
	return c.Index(m.member.Key) >= 0 || c.HadMember(m.member.Key)
}

// allows reports whether the node has endorsed no rival of c, and no successor.
func (m *machine) allows(c protocol.Cluster) bool {
	return m.boundTo.Members == nil || descends(c, m.boundTo)
}

// count is how many of c's nodes pass the test.
func (s *simulation) count(c protocol.Cluster, test func(*machine) bool) (n int) {
	for _, m := range s.machines {
		if c.Index(m.member.Key) >= 0 && test(m) {
			n++
		}
	}
	return n
}

func (s *simulation) newcomer() *machine {
	name := fmt.Sprint("node", len(s.machines)+1)
	s.recruit(name)
	m := &machine{operator: s.operators[name], s: s}
	s.machines = append(s.machines, m)
	return m
}

// successor has the named nodes, and a newcomer for each that cannot join.
func (s *simulation) successor(old protocol.Cluster, names []string) protocol.Cluster {
	for i, name := range names {
		at := slices.IndexFunc(s.machines, func(m *machine) bool { return m.name() == name })
		if at < 0 || !s.machines[at].inService() || !s.machines[at].allows(old) {
			names[i] = s.newcomer().name()
		}
	}
	return s.cluster(names...).Succeeding(old)
}

// firstFile hands out the file of the first round, with the plan's mistake.
func (s *simulation) firstFile() protocol.Cluster {
	draft := func(skip int) protocol.Cluster {
		old := slices.Concat(s.first.Names(), s.first.Names())[skip:]
		return s.successor(s.first, slices.Concat(old[:s.plan.kept], make([]string, s.plan.joined)))
	}
	file := draft(int(s.plan.seed % 3))
	s.handOut(file)
	switch s.plan.mistake {
	case noMistake:
	case wrongCard:
		s.machines[len(s.machines)-1].lost = true
	case rivalFile:
		if s.plan.joined == 0 {
			s.plan.kept, s.plan.joined = 2, 1
		}
		s.rivals = []protocol.Cluster{file, draft(int(s.plan.seed / 3 % 3))}
		for i, m := range s.machines {
			if i == int(s.plan.seed/9%3) || !involves(file, m) {
				m.file = s.rivals[1]
			}
		}
	}
	return file
}

func (s *simulation) handOut(file protocol.Cluster) {
	for _, m := range s.machines {
		m.file, m.fallback = file, nil
	}
}

// succeed goes through rounds until every node of a file has its key. It gives no file if the
// operators find that they must set up a new cluster, or if nothing that they try helps.
func (s *simulation) succeed() (_ protocol.Cluster, ok bool) {
	file, leavers := s.firstFile(), s.plan.eagerLeavers
	for round := range mostRounds {
		var faults []fault
		if round < faultyRounds {
			faults = s.plan.faults[round]
		}
		s.note("round %d, on %s after %d successions", round+1, file.NameList(), file.Generation())
		statuses := s.round(faults, leavers)
		if s.count(file, func(m *machine) bool { return m.inService() && statuses[m].HasKey && same(file)(m.file) }) == len(file.Members) {
			return file, true
		}
		s.oustLiar(round + 1)
		replace := round == 0 && s.plan.mistake == rivalFile || s.count(file, (*machine).inService) < len(file.Members)
		for m, status := range statuses {
			if status.Waiting != "" {
				s.locked(func() { m.heed(status.Waiting) })
			}
			leavers = leavers || strings.Contains(status.Waiting, "must run ddsm-node endorse")
			replace = replace || strings.Contains(status.Waiting, "make a successor")
		}
		if replace {
			old, found := s.fileToSucceed()
			if !found {
				return file, false
			}
			names := file.Names()
			if old.Generation() > 0 {
				names = old.Names()
			}
			file = s.successor(old, names)
		}
		s.handOut(file)
	}
	return file, false
}

// round runs the commands through the faults, and stops them. It returns the statuses at the end.
func (s *simulation) round(faults []fault, leavers bool) map[*machine]node.Health {
	ctx, stop := context.WithCancel(s.ctx)
	started := slices.DeleteFunc(slices.Clone(s.machines), func(m *machine) bool {
		member := m.file.Index(m.member.Key) >= 0
		return !m.inService() || !involves(m.file, m) || !m.allows(m.file) || !member && !leavers
	})
	s.locked(func() {
		s.arm(ctx, faults, started)
		for _, m := range started {
			m.writes = 0
			s.running.Go(func() { m.supervise(ctx) })
		}
	})
	wire.Pause(ctx, roundTime)
	statuses := map[*machine]node.Health{}
	for _, m := range started {
		statuses[m] = m.health()
	}
	s.locked(func() { s.armed = nil })
	stop()
	s.running.Wait()
	for _, m := range started {
		if m.inService() {
			m.askIfBound()
		}
	}
	return statuses
}

// askIfBound runs the command once more, alone, and reads whether the node has endorsed.
func (m *machine) askIfBound() {
	config, said := m.config(m.file), ""
	if m.file.Index(m.member.Key) < 0 {
		ctx, cancel := context.WithCancel(m.s.ctx)
		cancel()
		said = fmt.Sprint(node.Leave(ctx, config, func(string) {}))
	} else if n, err := node.Start(config); err != nil {
		said = err.Error()
	} else {
		said = cmp.Or(n.Health().Waiting, "this node has the key")
		_ = n.Close() // nothing in memory fails to close
	}
	for _, phrase := range []string{"is bound to the file", "node has endorsed, ", "has the key"} {
		if strings.Contains(said, phrase) {
			m.boundTo = m.file
		}
	}
	if strings.Contains(said, "for good: ") && m.fallback != nil {
		m.boundTo = *m.fallback
	}
}

// fileToSucceed is the latest file that a node has endorsed and that can still get
// its majorities, or else the first cluster's.
func (s *simulation) fileToSucceed() (_ protocol.Cluster, found bool) {
	files := []protocol.Cluster{s.first}
	for _, m := range s.machines {
		for generation := 1; !m.lost && m.boundTo.Members != nil && generation <= m.boundTo.Generation(); generation++ {
			files = append(files, m.boundTo.Ancestor(generation))
		}
	}
	files = slices.DeleteFunc(files, func(c protocol.Cluster) bool {
		outvoted := slices.ContainsFunc(c.Predecessors, func(old protocol.Cluster) bool {
			return s.count(old, func(m *machine) bool { return m.allows(c) || descends(m.boundTo, c) }) < old.Majority()
		})
		return outvoted || s.count(c, func(m *machine) bool { return m.inService() && m.allows(c) }) < c.Majority()
	})
	if len(files) == 0 {
		return s.first, false
	}
	return slices.MaxFunc(files, func(a, b protocol.Cluster) int { return cmp.Compare(a.Generation(), b.Generation()) }), true
}
