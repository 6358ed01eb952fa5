// Package bench measures real clusters, for `ddsm bench`. Every node is a process
// of its own, and they talk over libp2p on loopback.
package bench

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

// A Case is an auction to measure, on the paper's random market or on one from files.
type Case struct {
	Engine   market.Engine `json:"engine"`
	Selector ddsm.Selector `json:"selector"`
	Nodes    int           `json:"nodes"`
	Buyers   int           `json:"buyers"`
	Sellers  int           `json:"sellers"`
	// Pools, unless 0, is how many pools have that many buyers and sellers. Their prices are in cents.
	Pools int `json:"pools,omitempty"`
	// Borders puts the pools side by side.
	Borders bool `json:"borders,omitempty"`
	// Finer multiplies the paper's price ranges by 2^Finer.
	Finer     int           `json:"finer"`
	RoundTrip time.Duration `json:"round_trip_ns"` // added between nodes
	Runs      int           `json:"runs"`

	Rules Rules `json:"rules,omitempty"`
	// Disclosure is that of the terms: "private", or else "public" or empty.
	Disclosure market.Disclosure `json:"disclosure,omitempty"`
	// ColdOnly leaves out each cluster's second auction.
	ColdOnly bool `json:"cold_only,omitempty"`

	// Fault, if set, befalls each node in turn. A result names the Victim, from 1, with which it took longest.
	Fault  Fault `json:"fault,omitempty"`
	Victim int   `json:"victim,omitempty"`

	given *market.Market // see [Case.On]
}

// On is the case with a market of the user's, whose terms take the place of its own.
func (c Case) On(m *market.Market) Case {
	c.given, c.Engine, c.Selector, c.Disclosure = m, m.Terms.Engine, m.Terms.Selector, m.Terms.Disclosure
	c.Buyers, c.Sellers = 0, 0
	for _, p := range m.Participants {
		if p.Role == market.Buyer {
			c.Buyers++
		} else {
			c.Sellers++
		}
	}
	return c
}

// Paper is the paper's auction on the default engine.
var Paper = Case{Engine: market.Replicated, Selector: ddsm.Levels, Nodes: 3, Buyers: 800, Sellers: 200, Runs: 5}

// poolsMaxPrice is 100,000 in cents.
const poolsMaxPrice = 10_000_000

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
		func(c *Case) { c.Nodes = protocol.NodesWithSpare },
		func(c *Case) { c.Nodes, c.Fault, c.Runs = protocol.NodesWithSpare, Dead, 1 },
		func(c *Case) { c.Selector = ddsm.Table },
		func(c *Case) { c.Engine, c.Runs = market.Lattice, 3 },
		func(c *Case) { c.Engine, c.Selector, c.Runs = market.Lattice, ddsm.Table, 1 },
		func(c *Case) { c.Rules = SingleWilling },
		func(c *Case) { c.Rules, c.RoundTrip, c.Runs = Recommended, 50*time.Millisecond, 1 },
		func(c *Case) { c.Rules, c.Runs, c.ColdOnly = Welfare, 1, true },
		func(c *Case) { c.Rules, c.Pools, c.Buyers, c.Sellers, c.Runs = Recommended, 3233, 30, 7, 1 },
		func(c *Case) {
			c.Rules, c.Pools, c.Buyers, c.Sellers, c.Runs, c.Borders = PerSite, 3233, 30, 7, 1, true
		},
		func(c *Case) {
			c.Rules, c.Buyers, c.Sellers, c.RoundTrip, c.Runs = PerSite, 100, 7, 50*time.Millisecond, 1
		},
		func(c *Case) { c.Disclosure = market.Private },
		func(c *Case) { c.Disclosure, c.Buyers, c.Sellers, c.Runs = market.Private, 80_000, 20_000, 1 },
		func(c *Case) { c.Disclosure, c.Rules = market.Private, SingleWilling },
	} {
		c := Paper
		change(&c)
		c.ColdOnly = c.Runs == 1 // these are slow, and not for want of warmth
		suite = append(suite, c)
	}
	return suite
}

