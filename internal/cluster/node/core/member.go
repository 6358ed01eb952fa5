// Package core is what every part of a node knows of the node itself: its place
// in the cluster, its clock, its way to its peers, its log and its counters. It
// leads to no other part, and to no auction.
package core

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

// diskAlarmEvery is the least time between two log records of failed writes.
const diskAlarmEvery = 10 * time.Second

// A Clock tells the time of day. Waits and elapsed times do not depend on it.
type Clock interface{ Now() time.Time }

// Timing is how long a node waits for its peers.
type Timing struct {
	// Silence is how long a peer may take over a request, or say nothing in an attempt.
	Silence time.Duration
	// Patience is how long a peer that shows signs of life may take over one step.
	Patience time.Duration
	// Relay is the least time between two requests for a peer's news of one auction. It is
	// also the first pause after a failure, and the unit of every pace.
	Relay time.Duration
	// MaxBackoff is the longest pause between attempts.
	MaxBackoff time.Duration
}

// A Member is this node as one of its cluster. Once the node runs, only its counts and its
// paces change.
type Member struct {
	Cluster protocol.Cluster
	Self    int // its position in the cluster; −1 for a node that leaves
	Key     ed25519.PrivateKey
	Epoch   protocol.Digest // new at every start

	Ctx    context.Context // ends when the node stops
	Caller *wire.Caller
	Clock  Clock
	Timing Timing
	Log    *slog.Logger
	Counts Counts

	Invitations []*Pace // by leader; see [Member.PaceInvitations]

	diskAlarm atomic.Pointer[time.Time] // when a disk error was last logged
}

// Name is the name of the member at a position.
func (m *Member) Name(member int) string { return m.Cluster.Members[member].Name }

// Everyone is the positions of all members.
func (m *Member) Everyone() []int {
	members := make([]int, len(m.Cluster.Members))
	for i := range members {
		members[i] = i
	}
	return members
}

// Others is the positions of this node's peers.
func (m *Member) Others() []int {
	return slices.DeleteFunc(m.Everyone(), func(member int) bool { return member == m.Self })
}

// DiskFailing reports whether the disk has failed lately. Whatever waits for the
// disk tries it again within that time, so a failure that lasts always shows.
func (m *Member) DiskFailing() bool {
	last := m.diskAlarm.Load()
	return last != nil && time.Since(*last) < diskAlarmEvery+m.Timing.MaxBackoff+m.Timing.Silence
}

// DiskFailed logs the cause of a failed write, and returns what callers are told
// in its place. A full disk fails every bid, so the log is spared most of them.
func (m *Member) DiskFailed(log *slog.Logger, err error) error {
	m.Counts.DiskErrors.Add(1)
	now, last := time.Now(), m.diskAlarm.Load()
	if (last == nil || now.Sub(*last) >= diskAlarmEvery) && m.diskAlarm.CompareAndSwap(last, &now) {
		log.Error("cannot use the disk: check that it has space", "error", err)
	}
	if errors.Is(err, store.ErrUncertain) {
		return fmt.Errorf("%w: %w", protocol.ErrStorage, store.ErrUncertain)
	}
	return protocol.ErrStorage
}

// Hold is how long a node keeps a peer's request for which it has no news. The caller
// waits for three times as long.
func (t Timing) Hold() time.Duration { return t.Silence / 3 }
