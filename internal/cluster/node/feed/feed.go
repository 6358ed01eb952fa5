// Package feed is the one conversation that a node keeps with each peer, for all auctions.
//
// A node notes which topics of which auctions have changed. Each peer keeps one call waiting
// for that list, and wakes those of its own followers that the answer names. A follower then
// fetches what it needs by an ordinary call, which nobody holds. So an auction in which
// nothing happens costs nothing, and a change in one makes no node work on another.
//
// The list is only a hint, since all that is fetched is verified. A peer that leaves a change
// out harms no more than one that refuses to answer. One that makes changes up has its own
// followers woken, at a bounded pace. Only a node whose operator has voted to cancel then asks
// its other peers too.
package feed

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/mpc"
)

// Each peer has its own paces, so it can use up nobody else's. The rates are turns in one
// [core.Timing.Relay].
const (
	// Calls for the list of changes.
	listenBurst, listenRate = 1024, 50
	// Looks at one topic, over all auctions. The burst covers a peer's return.
	lookBurst, lookRate = 4 * protocol.MaxLiveAuctions, 25
)

// A Feed tells the peers what changes at this node, and hears what changes at theirs. It is
// safe for concurrent use.
type Feed struct {
	me      *core.Member
	changes *changeLog
	peers   []*peer // by member
}

// New returns a feed that has told and heard nothing.
func New(me *core.Member) *Feed {
	f := &Feed{me: me, changes: newChangeLog(me.Epoch)}
	for range me.Cluster.Members {
		f.peers = append(f.peers, newPeer(me.Timing))
	}
	return f
}

// Answer answers a peer's [wire.Changes].
func (f *Feed) Answer(_ *wire.Request, request wire.ChangesRequest) (page wire.ChangesPage, _ error) {
	f.changes.grown.Await(f.me.Ctx, f.me.Timing.Hold(), func() bool {
		page = f.changes.after(request.Since)
		return len(page.Changes) > 0 || !request.Wait
	})
	return page, nil
}

// Listen keeps the call waiting at one peer, until the node stops. It shows named every
// change, even of an auction that nobody follows here. That function must not wait.
func (f *Feed) Listen(member int, named func(wire.Change)) {
	me, p := f.me, f.peers[member]
	pace := core.NewPace(listenBurst, me.Timing.Relay/listenRate)
	var request wire.ChangesRequest
	for pace.Wait(me.Ctx) {
		start := time.Now()
		page, err := f.ask(member, request)
		if me.Ctx.Err() != nil {
			return
		}
		changed := p.noteAnswer(page.Cursor.Epoch, err)
		if changed && errors.Is(err, attempt.ErrOtherRelease) {
			me.Log.Warn("cannot follow a peer", "peer", me.Name(member), "error", err)
		}
		for _, change := range page.Changes {
			p.wake(subject{change.Auction, change.Topic})
			named(change)
		}
		if err != nil || request.Wait && len(page.Changes) == 0 {
			wire.Pause(me.Ctx, me.Timing.Relay-time.Since(start))
		}
		// A peer that returns must be seen at once, so the call after a failure does not wait.
		request.Wait = err == nil
		if err == nil {
			request.Since = page.Cursor
		}
	}
}

// ask returns a page that is well formed, or an empty one with an error.
func (f *Feed) ask(member int, request wire.ChangesRequest) (wire.ChangesPage, error) {
	me := f.me
	page, err := wire.Changes.Do(me.Ctx, me.Caller, member, request)
	tooLong := func(c wire.Change) bool { return len(c.Auction) > market.MaxIDBytes }
	switch {
	case wire.UnknownCall(err):
		const text = "%s runs an earlier release than %s: %w (%w)"
		return wire.ChangesPage{}, fmt.Errorf(text, me.Name(member), me.Name(me.Self), attempt.ErrOtherRelease, err)
	case err != nil:
		return wire.ChangesPage{}, err
	case len(page.Changes) > wire.PageChanges || slices.ContainsFunc(page.Changes, tooLong):
		return wire.ChangesPage{}, fmt.Errorf("%w: %s sent malformed news", mpc.ErrIntegrity, me.Name(member))
	}
	return page, nil
}
