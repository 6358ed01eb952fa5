package anythree

import (
	"errors"
	"maps"
	"sync"
	"time"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/opening"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

const (
	// maxLeads bounds the auctions of one peer that wait to be fetched. A node that has missed
	// more gets the rest after its next start.
	maxLeads = 1 << 16
	// The pace of the fetches from one peer, in one [core.Timing.Relay].
	fetchBurst, fetchRate = protocol.MaxLiveAuctions, 25
)

// errNotWanted marks an auction that is not worth fetching until its peer names it again.
var errNotWanted = errors.New("the auction is not wanted")

// A Discoverer fetches from one of three peers the auctions that this node has missed. So a
// node that returns catches up, and an organiser cannot leave a node out.
type Discoverer struct {
	me       *core.Member
	opener   *opening.Opener
	peer     int
	withheld func(id string) bool

	added core.Signal
	mu    sync.Mutex
	leads map[string]lead
}

// A lead is an auction that the peer has named.
type lead struct {
	announced bool
	due       time.Time
}

// NewDiscoverer returns one that leaves alone an auction for which withheld reports true.
func NewDiscoverer(o *opening.Opener, peer int, withheld func(id string) bool) *Discoverer {
	return &Discoverer{me: o.Me, opener: o, peer: peer, withheld: withheld, leads: map[string]lead{}}
}

// Named hears of a change at the peer. An auction that is not announced yet is most often on
// its way from the organiser, so it is left for a while.
func (d *Discoverer) Named(change wire.Change) {
	if change.Topic != wire.NewsTopic || !d.lacks(change.Auction, change.Announced) {
		return
	}
	next := lead{change.Announced, time.Now()}
	if !change.Announced {
		next.due = next.due.Add(d.me.Timing.Hold())
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.leads) < maxLeads {
		d.leads[change.Auction] = next
		d.added.Raise()
	}
}

func (d *Discoverer) lacks(id string, announced bool) bool {
	own := d.opener.Auctions.Using(id)
	return own == nil || announced && !own.Read().Announced()
}

// Run fetches what is named, until the node stops.
func (d *Discoverer) Run() {
	me := d.me
	pace := core.NewPace(fetchBurst, me.Timing.Relay/fetchRate)
	for me.Ctx.Err() == nil {
		added := d.added.Next()
		d.mu.Lock()
		leads := maps.Clone(d.leads)
		d.mu.Unlock()
		for id, l := range leads {
			if !time.Now().Before(l.due) && pace.Wait(me.Ctx) {
				d.follow(id, l)
			}
		}
		var again <-chan time.Time
		if len(leads) > 0 {
			wire.Pause(me.Ctx, me.Timing.Relay) // so that a flood of names makes few passes
			again = time.After(0)
		}
		select {
		case <-added:
		case <-again:
		case <-me.Ctx.Done():
		}
	}
}

// follow fetches one auction, and keeps the lead for later if that fails.
func (d *Discoverer) follow(id string, l lead) {
	var err error
	if d.lacks(id, l.announced) && !d.withheld(id) {
		err = d.fetchAuction(id)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	switch {
	case d.leads[id] != l: // it was named again meanwhile
	case err == nil, errors.Is(err, errNotWanted),
		errors.Is(err, protocol.ErrUnknownAuction), errors.Is(err, protocol.ErrIDUsed):
		delete(d.leads, id)
	default:
		d.leads[id] = lead{l.announced, time.Now().Add(d.me.Timing.Hold())}
	}
}

// fetchAuction takes an auction from the peer. An announced one replaces whatever has never
// opened here under its id. The relay then brings the rest.
func (d *Discoverer) fetchAuction(id string) error {
	found, err := wire.Lookup.Do(d.me.Ctx, d.me.Caller, d.peer, wire.LookupRequest{Auction: id})
	if err != nil {
		return err
	}
	a := found.Status.Announcement
	announced := len(a.Signatures) > 0
	switch {
	case a.Proposal.Terms.ID != id || d.opener.Auctions.RulesOf(a.Proposal) != Rules{}:
		return errNotWanted
	case announced:
		err = a.Verify(d.me.Cluster)
	case found.Status.State == protocol.Opening:
		err = d.checkUnannounced(a.Proposal)
	default:
		return errNotWanted // it was cancelled before it opened
	}
	if err == nil {
		err = d.opener.CheckUnused(a.Proposal)
	}
	if err == nil && d.displaces(a.Proposal, announced) {
		err = d.fetchListing(a.Proposal, announced)
	}
	if err != nil || !announced {
		return err
	}
	err = d.opener.Auctions.Using(id).Publish(a)
	if errors.Is(err, protocol.ErrCancelled) {
		return nil
	}
	return err
}

// displaces reports whether the proposal takes its id here, from nothing or from another one.
func (d *Discoverer) displaces(p protocol.Proposal, announced bool) bool {
	own := d.opener.Auctions.Using(p.Terms.ID)
	return own == nil || announced && own.Proposal.Digest() != p.Digest()
}

// checkUnannounced reports why a proposal that only a peer shows may not take its id here.
//
// The other nodes may have refused it, and then the organiser opens other terms under that id.
// So it must be one that this node would take from the organiser, or one that the organiser
// has cancelled, which takes three nodes that hold it.
func (d *Discoverer) checkUnannounced(p protocol.Proposal) error {
	if err := p.Verify(d.me.Cluster); err != nil {
		return err
	}
	if d.opener.Admit(p) == nil {
		return nil
	}
	gossip, err := wire.Agree.Do(d.me.Ctx, d.me.Caller, d.peer, wire.AgreeRequest{Auction: p.Terms.ID})
	if err != nil {
		return err
	}
	order := gossip.Motion
	if order == nil || order.Action != protocol.Cancel || order.Proposal != p.Digest() {
		return errNotWanted
	}
	return order.Verify(d.me.Cluster)
}

// fetchListing stores the auction, and discards one that it displaces. Two honest nodes have
// signed the new one, and so never held the old. No quorum can have decided anything on that,
// though on the lattice engine the organiser may have cancelled it here.
func (d *Discoverer) fetchListing(p protocol.Proposal, announced bool) error {
	encoded, err := d.me.Caller.Download(d.me.Ctx, d.peer, p.Terms.ID, wire.Listing, p.ListingBytes)
	if err != nil {
		return err
	}
	return d.opener.Create(p, encoded, func() (wanted bool, _ error) {
		if !d.displaces(p, announced) {
			return false, nil
		}
		own := d.opener.Auctions.Using(p.Terms.ID)
		if own == nil {
			return true, nil
		}
		own.Log.Warn("three nodes have announced another auction under this id, which takes its place")
		return true, own.Discard()
	})
}
