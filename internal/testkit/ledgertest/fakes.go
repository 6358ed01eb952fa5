package ledgertest

import (
	"context"
	"errors"
	"strings"
	"sync"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/clusterkey"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/opening"
	"auctioneer/internal/cluster/node/relay"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/market/private"
)

// The events that only [Rules] have.
const (
	Agreed ledger.Event = "agreed"
	cancel ledger.Event = "cancel"
)

// Rules are those of the simplest protocol: a roster is agreed in one step, and any cancel
// counts until then.
type Rules struct{}

// Machine implements [ledger.Rules].
func (Rules) Machine() ledger.Machine {
	return ledger.Machine{
		protocol.Opening: {ledger.Announced: protocol.Open, cancel: protocol.Cancelled},
		protocol.Open: {
			ledger.Announced:  protocol.Open,
			ledger.BidArrived: protocol.Open,
			ledger.BidRelayed: protocol.Open,
			ledger.CloseDue:   protocol.Closed,
			cancel:            protocol.Cancelled,
		},
		protocol.Closed:  {ledger.BidRelayed: protocol.Closed, Agreed: protocol.Drawing, cancel: protocol.Cancelled},
		protocol.Drawing: {Agreed: protocol.Drawing, ledger.Certified: protocol.Cleared},
	}
}

// NewSecrets implements [ledger.Rules].
func (Rules) NewSecrets(*core.Member, protocol.Proposal) store.Secrets { return store.Secrets{} }

// FetchesKeys implements [ledger.Rules].
func (Rules) FetchesKeys() bool { return false }

// Open implements [ledger.Rules].
func (Rules) Open(record *store.Auction, a protocol.Announcement) error {
	record.Announcement = a
	return nil
}

// ObeyCancel implements [ledger.Rules].
func (r Rules) ObeyCancel(record *store.Auction, order protocol.Order) error {
	return r.Machine().Obey(record, cancel, order)
}

// MayFollowCancel implements [ledger.Rules].
func (r Rules) MayFollowCancel(_ *core.Member, record store.Auction, o protocol.Order, _ protocol.Cancellations) error {
	return r.ObeyCancel(&record, o)
}

// Conclusive implements [ledger.Rules].
func (Rules) Conclusive(protocol.Order) bool { return true }

// Endorse implements [opening.Rules].
func (Rules) Endorse(l *ledger.Ledger, a protocol.Announcement, _ []private.Seed) error {
	return l.Endorse(a)
}

// A Key is a [clusterkey.Source]. With a nil key it is not made yet.
type Key struct{ *clusterkey.Key }

// Get implements [clusterkey.Source].
func (k Key) Get() (*clusterkey.Key, error) {
	if k.Key == nil {
		return nil, protocol.ErrNoKey
	}
	return k.Key, nil
}

// Auctions are an opener's, which nothing sets going.
type Auctions struct {
	Rules  opening.Rules
	Others int // live ones that are only counted

	byID sync.Map
}

// Opener returns the member's opener, with the threshold key that the announcement names.
func (s *Sale) Opener(member int, rules opening.Rules) (*opening.Opener, *Auctions) {
	auctions := &Auctions{Rules: rules}
	return opening.New(s.Members[member].Member, s.Stores[member], Key{&clusterkey.Key{}}, auctions), auctions
}

// Using implements [opening.Auctions].
func (a *Auctions) Using(id string) *ledger.Ledger {
	found, _ := a.byID.Load(strings.ToLower(id))
	l, _ := found.(*ledger.Ledger)
	return l
}

// Add implements [opening.Auctions].
func (a *Auctions) Add(l *ledger.Ledger) { a.byID.Store(strings.ToLower(l.ID), l) }

// Live implements [opening.Auctions].
func (a *Auctions) Live() int { return a.Others }

// RulesOf implements [opening.Auctions].
func (a *Auctions) RulesOf(protocol.Proposal) opening.Rules { return a.Rules }

// Peers are a [clearing.Peers] that follows nobody, and shows what the test has set.
type Peers struct {
	Ledger *ledger.Ledger
	// Sets gives a peer's envelopes. The digest is zero for those in its table.
	Sets func(peer int, digest protocol.Digest) (bidtable.Set, error)

	mu    sync.Mutex
	heard [protocol.NodesWithSpare]relay.Heard
}

// Hear sets the last news of a peer.
func (p *Peers) Hear(peer int, state relay.PeerState) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.heard[peer] = relay.Heard{PeerState: state}
}

// Heard implements [clearing.Peers].
func (p *Peers) Heard() []relay.Heard {
	p.mu.Lock()
	defer p.mu.Unlock()
	heard := p.heard
	return heard[:len(p.Ledger.Me.Cluster.Members)]
}

// Follow implements [clearing.Peers].
func (*Peers) Follow(int, relay.Attempts) {}

// Settle implements [clearing.Peers].
func (*Peers) Settle(int) {}

// Probe implements [clearing.Peers].
func (p *Peers) Probe(peer int, _ relay.Attempts) bool { return p.Heard()[peer].Gone }

// Unable implements [clearing.Peers].
func (*Peers) Unable(c ledger.Contents) error { return c.KeysErr }

// CatchUp implements [clearing.Peers].
func (p *Peers) CatchUp(ctx context.Context, peer int, _ bool) error {
	theirs, err := p.CopySet(ctx, peer, protocol.Digest{}, nil)
	for _, e := range theirs {
		if e != nil {
			err = errors.Join(err, p.Ledger.Keep(ledger.Relayed, []*bidtable.Envelope{e}))
		}
	}
	return err
}

// Copy implements [clearing.Peers].
func (p *Peers) Copy(ctx context.Context, _ ledger.Contents, peer int, _ bidtable.Set) (bidtable.Set, error) {
	return p.CopySet(ctx, peer, protocol.Digest{}, nil)
}

// CopySet implements [clearing.Peers]. Its envelopes are new ones, without the peer's pads.
func (p *Peers) CopySet(_ context.Context, peer int, digest protocol.Digest, _ []bidtable.Set) (bidtable.Set, error) {
	theirs, err := p.Sets(peer, digest)
	copied := make(bidtable.Set, len(theirs))
	for slot, e := range theirs {
		if e != nil {
			copied[slot] = bidtable.New(e.Participant, e.Envelope)
		}
	}
	return copied, err
}
