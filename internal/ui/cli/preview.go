package cli

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"text/tabwriter"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/forecast"
	"auctioneer/internal/words"
)

// How many pairs of sites a preview prints, and how many it holds.
const (
	shownPairs  = 10
	mostSharing = 100
	mostAcross  = 100_000
)

// A Preview is what an auction would be like if everyone on its list bid. With pools,
// its own groups and trials are nil.
type Preview struct {
	PoolPreview
	Pools       []PoolPreview `json:"pools,omitempty"`
	Rough       bool          `json:"rough_odds,omitempty"` // see [forecast.TryEach]
	Sharing     []market.Pair `json:"nearest_sharing"`
	AcrossPools []market.Pair `json:"across_pools,omitempty"`
	MoreAcross  bool          `json:"more_across_pools,omitempty"`
	Warnings    []string      `json:"warnings,omitempty"`
	Plans       []*ddsm.Plan  `json:"-"`

	grouping market.Grouping
	unplaced int // buyers
}

// A PoolPreview is one pool's part of a [Preview].
type PoolPreview struct {
	*PoolSummary                  // nil without pools
	Groups       [][]string       `json:"groups"`
	Trials       []forecast.Trial `json:"made_up_prices"`
}

// A PoolSummary is a pool's line in a [Preview].
type PoolSummary struct {
	Pool        string  `json:"pool"`
	Description string  `json:"description,omitempty"`
	MinPrice    string  `json:"min_price,omitempty"`
	MaxPrice    string  `json:"max_price,omitempty"`
	Channels    int     `json:"channels"`
	Buyers      int     `json:"buyers"`
	NoTrade     float64 `json:"no_trade"` // in its worst trial
}

// NewPreview groups a valid listing, and tries its terms on made-up prices.
func NewPreview(listing *market.Listing) (Preview, error) {
	rosters, err := listing.Rosters(nil, []byte("preview"))
	if err != nil {
		return Preview{}, err
	}
	trials, rough, err := forecast.TryEach(rosters.Plans())
	if err != nil {
		return Preview{}, err
	}
	p := Preview{Plans: rosters.Plans(), Rough: rough, Sharing: listing.NearestSharing(mostSharing), Warnings: previewWarnings(rosters, trials), grouping: listing.Terms.Grouping}
	p.AcrossPools, p.MoreAcross = listing.AcrossPools(mostAcross)
	for i, o := range rosters.Outcome(make([]market.Result, len(rosters))).ByPool() {
		pool := PoolPreview{Groups: o.Groups, Trials: trials[i]}
		if o.Pool == "" {
			p.PoolPreview = pool
		} else {
			pool.PoolSummary = &PoolSummary{o.Pool, o.Description, o.MinPrice, o.MaxPrice, len(rosters[i].Sellers), len(rosters[i].Buyers), worst(trials[i]).NoTrade}
			p.Pools = append(p.Pools, pool)
		}
	}
	for _, entry := range listing.Participants {
		if entry.Role == market.Buyer && entry.Place.On == market.Nowhere {
			p.unplaced++
		}
	}
	return p, nil
}

func worst(trials []forecast.Trial) forecast.Trial {
	return slices.MaxFunc(trials, func(a, b forecast.Trial) int { return cmp.Compare(a.NoTrade, b.NoTrade) })
}

// Write shows all but the warnings and the groups' members, who change with who bids.
func (p Preview) Write(w io.Writer) error {
	tw := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, trial := range p.Trials {
		fmt.Fprintf(tw, "Chance of no trade\t%s, on made-up prices %s\n", Percent(trial.NoTrade), trial.Prices)
	}
	condition, groups := "if every buyer bids", len(p.Groups)
	if p.grouping == market.Random {
		condition += ", in one of the orders that may be drawn"
	}
	for _, pool := range p.Pools {
		groups += len(pool.Groups)
	}
	fmt.Fprintf(tw, "Groups\t%d, %s\n", groups, condition)
	p.writePools(tw)
	if len(p.Sharing) > 0 {
		fmt.Fprint(tw, "\nGroups form again at the close, from those who bid. These are the nearest sites\nthat may share a channel. Check that they would not interfere.\n")
		pairTable(tw, p.Sharing[:min(len(p.Sharing), shownPairs)])
	}
	if p.unplaced > 0 {
		fmt.Fprintf(tw, "\nWithout a place, %s may share a channel with anyone but the listed conflicts.\n", Count(p.unplaced, "buyer"))
	}
	if p.MoreAcross {
		fmt.Fprintf(tw, "\nOver %d pairs of sites in different pools are within reach, such as these.\n", mostAcross)
		p.AcrossPools = p.AcrossPools[:shownPairs]
	} else if len(p.AcrossPools) > 0 {
		fmt.Fprint(tw, "\nThese sites in different pools are within reach.\n")
	}
	if len(p.AcrossPools) > 0 {
		fmt.Fprint(tw, "Nothing keeps them off one frequency, unless their pools offer different ones.\n")
		pairTable(tw, p.AcrossPools)
	}
	return tw.Flush()
}

func (p Preview) writePools(w io.Writer) {
	pools := slices.Clone(p.Pools)
	if len(pools) > ShownPools {
		slices.SortStableFunc(pools, func(a, b PoolPreview) int { return cmp.Compare(b.NoTrade, a.NoTrade) })
		fmt.Fprint(w, "\nThese pools are the likeliest to have no trade.\n")
	}
	words.Table(w, []string{"Pool", "Channels", "Buyers", "Groups", "Chance of no trade", "On offer"}, pools, ShownPools, "--json", func(pool PoolPreview) []string {
		return []string{pool.Pool, strconv.Itoa(pool.Channels), strconv.Itoa(pool.Buyers), strconv.Itoa(len(pool.Groups)), Percent(pool.NoTrade), pool.Description}
	})
	if p.Rough {
		fmt.Fprint(w, "With so many pools, each chance is a rough guess from a few made-up markets.\n")
	} else if len(pools) > 0 {
		fmt.Fprint(w, "Each chance is a guess from made-up prices.\n")
	}
}

func pairTable(w io.Writer, pairs []market.Pair) {
	metres := func(length float64) string { return strconv.FormatFloat(length, 'f', 0, 64) + " m" }
	words.Table(w, []string{"Site", "Pool", "Site", "Pool", "Apart", "Reach"}, pairs, shownPairs, "--json", func(p market.Pair) []string {
		if p.PoolA == p.PoolB {
			p.PoolA = ""
		}
		return []string{p.A, p.PoolA, p.B, p.PoolB, metres(p.Metres), metres(p.Reach)}
	})
}

// Percent writes a share, and never rounds it to none or all.
func Percent(share float64) string {
	const rounding = 1e-12 // of a sum of probabilities
	switch {
	case share > 0 && share < 0.001:
		return "under 0.1%"
	case share < 1-rounding && share > 0.999:
		return "over 99.9%"
	}
	return strconv.FormatFloat(100*share, 'f', 1, 64) + "%"
}
