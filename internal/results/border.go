package results

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"auctioneer/internal/market"
	"auctioneer/internal/market/nearby"
	"auctioneer/internal/words"
)

// How many pairs a [Border] holds, and how many it prints.
const (
	mostNeighbours  = 100_000
	shownNeighbours = 50
)

// A Border lists the winners that are within reach of one another in different pools. Only per-site keeps
// those off one frequency, so under it there are none.
type Border struct {
	Pairs []Neighbours `json:"across_pools,omitempty"` // the nearest first
	More  bool         `json:"more_across_pools,omitempty"`
}

// Neighbours are two winning sites, with the channels that each holds.
type Neighbours struct {
	nearby.Pair
	ChannelsA []string `json:"channels_a"` // the ids of their sellers
	ChannelsB []string `json:"channels_b"`

	a, b *Site
}

// Border looks at the winners that the reader knows.
func (v *View) Border() (b Border) {
	if v.Terms.PerSite() || len(v.Pools) < 2 {
		return b
	}
	winners := &market.Listing{Terms: v.Terms}
	for _, site := range v.Sites {
		if len(site.Won) > 0 {
			winners.Participants = append(winners.Participants, *site.Row())
		}
	}
	pairs, more := nearby.AcrossPools(winners, mostNeighbours)
	for _, pair := range pairs {
		n := Neighbours{Pair: pair, a: v.Entry(pair.A).At, b: v.Entry(pair.B).At}
		n.A, n.B = n.a.ID, n.b.ID
		n.ChannelsA, n.ChannelsB = n.a.SellerIDs(), n.b.SellerIDs()
		b.Pairs = append(b.Pairs, n)
	}
	b.More = more
	return b
}

// SellerIDs names the channels that the site holds.
func (s *Site) SellerIDs() (ids []string) {
	for _, e := range s.Won {
		ids = append(ids, e.Trade.Seller.ID)
	}
	return ids
}

// descriptions are those of the site's channels, each once.
func (s *Site) descriptions() string {
	var all []string
	for _, e := range s.Won {
		all = append(all, e.Trade.Description)
	}
	all = slices.DeleteFunc(all, func(description string) bool { return description == "" })
	return strings.Join(slices.Compact(all), "; ")
}

// Write lists the pairs for people, after an empty line. It writes nothing if there are none.
func (b Border) Write(w io.Writer) error {
	if len(b.Pairs) == 0 {
		return nil
	}
	count := words.Count(len(b.Pairs), "pair")
	if b.More {
		count = "over " + count
	}
	columns := words.Columns(w)
	fmt.Fprintf(columns, "\nWinners within reach across a border: %s. These rules do not keep them off\n"+
		"one frequency, so compare their channels before the leases are issued.\n", count)
	holds := func(s *Site) string { return cmp.Or(s.descriptions(), words.SomeOf(s.SellerIDs())) }
	header := []string{"Site", "Pool", "Holds", "Site", "Pool", "Holds", "Apart", "Reach"}
	const whole = "ddsm-node auction settle --json"
	words.Table(columns, header, b.Pairs, shownNeighbours, whole, func(n Neighbours) []string {
		apart, reach := words.Metres(n.Metres), words.Metres(n.Reach)
		return []string{n.A, n.PoolA, holds(n.a), n.B, n.PoolB, holds(n.b), apart, reach}
	})
	return columns.Flush()
}