func (c Case) String() string {
	s := fmt.Sprintf("%s/%s, %d+%d", c.Engine, c.Selector, c.Buyers, c.Sellers)
	if c.Pools > 0 {
		s += fmt.Sprintf(" in each of %d pools", c.Pools)
	}
	if c.Borders {
		s += " with borders"
	}
	if c.given != nil {
		s += fmt.Sprintf(" of auction %s, under %s", c.given.Terms.ID, c.given.Terms.Mechanism)
	}
	if c.Nodes != Paper.Nodes {
		s += fmt.Sprintf(", %d nodes", c.Nodes)
	}
	if c.Victim > 0 {
		s += fmt.Sprintf(", node %d %s (the worst of the four)", c.Victim, c.Fault)
	} else if c.Fault != "" {
		s += fmt.Sprintf(", each in turn %s", c.Fault)
	}
	if c.Rules != "" {
		s += fmt.Sprintf(", %s rules", c.Rules)
	}
	if c.Disclosure == market.Private {
		s += ", private results"
	}
	if c.Finer > 0 {
		s += fmt.Sprintf(", prices 2^%d finer", c.Finer)
	}
	if c.RoundTrip > 0 {
		s += fmt.Sprintf(", %v round trips", c.RoundTrip)
	}
	return s
}

// market is that of one of a cluster's auctions, with a key for each firm.
func (c Case) market(run int) (m *market.Market, err error) {
	if c.given != nil {
		m = new(*c.given)
		m.Participants = slices.Clone(m.Participants)
		m.Terms.ClosesAt, m.Terms.LatestClose = 0, 0 // it closes once everyone has bid
	} else {
		m, err = c.generate()
	}
	if err != nil {
		return nil, err
	}
	m.Terms.ID = fmt.Sprint("bench-", run)
	loopback.ShareKeys(m.Participants)
	return m, nil
}

func (c Case) generate() (*market.Market, error) {
	terms := market.PaperTerms("bench")
	terms.Engine, terms.Selector = c.Engine, c.Selector
	if c.Pools > 0 {
		terms.Tick, terms.MaxBid, terms.MaxQuote = ddsm.One/100, poolsMaxPrice, poolsMaxPrice
	}
	terms.MaxBid, terms.MaxQuote = terms.MaxBid<<c.Finer, terms.MaxQuote<<c.Finer
	if string(c.Disclosure) != market.Public.String() {
		terms.Disclosure = c.Disclosure
	}
	if err := c.Rules.apply(&terms); err != nil {
		return nil, err
	}
	if c.Borders {
		return synthetic.GenerateBorders(terms, c.Pools, c.Buyers, c.Sellers, 1)
	}
	return synthetic.GeneratePools(terms, c.Pools, c.Buyers, c.Sellers, 1)
}

func (c Case) validate() error {
	switch {
	case c.Buyers < 1 || c.Sellers < 1 || c.Runs < 1:
		return errors.New("a benchmark needs at least one buyer, one seller and one run")
	case c.Finer < 0 || c.Finer > maxFiner:
		return fmt.Errorf("prices can be from 2^0 to 2^%d times finer, not 2^%d", maxFiner, c.Finer)
	case c.Pools > 0 && poolsMaxPrice<<c.Finer > math.MaxUint32:
		return errors.New("the pools' prices are in cents already, and would not fit 32 bits: lower --finer")
	case c.Borders && c.Pools == 0:
		return errors.New("borders lie between pools: add --pools")
	case c.RoundTrip < 0:
		return errors.New("the round trip cannot be negative")
	}
	m, err := c.market(0)
	if err != nil {
		return err
	}
	return cmp.Or(c.validateFault(), m.CheckWelfare(), m.CheckTable(), m.CheckSites())
}
