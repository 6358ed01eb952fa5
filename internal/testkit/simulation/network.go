package simulation

import (
	"crypto/ed25519"
	"math/bits"
	"math/rand/v2"
	"strings"
	"sync"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/memnet"
)

// Those on the network are numbered: the nodes first, and then these.
const (
	organiser   = maxNodes + iota
	operator    // of any node, and on its machine
	reader      // of the outcome
	firstBidder // and the rest after it
)

// parties are a set of those numbers.
type parties uint32

const everyone = ^parties(0) &^ (1 << operator)

func only(party int) parties { return 1 << party }

func (s parties) has(party int) bool { return s&only(party) != 0 }

func (s parties) count() int { return bits.OnesCount32(uint32(s)) }

func (s parties) String() string {
	var in []string
	for party, name := range append(names[:], "the organiser") {
		if s.has(party) {
			in = append(in, name)
		}
	}
	if s>>reader != 0 {
		in = append(in, "clients")
	}
	return "[" + strings.Join(in, ", ") + "]"
}

// A virtualNetwork decides how long each message takes.
type virtualNetwork struct {
	memory memnet.Network
	plan   *plan

	mu    sync.Mutex
	party map[market.Key]int
	holds []hold
}

// A hold keeps back what some parties send to others.
type hold struct {
	from, to parties
	until    time.Time
}

func newVirtualNetwork(p *plan) *virtualNetwork {
	n := &virtualNetwork{plan: p, party: map[market.Key]int{}}
	n.memory.Transit = n.transit
	return n
}

// hosts makes the hosts of one party.
func (n *virtualNetwork) hosts(party int) wire.Network {
	return func(key ed25519.PrivateKey, listen ...string) (wire.Host, error) {
		if key == nil {
			_, key, _ = ed25519.GenerateKey(nil) // crypto/rand does not fail
		}
		n.mu.Lock()
		n.party[protocol.KeyOf(key)] = party
		n.mu.Unlock()
		return n.memory.NewHost(key, listen...)
	}
}

func (n *virtualNetwork) who(key ed25519.PublicKey) int {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.party[market.Key(key)]
}

// transit draws from the parties and the time, and not from a shared stream, so
// that the order of goroutines does not change it.
func (n *virtualNetwork) transit(fromKey, toKey ed25519.PublicKey) time.Duration {
	from, to, now := n.who(fromKey), n.who(toKey), time.Now()
	latency := n.plan.latency
	if from == organiser || to == organiser {
		latency = n.plan.farLatency
	}
	var random rand.PCG
	random.Seed(n.plan.seed<<16|uint64(from<<8|to), uint64(now.UnixNano()))
	var held time.Duration
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, h := range n.holds {
		if h.from.has(from) && h.to.has(to) && from != operator && to != operator {
			held = max(held, h.until.Sub(now))
		}
	}
	return held + latency/2 + time.Duration(random.Uint64()%uint64(latency))
}

func (n *virtualNetwork) hold(from, to parties, lasts time.Duration) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.holds = append(n.holds, hold{from, to, time.Now().Add(lasts)})
}

func (n *virtualNetwork) cut(one, other parties, lasts time.Duration) {
	n.hold(one, other, lasts)
	n.hold(other, one, lasts)
}

// everHeld reports whether anything between two nodes was ever held.
func (n *virtualNetwork) everHeld(a, b int) bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, h := range n.holds {
		if h.from.has(a) && h.to.has(b) || h.from.has(b) && h.to.has(a) {
			return true
		}
	}
	return false
}
