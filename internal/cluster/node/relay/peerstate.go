package relay

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc"
	"auctioneer/network"
)

// probeTimeout is well within what an operator's command waits for.
const probeTimeout = 5 * time.Second

// A PeerState is what this node knows of a peer, from that peer alone, that
// decides whether an attempt with it can succeed.
type PeerState struct {
	State   protocol.State // empty if there is no news
	Halted  bool
	Without string
	Epoch   protocol.Digest
	// Gone is set if the peer does not answer, or says that it lacks a sound copy of
	// the auction or its keys. It is never set for a reason that another node could give it.
	Gone bool
	// FailedCheck is the peer's word that one of its checks has failed.
	FailedCheck bool
	// Caught is set if its answer is one that no honest node gives.
	Caught bool
}

// Heard is what came of the last request for a peer's news.
type Heard struct {
	PeerState
	Problem string // why there is no news
}

func hear(news wire.News, err error) Heard {
	if err != nil {
		return Heard{PeerState{Gone: isGone(err), Caught: errors.Is(err, mpc.ErrIntegrity)}, err.Error()}
	}
	return Heard{PeerState: PeerState{
		State:       news.State,
		Halted:      news.Halted,
		Without:     news.Without,
		Epoch:       news.Cursor.Epoch,
		Gone:        news.Unable,
		FailedCheck: news.FailedCheck,
	}}
}

// isGone reports whether a failed request for news shows that the peer cannot
// take part. One that is busy, or runs another release, is still there.
func isGone(err error) bool {
	if errors.As(err, new(*wire.Refusal)) {
		return errors.Is(err, protocol.ErrUnknownAuction) || errors.Is(err, protocol.ErrOtherCluster) ||
			errors.Is(err, protocol.ErrStorage)
	}
	otherRelease := errors.As(err, new(*protocol.VersionError)) || errors.As(err, new(*network.VersionError)) ||
		errors.Is(err, protocol.ErrLaterRelease)
	return !otherRelease && !errors.Is(err, mpc.ErrIntegrity)
}

// Heard is the last news of each member. This node's own entry is zero.
func (r *Relay) Heard() []Heard {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return slices.Clone(r.heard)
}

// probes puts an operator's probes of one peer in order with the other requests for its news.
type probes struct {
	noting core.Lock
	missed atomic.Int64 // how many have found the peer gone
}

func newProbes(members int) []probes {
	all := make([]probes, members)
	for i := range all {
		all[i].noting = core.NewLock()
	}
	return all
}

// note keeps what came of a request for news, and tells the attempts. The request was
// made when so many probes had missed the peer. If one more has since, an answer does not
// show that the peer is back, and must not end the recovery that the probe has allowed.
func (r *Relay) note(peer int, h Heard, missed int64, attempts Attempts) {
	p := &r.probes[peer]
	p.noting.Lock()
	defer p.noting.Unlock()
	h.Gone = h.Gone || p.missed.Load() != missed
	attempts.Hear(peer, h) // first, so that no attempt starts on what this rules out
	r.mu.Lock()
	changed := r.heard[peer].PeerState != h.PeerState
	r.heard[peer] = h
	r.mu.Unlock()
	if changed {
		attempts.Reconsider()
	}
}

// Probe asks a peer for news now, and reports whether it seems gone. It waits only
// briefly, so a silence counts for this answer and not for [Relay.Heard].
func (r *Relay) Probe(peer int, attempts Attempts) (gone bool) {
	ctx, cancel := context.WithTimeout(r.Ctx, probeTimeout)
	defer cancel()
	defer r.news.LookAgain() // or a passing failure would stand
	h := hear(r.ask(ctx, peer, r.cursor(peer)))
	if ctx.Err() != nil {
		return h.Gone
	}
	if h.Gone {
		r.probes[peer].missed.Add(1)
	}
	r.note(peer, h, r.probes[peer].missed.Load(), attempts)
	return h.Gone
}
