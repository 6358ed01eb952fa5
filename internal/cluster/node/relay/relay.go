// Package relay keeps one auction in step between nodes. Each node asks its
// peers for news, and fetches whatever it has missed: the announcement, an order,
// envelopes, the outcome. All of that is signed, and verified on arrival.
package relay

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"auctioneer/internal/cluster/node/held"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/local"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc"
)

// Ledger is what the relay needs of a [ledger.Ledger].
type Ledger interface {
	Read() ledger.Contents
	Publish(protocol.Announcement) error
	Obey(protocol.Order, ledger.Source) error
	Keep(from ledger.Source, batch []*held.Envelope) error
	Finish(*protocol.Outcome) error
}

// Attempts are this node's own attempts at the auction, which news may affect.
type Attempts interface {
	// Reconsider hears that a peer's [Standpoint] has changed.
	Reconsider()
	// LogWait is called after each look at a peer.
	LogWait()
	// AwaitIdle gives the attempt under way some time to end.
	AwaitIdle()
	// Abort drops it.
	Abort(cause error)
}

// A Standpoint is what a peer says of itself that decides whether an attempt
// with it can succeed.
type Standpoint struct {
	State   protocol.State // empty if there is no news
	Halted  bool
	Without string
	Epoch   protocol.Digest
}

// Heard is what came of the last request for a peer's news.
type Heard struct {
	Standpoint
	Problem string // why there is no news
}

// A Relay follows one auction at the peers. It is safe for concurrent use.
type Relay struct {
	ledger.Scope
	ledger Ledger
	taking local.Lock // held while relayed envelopes are checked, so that none is checked twice

	mu      sync.RWMutex
	heard   []Heard       // by member
	cursors []wire.Cursor // by member: up to which its envelopes have been taken in
}

// New returns a relay that has heard nothing yet.
func New(scope ledger.Scope, l Ledger) *Relay {
	members := len(scope.Me.Cluster.Members)
	return &Relay{Scope: scope, ledger: l, taking: local.NewLock(), heard: make([]Heard, members), cursors: make([]wire.Cursor, members)}
}

// Heard is the last news of each member. This node's own entry is zero.
func (r *Relay) Heard() []Heard {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return slices.Clone(r.heard)
}

// Follow learns from one peer until the auction is over.
func (r *Relay) Follow(peer int, attempts Attempts) {
	var complained string
	for {
		news, err := r.ask(r.Ctx, peer, r.cursor(peer))
		if r.Ctx.Err() != nil {
			return
		}
		if r.note(peer, news, err) {
			attempts.Reconsider()
		}
		answered := err == nil
		if answered {
			err = r.learn(peer, news, attempts)
		}
		attempts.LogWait()
		// The pause comes between hearing of envelopes and fetching them, because
		// most are on their way here from their bidders.
		if !wire.Pause(r.Ctx, r.Me.Timing.Relay) {
			return
		}
		if err == nil {
			err = r.takeIn(r.Ctx, peer, news)
		}
		if answered && err != nil && r.Ctx.Err() == nil && err.Error() != complained {
			complained = err.Error()
			r.Log.Warn("cannot catch up with a peer", "peer", r.Me.Name(peer), "error", err)
		}
	}
}

func (r *Relay) cursor(peer int) wire.Cursor {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return r.cursors[peer]
}

func (r *Relay) ask(ctx context.Context, peer int, since wire.Cursor) (wire.News, error) {
	request := wire.FollowRequest{Auction: r.ID, Since: since, Announcement: r.ledger.Read().State == protocol.Opening}
	news, err := wire.Follow.Do(ctx, r.Me.Caller, peer, request)
	listed := uint32(r.Proposal.Buyers + r.Proposal.Sellers)
	if err == nil && (!slices.Contains(protocol.States(), news.State) || len(news.Entries) > int(listed) ||
		slices.ContainsFunc(news.Entries, func(e wire.Entry) bool { return e.Participant >= listed })) {
		return wire.News{}, fmt.Errorf("%w: %s sent malformed news", mpc.ErrIntegrity, r.Me.Name(peer))
	}
	return news, err
}

// note keeps what a peer said, and reports whether it has a new standpoint.
func (r *Relay) note(peer int, news wire.News, err error) (changed bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if err != nil {
		r.heard[peer] = Heard{Problem: err.Error()}
		return false
	}
	before := r.heard[peer].Standpoint
	r.heard[peer] = Heard{Standpoint: Standpoint{news.State, news.Halted, news.Without, news.Cursor.Epoch}}
	return r.heard[peer].Standpoint != before
}

func (r *Relay) learn(peer int, news wire.News, attempts Attempts) error {
	if news.Announcement != nil && r.ledger.Read().State == protocol.Opening {
		if err := r.ledger.Publish(*news.Announcement); err != nil {
			return err
		}
	}
	if news.State == protocol.Cleared {
		return r.fetchOutcome(peer, attempts)
	}
	if news.Order != nil && (news.Order.Action == protocol.Cancel || r.ledger.Read().State == protocol.Open) {
		// A deadline is this node's own business, whatever a peer was told.
		if err := r.ledger.Obey(*news.Order, ledger.Relayed); !errors.Is(err, protocol.ErrHasDeadline) {
			return err
		}
	}
	return nil
}

func (r *Relay) fetchOutcome(peer int, attempts Attempts) error {
	attempts.AwaitIdle() // most often this node is about to finish the same attempt
	outcome, err := r.Me.Caller.FetchOutcome(r.Ctx, peer, r.ledger.Read().Announcement)
	if err != nil {
		return err
	}
	if err := r.ledger.Finish(outcome); err != nil {
		return err
	}
	attempts.Abort(protocol.ErrCleared)
	return nil
}
