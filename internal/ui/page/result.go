package page

import (
	"cmp"
	"slices"
	"strings"

	"auctioneer/client"
	"auctioneer/internal/ui/sitemap"
)

type resultView struct {
	*client.Result
	CertifiedBy []string
	Rows        []resultRow // those that won come first
	Won         int
	Plan        *planView // in place of those two, under per-site
	Buys, Sells bool      // with any entry
	OnEarth     bool      // whether the key's sites have latitudes and longitudes
	Map         sitemap.Map

	pools map[string]client.PoolOutcome
	why   map[claim]string
}

// A claim names a site or a seller.
type claim struct {
	role client.Role
	id   string
}

type resultRow struct {
	client.EntryResult
	Symbol int    // of its channel on the map
	Price  string // of a channel in its pool, for its role; empty if none was drawn
	Why    string // it did not win
}

func newResultView(result *client.Result, certifiedBy []string) (*resultView, error) {
	v := &resultView{Result: result, CertifiedBy: certifiedBy}
	v.pools = map[string]client.PoolOutcome{}
	for _, pool := range result.Outcome.Pools {
		v.pools[pool.Pool] = pool
	}
	v.why = map[claim]string{}
	for _, s := range result.Shortfalls {
		v.why[claim{s.Role, s.ID}] = s.Why
	}
	v.Buys = slices.ContainsFunc(v.Entries, func(e client.EntryResult) bool { return e.Role == client.Buyer })
	v.Sells = slices.ContainsFunc(v.Entries, func(e client.EntryResult) bool { return e.Role == client.Seller })
	v.OnEarth = slices.ContainsFunc(v.Listed, func(p client.Participant) bool { return p.Lat != "" })
	if result.Outcome.Terms.PerSite {
		v.addPlan()
		return v, nil
	}
	return v, v.addEntries()
}

// priceFor is the price in an entry's pool. It is empty in an auction without pools.
func (v *resultView) priceFor(e client.Entry) string {
	pool := v.pools[e.Pool]
	if e.Role == client.Seller {
		return cmp.Or(pool.SitePrice, pool.SellingPrice)
	}
	return cmp.Or(pool.SitePrice, pool.GroupPrice)
}

// whyLost looks under the entry's own id, and then under that of the row whose quantity made it.
func (v *resultView) whyLost(e client.Entry) string {
	row := e.ID[:max(0, strings.LastIndex(e.ID, "/"))]
	return cmp.Or(v.why[claim{e.Role, e.ID}], v.why[claim{e.Role, row}])
}

func (v *resultView) addEntries() (err error) {
	symbols := map[string]int{}
	var lost []resultRow
	for _, e := range v.Entries {
		row := resultRow{EntryResult: e, Price: v.priceFor(e.Entry)}
		if !e.Won {
			row.Why = v.whyLost(e.Entry)
			lost = append(lost, row)
			continue
		}
		if _, known := symbols[e.Channel]; !known {
			symbols[e.Channel] = len(symbols) % sitemap.Symbols
		}
		row.Symbol = symbols[e.Channel]
		v.Rows = append(v.Rows, row)
	}
	v.Won = len(v.Rows)
	v.Rows = append(v.Rows, lost...)
	v.Map, err = mapOf(v.Outcome.Terms, v.Listed, func(i int) sitemap.Look {
		e := v.Entries[i]
		if !e.Won {
			return sitemap.Look{Mark: sitemap.Empty, Note: "did not win"}
		}
		note := "won " + cmp.Or(e.ChannelDescription, e.Channel)
		return sitemap.Look{Mark: sitemap.Channel, Channel: symbols[e.Channel], Note: note}
	})
	return err
}
