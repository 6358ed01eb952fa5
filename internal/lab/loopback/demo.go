package loopback

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"time"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

const (
	// Nodes retry for ever, and a demo should not.
	maxFailedAttempts = 3
	checkEvery        = 200 * time.Millisecond
)

// DemoOptions adjust a run. The zero value gives three nodes and no reports.
type DemoOptions struct {
	Nodes     int
	RoundTrip time.Duration // added between nodes

	// Stage is told when a stage starts.
	Stage func(DemoStage)
	// Counted is called, concurrently, for each entry whose price has a majority of receipts.
	Counted func()
	// Watch is told how the first node's computation is going.
	Watch func(node.Progress)
}

// A DemoStage is a part of a run.
type DemoStage int

// The stages, in order.
const (
	Starting DemoStage = iota
	Opening
	Bidding
	Clearing
)

// A DemoResult is what a run gave, and took.
type DemoResult struct {
	Outcome *protocol.Outcome // verified, and with its cost
	Trades  []market.Trade    // as the organiser reads them, with their buyers in id order
	Cluster protocol.Cluster
	Run     node.Run      // as by [Cluster.Cost]
	Bidding time.Duration // sealing included
}

// Demo clears m, which it leaves unchanged. The auction closes once everyone has
// bid, whatever deadline the terms give.
func Demo(ctx context.Context, m *market.Market, options DemoOptions) (r DemoResult, err error) {
	enter := func(s DemoStage) {
		if options.Stage != nil {
			options.Stage(s)
		}
	}
	listing := m.Listing
	listing.Participants = slices.Clone(m.Participants)
	listing.Terms.ClosesAt, listing.Terms.LatestClose = 0, 0
	ShareKeys(listing.Participants)

	enter(Starting)
	c, err := Start(ctx, Options{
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
	ranked, err := r.Outcome.ReadTrades(c.OrganiserKey)
	r.Trades = market.Outcome{Trades: ranked}.Ranked()
	return r, err
}

var oneOfSeveral = regexp.MustCompile(`^(.+)/[0-9]+$`)

// ShareKeys marks the entries of one firm as one bidder's, and so those that a quantity
// made, ID/1 to ID/n. A market names no other owners.
func ShareKeys(entries []market.Participant) {
	seen := map[market.Key]int{}
	for i, p := range entries {
		var owner market.Key
		if site := oneOfSeveral.FindStringSubmatch(p.ID); p.Firm != "" {
			owner = market.Key(protocol.Sum("firm", p.Firm))
		} else if site != nil {
			owner = market.Key(protocol.Sum("site", site[1]))
		}
		if seen[owner]++; seen[owner] <= market.MaxEntriesPerKey {
			entries[i].Key = owner
		}
	}
}

// awaitRun waits for the auction to clear, or for it to be plain that it will not.
func awaitRun(ctx context.Context, c *Cluster, id string) (node.Run, error) {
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
