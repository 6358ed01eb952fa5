// Package demo takes one market through a real cluster on loopback, from the
// making of the cluster's key to a verified outcome.
//
// It plays the organiser and the bidders, who share one client's connections.
// The nodes are given nothing but what arrives over libp2p.
package demo

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"auctioneer/internal/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/node"
	"auctioneer/internal/protocol"
)

const (
	// Nodes retry for ever, and a demo should not.
	maxFailedAttempts = 3
	checkEvery        = 200 * time.Millisecond
)

// Options adjust a run. The zero value gives three nodes and no reports.
type Options struct {
	Nodes     int
	RoundTrip time.Duration // added between nodes

	// Stage is told when a stage starts.
	Stage func(Stage)
	// Counted is called, concurrently, for each bid with a majority of receipts.
	Counted func()
	// Watch is told how the first node's computation is going.
	Watch func(node.Progress)
}

// A Stage is a part of a run.
type Stage int

// The stages, in order.
const (
	Starting Stage = iota
	Opening
	Bidding
	Clearing
)

// A Result is what a run gave, and took.
type Result struct {
	Outcome *protocol.Outcome // verified, and with its cost
	Cluster protocol.Cluster
	Run     node.Run      // as by [loopback.Cluster.Cost]
	Bidding time.Duration // sealing included
}

// Run clears m, which it leaves unchanged. The auction closes once everyone has
// bid, whatever deadline the terms give.
func Run(ctx context.Context, m *market.Market, options Options) (r Result, err error) {
	enter := func(s Stage) {
		if options.Stage != nil {
			options.Stage(s)
		}
	}
	listing := m.Listing
	listing.Participants, listing.Terms.ClosesAt = slices.Clone(m.Participants), 0

	enter(Starting)
	c, err := loopback.Start(ctx, loopback.Options{
		Nodes: options.Nodes, RoundTrip: options.RoundTrip, Engines: []market.Engine{listing.Terms.Engine},
		Configure: func(member int, config *node.Config) {
			if member == 0 {
				config.Watch = options.Watch
			}
		},
	})
	if err != nil {
		return r, err
	}
	defer func() { err = errors.Join(err, c.Close()) }()
	r.Cluster = c.Cluster

	enter(Opening)
	announcement, keys, err := c.Open(ctx, &listing)
	if err != nil {
		return r, err
	}

	enter(Bidding)
	start := time.Now()
	if err := c.Bid(ctx, announcement, keys, m.Prices, options.Counted); err != nil {
		return r, err
	}
	r.Bidding = time.Since(start)

	enter(Clearing)
	id := listing.Terms.ID
	if err := c.Client.CloseAuction(ctx, c.OrganiserKey, id); err != nil {
		return r, err
	}
	if r.Run, err = awaitRun(ctx, c, id); err != nil {
		return r, err
	}
	if r.Outcome, err = c.Client.Result(ctx, id); err != nil {
		return r, err
	}
	r.Outcome.Cost = market.NewCost(r.Run.SinceClose, r.Run.Cost)
	return r, nil
}

// awaitRun waits for the auction to clear, or for it to be plain that it will not.
func awaitRun(ctx context.Context, c *loopback.Cluster, id string) (node.Run, error) {
	for {
		spell, cancel := context.WithTimeout(ctx, checkEvery)
		run, err := c.Cost(spell, id)
		cancel()
		if ctx.Err() != nil || !errors.Is(err, context.DeadlineExceeded) {
			return run, err
		}
		for i, n := range c.Nodes {
			if a, err := n.Auction(id); err == nil && a.Waiting != "" && (a.Halted || n.Counters().FailedAttempts >= maxFailedAttempts) {
				return run, fmt.Errorf("%s cannot clear the auction: %s", c.Members[i].Name, a.Waiting)
			}
		}
	}
}
