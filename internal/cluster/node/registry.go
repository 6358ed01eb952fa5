package node

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/node/clusterkey"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/feed"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/opening"
	"auctioneer/internal/cluster/node/protocols"
	"auctioneer/internal/cluster/node/relay"
	"auctioneer/internal/cluster/node/view"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// The parts are everything that works on one auction.
type parts struct {
	ledger   *ledger.Ledger
	intake   *intake
	relay    *relay.Relay
	news     feed.Topic
	protocol protocols.Auction
}

func (p *parts) view() Auction { return view.Of(p.ledger.Me, p.ledger.Read(), p.protocol) }

func (p *parts) status() wire.AuctionStatus {
	return view.Status(p.ledger.Me, p.ledger.Read(), p.protocol)
}

// A registry is a node's auctions. It connects the parts of each, and runs them.
type registry struct {
	me      *core.Member
	key     clusterkey.Source
	feed    *feed.Feed
	watch   func(Progress)
	workers *sync.WaitGroup

	clockMoved core.Signal

	mu   sync.RWMutex
	byID map[string]*parts // by id in lower case
}

// RulesOf returns those of the proposed auction.
func (r *registry) RulesOf(p protocol.Proposal) opening.Rules {
	return protocols.Of(r.me.Cluster, p).Rules
}

// connect builds the parts around a ledger.
func (r *registry) connect(l *ledger.Ledger) *parts {
	topic := func(t wire.Topic) feed.Topic {
		return r.feed.Topic(l.ID, t, func() bool { return l.Read().Announced() })
	}
	p := &parts{ledger: l, intake: newIntake(l), news: topic(wire.NewsTopic)}
	l.Shown = p.news.Changed
	p.relay = relay.New(l, p.news)
	given := clearing.Parts{Ledger: l, Peers: p.relay, Topic: topic, Key: r.key, Watch: r.watch}
	p.protocol = protocols.Of(r.me.Cluster, l.Proposal).New(given)
	return p
}

// start sets an auction's goroutines going.
func (r *registry) start(p *parts) {
	l := p.ledger
	r.workers.Go(l.RetryDeletion)
	r.workers.Go(p.protocol.Run)
	c := l.Read()
	if c.State.Final() {
		return
	}
	r.workers.Go(p.intake.Run)
	r.workers.Go(func() { l.KeepDeadline(&r.clockMoved) })
	r.workers.Go(func() { _ = c.Table.All().WorkOutPads(l.Ctx, c.Keys) }) // the draw finishes what this does not
}

func (r *registry) put(p *parts) {
	l := p.ledger
	r.mu.Lock()
	r.byID[strings.ToLower(l.ID)] = p
	r.mu.Unlock()
	if l.Proposal.Cluster == l.Me.Cluster.Digest() {
		p.news.Changed()
	}
}

// Add sets a new auction going.
func (r *registry) Add(l *ledger.Ledger) {
	p := r.connect(l)
	r.put(p) // first, so that a peer which hears of a change finds the auction
	r.start(p)
}

// Using returns the auction that has the id in any letter case, or nil.
func (r *registry) Using(id string) *ledger.Ledger {
	r.mu.RLock()
	defer r.mu.RUnlock()
	p := r.byID[strings.ToLower(id)]
	if p != nil {
		return p.ledger
	}
	return nil
}

func (r *registry) find(id string) (*parts, error) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	p := r.byID[strings.ToLower(id)]
	if p != nil && p.ledger.ID == id {
		return p, nil
	}
	return nil, protocol.ErrUnknownAuction
}

// Live counts the auctions whose state is not final.
func (r *registry) Live() (live int) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	for _, p := range r.byID {
		if !p.ledger.Read().State.Final() {
			live++
		}
	}
	return live
}

// all returns the auctions in id order.
func (r *registry) all() []*parts {
	r.mu.RLock()
	defer r.mu.RUnlock()
	byID := func(a, b *parts) int { return strings.Compare(a.ledger.ID, b.ledger.ID) }
	return slices.SortedFunc(maps.Values(r.byID), byID)
}
