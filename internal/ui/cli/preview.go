package cli

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/forecast"
	"auctioneer/internal/market/nearby"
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
	Plan        *PlanPreview  `json:"plan,omitempty"` // under per-site, which has no groups
	Pools       []PoolPreview `json:"pools,omitempty"`
	Rough       bool          `json:"rough_odds,omitempty"` // see [forecast.TryEach]
	Sharing     []nearby.Pair `json:"nearest_sharing"`
	AcrossPools []nearby.Pair `json:"across_pools,omitempty"` // none under per-site, which keeps them apart
	MoreAcross  bool          `json:"more_across_pools,omitempty"`
	WinByName   string        `json:"win_by_name,omitempty"` // how, if a firm can under these terms
	Duration    *Duration     `json:"duration,omitempty"`    // the caller sets it, since it takes the engines
	Warnings    []string      `json:"warnings,omitempty"`
	Plans       []*ddsm.Plan  `json:"-"`

	grouping market.Grouping
	unplaced int // buyers, or under per-site their sites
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
	lineups, err := listing.Lineups(nil, []byte("preview"))
	if err != nil {
		return Preview{}, err
	}
	trials, rough, err := forecast.TryEach(lineups.Plans())
	if err != nil {
		return Preview{}, err
	}
	p := Preview{
		Plans: lineups.Plans(), Rough: rough, Sharing: nearby.Sharing(listing, mostSharing),
		WinByName: winByName(listing.Terms), Warnings: previewWarnings(lineups, trials),
		grouping: listing.Terms.Grouping, unplaced: countUnplaced(listing),
	}
	if listing.Terms.PerSite() {
		p.Plan = newPlanPreview(lineups.Auction().Sites)
	} else {
		p.AcrossPools, p.MoreAcross = nearby.AcrossPools(listing, mostAcross)
	}
	for i, o := range lineups.Outcome(make([]market.Result, len(lineups))).ByPool() {
		pool := PoolPreview{Groups: o.Groups, Trials: trials[i]}
		if o.Pool == "" {
			p.PoolPreview = pool
			continue
		}
		pool.PoolSummary = &PoolSummary{
			Pool: o.Pool, Description: o.Description, MinPrice: o.MinPrice, MaxPrice: o.MaxPrice,
			Channels: len(lineups[i].Sellers), Buyers: len(lineups[i].Buyers), NoTrade: worst(trials[i]).NoTrade,
		}
		p.Pools = append(p.Pools, pool)
	}
	return p, nil
}

// winByName is empty where a beacon, and no id, orders the buyers.
func winByName(t market.Terms) string {
	if t.NeedsBeacon() {
		return ""
	}
	return fmt.Sprintf(`Under grouping = %q, a firm can win by its name. The ids decide which buyers share a group, `+
		`and so who wins. Give out the ids yourself, or use mechanism = "per-site" or grouping = "random".`, t.Grouping)
}

func countUnplaced(listing *market.Listing) int {
	unplaced := map[string]bool{}
	for _, entry := range listing.Participants {
		if entry.Role == market.Buyer && entry.Place.On == market.Nowhere {
			unplaced[entry.SiteID()] = true
		}
	}
	return len(unplaced)
}

func worst(trials []forecast.Trial) forecast.Trial {
	return slices.MaxFunc(trials, func(a, b forecast.Trial) int { return cmp.Compare(a.NoTrade, b.NoTrade) })
}

// Write shows all but the warnings and the groups' members, who change with who bids.
func (p Preview) Write(w io.Writer) error {
	tw := words.Columns(w)
	for _, trial := range p.Trials {
		fmt.Fprintf(tw, "Chance of no trade\t%s, on made-up prices %s\n", Percent(trial.NoTrade), trial.Prices)
	}
	if p.Plan != nil {
		p.Plan.write(tw)
	} else {
		p.writeGroups(tw)
	}
	if p.Duration != nil {
		p.Duration.write(tw)
	}
	p.writePools(tw)
	p.writeSharing(tw)
	p.writeAcross(tw)
	if p.WinByName != "" {
		fmt.Fprintf(tw, "\n%s\n", strings.Join(words.Wrap(p.WinByName), "\n"))
	}
	return tw.Flush()
}

func (p Preview) writeGroups(w io.Writer) {
	condition := "if every buyer bids"
	if p.grouping == market.Random {
		condition += ", in one of the orders that may be drawn"
	}
	groups := len(p.Groups)
	for _, pool := range p.Pools {
		groups += len(pool.Groups)
	}
	fmt.Fprintf(w, "Groups\t%d, %s\n", groups, condition)
}

func (p Preview) writePools(w io.Writer) {
	pools := slices.Clone(p.Pools)
	if len(pools) > ShownPools {
		slices.SortStableFunc(pools, func(a, b PoolPreview) int { return cmp.Compare(b.NoTrade, a.NoTrade) })
		fmt.Fprint(w, "\nThese pools are the likeliest to have no trade.\n")
	}
	header := []string{"Pool", "Channels", "Buyers", "Groups", "Chance of no trade", "On offer"}
	if p.Plan != nil {
		header[2] = "Wanted"
	}
	words.Table(w, header, pools, ShownPools, "--json", func(pool PoolPreview) []string {
		channels, buyers, groups := strconv.Itoa(pool.Channels), strconv.Itoa(pool.Buyers), ""
		if p.Plan == nil {
			groups = strconv.Itoa(len(pool.Groups))
		}
		return []string{pool.Pool, channels, buyers, groups, Percent(pool.NoTrade), pool.Description}
	})
	if p.Rough {
		fmt.Fprint(w, "With so many pools, each chance is a rough guess from a few made-up markets.\n")
	} else if len(pools) > 0 {
		fmt.Fprint(w, "Each chance is a guess from made-up prices.\n")
	}
}

func (p Preview) writeSharing(w io.Writer) {
	heading, noun := "Groups form again at the close, from those who bid. These are the nearest sites\nthat", "buyer"
	if p.Plan != nil {
		heading, noun = "These are the nearest sites that", "site"
	}
	if len(p.Sharing) > 0 {
		fmt.Fprintf(w, "\n%s may share a channel. Check that they would not interfere.\n", heading)
		pairTable(w, p.Sharing[:min(len(p.Sharing), shownPairs)])
	}
	if p.unplaced > 0 {
		fmt.Fprintf(w, "\nWithout a place, %s may share a channel with anyone but the listed conflicts.\n",
			words.Count(p.unplaced, noun))
	}
}

func (p Preview) writeAcross(w io.Writer) {
	pairs := p.AcrossPools
	switch {
	case len(pairs) == 0:
		return
	case p.MoreAcross:
		fmt.Fprintf(w, "\nOver %d pairs of sites in different pools are within reach, such as these.\n", mostAcross)
		pairs = pairs[:shownPairs]
	default:
		fmt.Fprint(w, "\nThese sites in different pools are within reach.\n")
	}
	fmt.Fprint(w, "Nothing keeps them off one frequency, unless their pools offer different ones.\n")
	pairTable(w, pairs)
}

func pairTable(w io.Writer, pairs []nearby.Pair) {
	header := []string{"Site", "Pool", "Site", "Pool", "Apart", "Reach"}
	across := slices.ContainsFunc(pairs, func(p nearby.Pair) bool { return p.PoolA != p.PoolB })
	words.Table(w, header, pairs, shownPairs, "--json", func(p nearby.Pair) []string {
		if !across {
			p.PoolA = "" // an empty column is left out
		}
		return []string{p.A, p.PoolA, p.B, p.PoolB, words.Metres(p.Metres), words.Metres(p.Reach)}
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
