package bench

import (
	"context"
	"errors"
	"fmt"
	"time"

	"auctioneer/internal/cluster/node"
)

// Run measures a case, with new processes for every run. Start must give a
// command that runs [Serve]. A rival, unless it is "", takes a turn before each
// run. Run calls counted for each of the case's [Case.Bids].
func Run(ctx context.Context, start Starter, c Case, rival Rival, counted func()) (Result, error) {
	if err := c.validate(); err != nil {
		return Result{}, err
	}
	measure := func(c Case) (Result, error) { return medianOfRuns(ctx, start, c, rival, counted) }
	if c.Fault != "" {
		return worstVictim(c, measure)
	}
	return measure(c)
}

func medianOfRuns(ctx context.Context, start Starter, c Case, rival Rival, counted func()) (Result, error) {
	var firsts []Result
	var seconds, rivals []Totals
	for range c.Runs {
		if rival != "" {
			if theirs, err := rival.first(ctx, c); err == nil {
				rivals = append(rivals, theirs)
			} else if !errors.Is(err, errTooOld) {
				return Result{}, err
			}
		}
		auctions, err := sample(ctx, start, c, counted)
		if err != nil {
			return Result{}, err
		}
		firsts = append(firsts, auctions[0])
		for _, later := range auctions[1:] {
			seconds = append(seconds, later.Totals)
		}
	}
	result := median(firsts)
	if seconds != nil {
		result.Warm = new(median(seconds))
	}
	if rivals != nil {
		result.Rival = new(median(rivals))
	}
	return result, nil
}

// Bids is how many bids [Run] places.
func (c Case) Bids() int {
	clusters := c.Runs
	if c.Fault != "" {
		clusters *= c.Nodes
	}
	return clusters * c.auctions() * max(c.Pools, 1) * (c.Buyers + c.Sellers)
}

// auctions is how many each cluster clears.
func (c Case) auctions() int {
	if c.ColdOnly || c.Fault != "" {
		return 1
	}
	return 2
}

// sample is the life of one cluster.
func sample(ctx context.Context, start Starter, c Case, counted func()) (auctions []Result, err error) {
	cluster, err := startCluster(ctx, start, c)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, cluster.close()) }()
	auctions = make([]Result, c.auctions())
	for i := 0; i < len(auctions) && err == nil; i++ {
		auctions[i], err = cluster.clear(ctx, c, i, counted)
	}
	return auctions, err
}

func (c *cluster) clear(ctx context.Context, of Case, run int, counted func()) (r Result, err error) {
	r.Case = of
	m, err := of.market(run)
	if err != nil {
		return r, err
	}
	announcement, keys, err := c.Open(ctx, &m.Listing)
	if err != nil {
		return r, err
	}
	began := time.Now()
	if err := c.Bid(ctx, announcement, keys, m.Prices, counted); err != nil {
		return r, err
	}
	r.BidsPerSecond = float64(len(keys)) / time.Since(began).Seconds()
	end, err := c.afflict(ctx, of)
	if err != nil {
		return r, err
	}
	defer func() { err = errors.Join(err, end()) }()
	if err := c.Client.CloseAuction(ctx, c.OrganiserKey, m.Terms.ID); err != nil {
		return r, err
	}
	reports, err := c.ask(job{Auction: m.Terms.ID})
	if err != nil {
		return r, err
	}
	for _, phases := range reports {
		var onShares, all Figures
		for _, p := range phases {
			if all = all.then(p.Figures); p.Phase != node.Binding && p.Phase != node.Grouping && p.Phase != node.Certifying {
				onShares = onShares.then(p.Figures)
			}
		}
		if all.Seconds > r.CloseToEnd.Seconds {
			r.Phases = phases
		}
		r.OnShares, r.CloseToEnd = r.OnShares.worst(onShares), r.CloseToEnd.worst(all)
	}
	if r.Phases == nil {
		return r, fmt.Errorf("no node computed the outcome of %s", m.Terms.ID)
	}
	_, err = c.Client.Result(ctx, m.Terms.ID) // which verifies the certificate
	return r, err
}

// Ands measures the replicated engine alone, on long vectors.
func Ands(ctx context.Context, start Starter, layers int) (worst Figures, err error) {
	cluster, err := startCluster(ctx, start, Paper)
	if err != nil {
		return worst, err
	}
	defer func() { err = errors.Join(err, cluster.close()) }()
	reports, err := cluster.ask(job{Layers: layers})
	for _, phases := range reports {
		worst = worst.worst(phases[0].Figures)
	}
	return worst, err
}
