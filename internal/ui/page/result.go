package page

import (
	"cmp"
	"slices"

	"auctioneer/client"
	"auctioneer/internal/ui/sitemap"
)

type resultView struct {
	*client.Result
	CertifiedBy []string
	Rows        []resultRow // those that won come first
	Won         int
	Buys, Sells bool // with any entry
	Map         sitemap.Map
}

type resultRow struct {
	client.EntryResult
	Symbol int    // of its channel on the map
	Price  string // of a channel in its pool, for its role; empty if none was drawn
}

func newResultView(result *client.Result, certifiedBy []string) (view *resultView, err error) {
	view = &resultView{Result: result, CertifiedBy: certifiedBy}
	pools, symbols := map[string]client.PoolOutcome{}, map[string]int{}
	for _, pool := range result.Outcome.Pools {
		pools[pool.Pool] = pool
	}
	var lost []resultRow
	for _, e := range result.Entries {
		row := resultRow{EntryResult: e, Price: pools[e.Pool].GroupPrice}
		if e.Role == client.Seller {
			view.Sells, row.Price = true, pools[e.Pool].SellingPrice
		} else {
			view.Buys = true
		}
		if !e.Won {
			lost = append(lost, row)
			continue
		}
		if _, known := symbols[e.Channel]; !known {
			symbols[e.Channel] = len(symbols) % sitemap.Symbols
		}
		row.Symbol = symbols[e.Channel]
		view.Rows = append(view.Rows, row)
	}
	view.Won, view.Rows = len(view.Rows), slices.Concat(view.Rows, lost)
	view.Map, err = mapOf(result.Outcome.Terms, result.Listed, func(i int) sitemap.Look {
		if e := result.Entries[i]; e.Won {
			return sitemap.Look{Mark: sitemap.Channel, Channel: symbols[e.Channel], Note: "won " + cmp.Or(e.ChannelDescription, e.Channel)}
		}
		return sitemap.Look{Mark: sitemap.Empty, Note: "did not win"}
	})
	return view, err
}
