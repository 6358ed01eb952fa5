package page

import (
	"html/template"
	"slices"

	"auctioneer/client"
	"auctioneer/internal/ui/planmap"
)

// A planView is a key's part in a frequency plan.
type planView struct {
	Picture         template.HTML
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

func (v *resultView) addPlan() {
	v.Plan = new(planView)
	v.Plan.count(v.Entries)
	rows := v.planRows()
	won := slices.DeleteFunc(slices.Clone(rows), func(row planRow) bool { return row.Amount == "" })
	lost := slices.DeleteFunc(rows, func(row planRow) bool { return row.Amount != "" })
	v.Plan.Rows = slices.Concat(won, lost)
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

func (v *resultView) planRows() (rows []planRow) {
	leases := map[string]client.Lease{}
	for _, lease := range v.Register.Leases {
		leases[lease.Site] = lease
	}
	terms, seen := v.Outcome.Terms, map[claim]bool{}
	for _, e := range v.Entries {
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
			row.Symbol = planmap.Symbol(lease.FirstChannel)
		}
		rows = append(rows, row)
	}
	return rows
}
