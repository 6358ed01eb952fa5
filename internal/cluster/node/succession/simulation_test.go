package succession_test

import (
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/cryptotest"
	"testing/synctest"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/testkit/memnet"
)

const unfinishedID = "summer"

var seeds = flag.Int("seeds", 6, "simulate the seeds from 1 to this; -run Simulated/^N$ picks one of them")

// A simulation takes the first cluster through a succession, on real nodes in virtual
// time. A seed chooses the files and the faults, but not the order of goroutines.
type simulation struct {
	*world
	plan    plan
	began   time.Time
	running sync.WaitGroup

	mu       sync.Mutex
	machines []*machine
	rivals   []protocol.Cluster // the two files of the first round, if there are two
	targets  []*machine         // of this round's faults
	armed    []fault            // those that wait for a write
	endorsed map[signer]protocol.Cluster
	signed   map[signer]bool // by the successor that the node has itself endorsed
	cameUp   map[signer]bool // by the file that the node was started on
	seen     map[string]bool // kinds of thing that happened
	journal  []string

	cutsLock sync.Mutex
	cuts     map[link]time.Time // when each ends
}

func (s *simulation) locked(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}

func (s *simulation) note(format string, args ...any) {
	s.journal = append(s.journal, fmt.Sprintf("%v: ", time.Since(s.began).Round(time.Millisecond))+fmt.Sprintf(format, args...))
}

func simulate(t *testing.T, p plan) (seen map[string]bool) {
	s := &simulation{plan: p, began: time.Now(), endorsed: map[signer]protocol.Cluster{}, seen: map[string]bool{}, cuts: map[link]time.Time{}}
	s.signed, s.cameUp = map[signer]bool{}, map[signer]bool{}
	s.world = newWorld(t, &memnet.Network{Transit: s.transit})
	defer func() {
		if s.stopAll(); t.Failed() {
			t.Logf("%v\n%s", p, strings.Join(s.journal, "\n"))
		}
	}()
	s.moveTo(s.first)
	spring := s.hold(s.first, "spring")
	if p.unfinished {
		s.openEmpty(s.first, unfinishedID)
	}
	s.stopAll()
	for _, name := range s.first.Names() {
		s.machines = append(s.machines, &machine{operator: s.operators[name], s: s})
	}

	successor, ok := s.succeed()
	s.tryRivals()
	if ok {
		s.judgeSuccessor(successor, spring)
	} else {
		s.judgeDeadEnd()
	}
	return s.seen
}

func TestSimulatedSuccessions(t *testing.T) { simulateSeeds(t, newPlan) }

func TestSimulatedSuccessionsWithALiar(t *testing.T) { simulateSeeds(t, newPlanWithLiar) }

func simulateSeeds(t *testing.T, newPlan func(seed uint64) plan) {
	counts := map[string]int{}
	for seed := uint64(1); seed <= uint64(*seeds); seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			cryptotest.SetGlobalRandom(t, seed)
			synctest.Test(t, func(t *testing.T) {
				for kind := range simulate(t, newPlan(seed)) {
					counts[kind]++
				}
			})
		})
	}
	for _, kind := range slices.Sorted(maps.Keys(counts)) {
		t.Logf("%6d %s", counts[kind], kind)
	}
}
