package page

import (
	"slices"

	"auctioneer/client"
	"auctioneer/internal/ui/sitemap"
)

// A planView is a key's part in a frequency plan.
type planView struct {
	Rows            []planRow // those that hold or lease out a channel come first
	Asked, Got      int       // channels, by the key's sites
	Offered, Leased int       // channels, by the key's sellers
}

// A planRow is a site, or a channel that the key offered.
type planRow struct {
	client.Entry        // under the site's id
	Price        string // the pool's; empty if none was drawn
	Block        string // in words; empty for a site that holds nothing
	Symbol       int    // of the block's first channel
	Amount       string // that it pays or receives
	Why          string // it got less than it asked
}

func (v *resultView) addPlan() (err error) {
	v.Plan = new(planView)
	v.Plan.count(v.Entries)
	rows, places := v.planRows()
	v.Map, err = mapOf(v.Outcome.Terms, places, func(i int) sitemap.Look {
		if rows[i].Amount == "" {
			return sitemap.Look{Mark: sitemap.Empty, Note: "got no channel"}
		}
		return sitemap.Look{Mark: sitemap.Channel, Channel: rows[i].Symbol, Note: "holds " + rows[i].Block}
	})
	won := slices.DeleteFunc(slices.Clone(rows), func(row planRow) bool { return row.Amount == "" })
	lost := slices.DeleteFunc(rows, func(row planRow) bool { return row.Amount != "" })
	v.Plan.Rows = slices.Concat(won, lost)
	return err
}

func (p *planView) count(entries []client.EntryResult) {
	for _, e := range entries {
		all, won := &p.Asked, &p.Got
		if e.Role == client.Seller {
			all, won = &p.Offered, &p.Leased
		}
		*all++
		if e.Won {
			*won++
		}
	}
}

// planRows gives each row with its line of the list.
func (v *resultView) planRows() (rows []planRow, places []client.Participant) {
	leases := map[string]client.Lease{}
	for _, lease := range v.Register.Leases {
		leases[lease.Site] = lease
	}
	terms, seen := v.Outcome.Terms, map[claim]bool{}
	for i, e := range v.Entries {
		c := claim{e.Role, e.SiteID()}
		if seen[c] {
			continue
		}
		seen[c] = true
		row := planRow{Entry: e.Entry, Price: v.priceFor(e.Entry), Why: v.why[c]}
		row.ID = c.id
		lease, holds := leases[c.id]
		if e.Role == client.Seller {
			row.Block, row.Amount = terms.Block(e.ChannelNumber, e.ChannelNumber), e.Receives
		} else if holds {
			row.Block, row.Amount = terms.Block(lease.FirstChannel, lease.LastChannel), lease.Pays
			row.Symbol = (lease.FirstChannel - 1) % sitemap.Symbols
		}
		place := v.Listed[i]
		place.ID = c.id
		rows, places = append(rows, row), append(places, place)
	}
	return rows, places
}
