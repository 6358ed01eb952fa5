// Package view is what a node shows of itself: how its auctions stand, and which
// of its peers are up.
//
// Nothing here is secret. But its texts quote errors and addresses, which a
// public page should put in words of its own.
package view

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

// Attempts is what the view needs of an auction's protocol.
type Attempts interface {
	Waiting(ledger.Contents) string
	Progress() (clearing.Progress, *clearing.Run)
}

// Auction is how one auction stands at a node.
type Auction struct {
	Cluster         protocol.Digest // of the one that holds or held it
	Terms           market.Terms
	Buyers, Sellers int // listed or admitted
	Pools           int // listed; 0 in an auction without pools
	State           protocol.State
	Extensions      protocol.Extensions // that the node has obeyed
	Bids            int                 // entries with a standing price here or, once cleared, that counted
	Keys, Bidders   int                 // listed keys, and those with a standing bid; 0 once the state is final
	Halted          bool                // after a failed integrity check, until the operator's retry
	Covered         bool                // among three nodes, the outcome is computed, and any two finish it
	Without         string              // the node without which it is to be, or was, recovered
	Waiting         string              // what holds it up, in words
	FailedTrios     []int               // among four nodes, those that failed a check, by the member each lacks
	Waited          time.Duration       // since the close, until the state is final
	Progress        clearing.Progress   // zero unless an attempt is under way
	Run             *clearing.Run       // nil unless this process computed the outcome
}

// Deadline is when this node closes the auction, and false if the organiser closes it.
func (v Auction) Deadline() (time.Time, bool) { return v.Extensions.Deadline(v.Terms) }

// Of shows an auction.
func Of(me *core.Member, c ledger.Contents, attempts Attempts) Auction {
	p := c.Announcement.Proposal
	progress, run := attempts.Progress()
	v := Auction{
		Cluster:     p.Cluster,
		Terms:       p.Terms,
		Buyers:      p.Buyers + c.AdmittedBuyers(),
		Sellers:     p.Sellers,
		Pools:       p.Pools,
		State:       c.State,
		Extensions:  c.Extensions,
		Bids:        c.Counted,
		Halted:      c.Halt != "" && !c.State.Final(),
		Covered:     c.Covered != nil && !c.State.Final(),
		Without:     c.Without,
		Waiting:     attempts.Waiting(c),
		FailedTrios: c.FailedTrios(),
		Waited:      waited(me, c),
		Run:         run,
	}
	if c.State == protocol.Closed && me.Clock.Now().Before(c.MissedDeadline) {
		const missed = "this node closed before it heard of the extension to %s, so it takes no more bids; %s"
		v.Waiting = strings.TrimSuffix(fmt.Sprintf(missed, c.MissedDeadline.Format(time.RFC3339), v.Waiting), "; ")
	}
	if c.Table != nil {
		v.Bids, v.Bidders = c.Table.Bids()
		v.Keys, v.Progress = c.Table.Keys(), progress
	}
	return v
}

// waited counts from the deadline even if the node has failed to store the close. No
// time is stored with a close by order, so there it starts again with the process.
func waited(me *core.Member, c ledger.Contents) time.Duration {
	deadline, timed := c.Deadline()
	if c.MissedDeadline.After(deadline) {
		deadline = c.MissedDeadline // the peers may be open until then
	}
	switch {
	case c.State == protocol.Opening || c.State.Final():
		return 0
	case timed:
		return max(0, me.Clock.Now().Sub(deadline))
	case c.State == protocol.Open:
		return 0
	}
	return time.Since(c.ClosedAt)
}

// Status shows an auction to a caller. A long wait shows whether or not the node
// knows its cause.
func Status(me *core.Member, c ledger.Contents, attempts Attempts) wire.AuctionStatus {
	v := Of(me, c, attempts)
	announcement := c.Announcement
	if len(announcement.Signatures) == 0 {
		announcement = protocol.Announcement{Proposal: announcement.Proposal}
	}
	return wire.AuctionStatus{
		Announcement: announcement,
		State:        v.State,
		Bids:         v.Bids,
		Halted:       v.Halted,
		Without:      v.Without,
		Waiting:      wire.Plain(v.holdUp(me.DiskFailing())),
		FailedTrios:  v.FailedTrios,
		Extensions:   v.Extensions,
		MoreBuyers:   v.Buyers - announcement.Proposal.Buyers,
	}
}

// holdUp says in words what the auction waits for, or how far its attempt is.
func (v Auction) holdUp(diskFailing bool) string {
	words := cmp.Or(v.Waiting, stage(v.Progress))
	if words == "" && !v.State.Final() && diskFailing {
		words = protocol.ErrStorage.Error()
	}
	if v.Waited < time.Minute {
		return words
	}
	words = cmp.Or(words, "no attempt is under way here")
	return fmt.Sprintf("no outcome %d min after the close: %s", v.Waited/time.Minute, words)
}

func stage(p clearing.Progress) string {
	if p.TotalAnds > 0 {
		return fmt.Sprintf("%s, %d%% done", p.Phase, 100*p.Cost.Ands/p.TotalAnds)
	}
	return p.Stage()
}
