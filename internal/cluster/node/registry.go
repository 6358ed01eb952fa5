package node

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"auctioneer/internal/cluster/node/agreement"
	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/node/clusterkey"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/feed"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/opening"
	"auctioneer/internal/cluster/node/relay"
	"auctioneer/internal/cluster/node/view"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// The parts are everything that works on one auction.
type parts struct {
	ledger  *ledger.Ledger
	intake  *intake
	relay   *relay.Relay
	clearer *clearing.Clearer
	ballot  *ballot
	news    feed.Topic

	agreement *agreement.Agreement // nil unless a node can be spared
}

func (p *parts) view() Auction { return view.Of(p.ledger.Me, p.ledger.Read(), p.clearer) }

func (p *parts) status() wire.AuctionStatus {
	return view.Status(p.ledger.Me, p.ledger.Read(), p.clearer)
}

// A registry is a node's auctions. It connects the parts of each, and runs them.
type registry struct {
	key     clusterkey.Source
	watch   func(Progress)
	workers *sync.WaitGroup

	feed       *feed.Feed
	clockMoved core.Signal

	mu   sync.RWMutex
	byID map[string]*parts // by id in lower case
}

// sharedLedger is all that the other parts need of an auction's ledger.
type sharedLedger interface {
	intakeLedger
	relay.Ledger
	clearing.Ledger
}

// connect builds the parts around a ledger, which they reach as shared.
func (r *registry) connect(l *ledger.Ledger, shared sharedLedger) *parts {
	topic := func(t wire.Topic) feed.Topic {
		return r.feed.Topic(l.ID, t, func() bool { return len(l.Read().Announcement.Signatures) > 0 })
	}
	news := topic(wire.NewsTopic)
	p := &parts{ledger: l, news: news, intake: newIntake(l.Scope, shared), relay: relay.New(l.Scope, shared, news), ballot: newBallot(l, news)}
	p.clearer = clearing.New(l.Scope, shared, p.relay, topic(wire.UncoveringTopic), r.key, r.watch)
	l.Changed, l.Shown = p.clearer.LedgerChanged, news.Changed
	if l.Spare {
		p.agreement = agreement.New(l, p.relay, topic(wire.AgreementTopic))
		l.Changed = func(from, to protocol.State) {
			p.clearer.LedgerChanged(from, to)
			p.agreement.Wake()
		}
	}
	return p
}

// start sets an auction's goroutines going.
func (r *registry) start(p *parts) {
	l, c := p.ledger, p.ledger.Read()
	r.workers.Go(l.RetryDeletion)
	if c.State.Final() {
		p.clearer.Shut()
		if l.Me.Cluster.Follows(l.Proposal.Cluster) {
			return // the history has settled it
		}
		for _, peer := range l.Me.Others() {
			r.workers.Go(func() { p.relay.Settle(peer) })
		}
		return
	}
	if l.Spare {
		r.workers.Go(p.agreement.Run)
		r.workers.Go(func() {
			opening.KeepKeys(l)
			p.clearer.Reconsider()
		})
		for _, peer := range l.Me.Others() {
			r.workers.Go(func() { p.agreement.Follow(peer) })
		}
	}
	r.workers.Go(p.clearer.Run)
	r.workers.Go(p.clearer.Prepare)
	r.workers.Go(p.intake.Run)
	r.workers.Go(func() { l.KeepDeadline(&r.clockMoved) })
	r.workers.Go(p.ballot.Canvass)
	r.workers.Go(func() { _ = c.Table.All().WorkOutPads(l.Ctx, c.Keys) }) // the draw finishes what this does not
	for _, peer := range l.Me.Others() {
		r.workers.Go(func() {
			p.relay.Follow(peer, p.clearer)
			p.relay.Settle(peer)
		})
		r.workers.Go(func() { p.clearer.Uncover(peer) })
	}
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
	p := r.connect(l, l)
	r.put(p) // first, so that a peer which hears of a change finds the auction
	r.start(p)
}

// Using returns the auction that has the id in any letter case, or nil.
func (r *registry) Using(id string) *ledger.Ledger {
	r.mu.RLock()
	defer r.mu.RUnlock()
	if p := r.byID[strings.ToLower(id)]; p != nil {
		return p.ledger
	}
	return nil
}

func (r *registry) find(id string) (*parts, error) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	if p := r.byID[strings.ToLower(id)]; p != nil && p.ledger.ID == id {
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
	return slices.SortedFunc(maps.Values(r.byID), func(a, b *parts) int { return strings.Compare(a.ledger.ID, b.ledger.ID) })
}
