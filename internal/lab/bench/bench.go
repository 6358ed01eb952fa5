// Package bench measures real clusters, for `ddsm bench`. Every node is a process
// of its own, and they talk over libp2p on loopback.
package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/node"
	"auctioneer/internal/market"
	"auctioneer/mpc/auction"
)

// A Case is an auction to measure, on the paper's random market.
type Case struct {
	Engine   market.Engine `json:"engine"`
	Selector ddsm.Selector `json:"selector"`
	Nodes    int           `json:"nodes"`
	Buyers   int           `json:"buyers"`
	Sellers  int           `json:"sellers"`
	// Finer multiplies the paper's price ranges by 2^Finer.
	Finer     int           `json:"finer"`
	RoundTrip time.Duration `json:"round_trip_ns"` // added between nodes
	Runs      int           `json:"runs"`
}

// Paper is the paper's auction on the default engine.
var Paper = Case{Engine: market.Replicated, Selector: ddsm.Levels, Nodes: 3, Buyers: 800, Sellers: 200, Runs: 5}

// maxFiner keeps the highest quote inside 32 bits.
const maxFiner = 25

// Suite is the cases that the documentation reports.
func Suite() []Case {
	var suite []Case
	for _, change := range []func(*Case){
		func(*Case) {},
		func(c *Case) { c.Buyers, c.Sellers, c.Runs = 8000, 2000, 3 },
		func(c *Case) { c.Buyers, c.Sellers, c.Runs = 80_000, 20_000, 1 },
		func(c *Case) { c.Finer = 20 },
		func(c *Case) { c.RoundTrip, c.Runs = 50*time.Millisecond, 1 },
		func(c *Case) { c.Selector = ddsm.Table },
		func(c *Case) { c.Engine, c.Runs = market.Lattice, 3 },
		func(c *Case) { c.Engine, c.Selector, c.Runs = market.Lattice, ddsm.Table, 1 },
	} {
		c := Paper
		change(&c)
		suite = append(suite, c)
	}
	return suite
}

func (c Case) String() string {
	s := fmt.Sprintf("%s/%s, %d+%d", c.Engine, c.Selector, c.Buyers, c.Sellers)
	if c.Nodes != Paper.Nodes {
		s += fmt.Sprintf(", %d nodes", c.Nodes)
	}
	if c.Finer > 0 {
		s += fmt.Sprintf(", prices 2^%d finer", c.Finer)
	}
	if c.RoundTrip > 0 {
		s += fmt.Sprintf(", %v round trips", c.RoundTrip)
	}
	return s
}

func (c Case) market(run int) (*market.Market, error) {
	terms := market.PaperTerms(fmt.Sprint("bench-", run))
	terms.Engine, terms.Selector = c.Engine, c.Selector
	terms.MaxBid, terms.MaxQuote = terms.MaxBid<<c.Finer, terms.MaxQuote<<c.Finer
	return market.Generate(terms, c.Buyers, c.Sellers, 1)
}

func (c Case) validate() error {
	switch {
	case c.Buyers < 1 || c.Sellers < 1 || c.Runs < 1:
		return errors.New("a benchmark needs at least one buyer, one seller and one run")
	case c.Finer < 0 || c.Finer > maxFiner:
		return fmt.Errorf("prices can be from 2^0 to 2^%d times finer, not 2^%d", maxFiner, c.Finer)
	case c.RoundTrip < 0:
		return errors.New("the round trip cannot be negative")
	}
	m, err := c.market(0)
	if err != nil {
		return err
	}
	return m.CheckTable()
}

// Figures are what some stretch of a run took.
type Figures struct {
	Seconds   float64 `json:"seconds"`
	Rounds    int64   `json:"rounds"`
	Ands      int64   `json:"and_gates"`
	BytesSent int64   `json:"bytes_sent"`
	// PeakMemory is resident size. The first phase's includes the bidding.
	PeakMemory int64 `json:"peak_memory"`
}

func (f Figures) then(g Figures) Figures {
	return Figures{f.Seconds + g.Seconds, f.Rounds + g.Rounds, f.Ands + g.Ands, f.BytesSent + g.BytesSent, max(f.PeakMemory, g.PeakMemory)}
}

func (f Figures) worst(g Figures) Figures {
	return Figures{max(f.Seconds, g.Seconds), max(f.Rounds, g.Rounds), max(f.Ands, g.Ands), max(f.BytesSent, g.BytesSent), max(f.PeakMemory, g.PeakMemory)}
}

// A Phase is one phase's figures.
type Phase struct {
	Phase auction.Phase `json:"phase"`
	Figures
}

// A Result is the run of median duration. Each of its totals is the worst of any
// node, and its phases are the slowest node's.
type Result struct {
	Case          Case    `json:"case"`
	OnShares      Figures `json:"on_shares"` // from the engine's start to the open winners, checks included
	CloseToEnd    Figures `json:"close_to_certified_outcome"`
	Phases        []Phase `json:"phases"`
	BidsPerSecond float64 `json:"bids_per_second"` // sealed, sent and receipted by a majority
}

// Run measures a case. Start must give a command that runs [Serve]. It calls
// counted for every bid.
func Run(ctx context.Context, start Starter, c Case, counted func()) (median Result, err error) {
	if err := c.validate(); err != nil {
		return median, err
	}
	cluster, err := startCluster(ctx, start, c)
	if err != nil {
		return median, err
	}
	defer func() { err = errors.Join(err, cluster.close()) }()
	results := make([]Result, c.Runs)
	for run := range results {
		if results[run], err = cluster.clear(ctx, c, run, counted); err != nil {
			return median, err
		}
	}
	slices.SortFunc(results, func(a, b Result) int { return cmp.Compare(a.OnShares.Seconds, b.OnShares.Seconds) })
	return results[c.Runs/2], nil
}

func (c *cluster) clear(ctx context.Context, of Case, run int, counted func()) (Result, error) {
	r := Result{Case: of}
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
