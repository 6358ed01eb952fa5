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
	organiser   = nodes + iota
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
	for party, name := range append(names[:nodes:nodes], "the organiser") {
		if s.has(party) {
			in = append(in, name)
		}
	}
	if s>>reader != 0 {
		in = append(in, "clients")
	}
	return "[" + strings.Join(in, ", ") + "]"
}

// The weather is the network, and how long it takes over each message.
type weather struct {
	net  memnet.Network
	plan *plan

	mu    sync.Mutex
	party map[market.Key]int
	holds []hold
}

// A hold keeps back what some parties send to others.
type hold struct {
	from, to parties
	until    time.Time
}

func newWeather(p *plan) *weather {
	w := &weather{plan: p, party: map[market.Key]int{}}
	w.net.Transit = w.transit
	return w
}

// network makes the hosts of one party.
func (w *weather) network(party int) wire.Network {
	return func(key ed25519.PrivateKey, listen ...string) (wire.Host, error) {
		if key == nil {
			_, key, _ = ed25519.GenerateKey(nil) // crypto/rand does not fail
		}
		w.mu.Lock()
		w.party[protocol.KeyOf(key)] = party
		w.mu.Unlock()
		return w.net.NewHost(key, listen...)
	}
}

func (w *weather) who(key ed25519.PublicKey) int {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.party[market.Key(key)]
}

// transit draws from the parties and the time, and not from a shared stream, so
// that the order of goroutines does not change it.
func (w *weather) transit(fromKey, toKey ed25519.PublicKey) time.Duration {
	from, to, now := w.who(fromKey), w.who(toKey), time.Now()
	latency := w.plan.latency
	if from == organiser || to == organiser {
		latency = w.plan.farLatency
	}
	var random rand.PCG
	random.Seed(w.plan.seed<<16|uint64(from<<8|to), uint64(now.UnixNano()))
	var held time.Duration
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, h := range w.holds {
		if h.from.has(from) && h.to.has(to) && from != operator && to != operator {
			held = max(held, h.until.Sub(now))
		}
	}
	return held + latency/2 + time.Duration(random.Uint64()%uint64(latency))
}

func (w *weather) hold(from, to parties, lasts time.Duration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.holds = append(w.holds, hold{from, to, time.Now().Add(lasts)})
}

func (w *weather) cut(one, other parties, lasts time.Duration) {
	w.hold(one, other, lasts)
	w.hold(other, one, lasts)
}

// cameBetween reports whether anything between two nodes was ever held.
func (w *weather) cameBetween(a, b int) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, h := range w.holds {
		if h.from.has(a) && h.to.has(b) || h.from.has(b) && h.to.has(a) {
			return true
		}
	}
	return false
}
