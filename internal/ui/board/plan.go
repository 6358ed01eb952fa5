package board

import (
	"maps"
	"net/http"
	"slices"

	"auctioneer/internal/results"
	"auctioneer/internal/ui/sitemap"
	"auctioneer/internal/words"
)

// A planView is the part of a frequency plan that one request asks for.
type planView struct {
	Leases   []leaseRow
	Turns    []turnRow    // in place of private leases
	Channels []channelRow // the first that are leased in the chosen pool, or anywhere
}

type leaseRow struct {
	results.Lease
	Block, Frequencies string
	Symbol             int
}

// A turnRow is a site's place in the order, from 1.
type turnRow struct {
	Turn, Asked      int
	Site, Firm, Pool string
}

type channelRow struct {
	Number, Symbol int
	Frequencies    string
}

// symbolOf is the same for one number in all pools.
func symbolOf(channel int) int { return (channel - 1) % sitemap.Symbols }

func (r *result) fillPlan(v *outcomeView, request *http.Request) error {
	v.Plan = new(planView)
	if r.Hidden {
		return r.fillTurns(v, request)
	}
	f := filterOf(request)
	found := r.findLeases(f)
	shown, page, err := paginate(request, found, pageRows)
	for _, site := range shown {
		block := site.Block()
		row := leaseRow{Lease: r.LeaseOf(site), Block: block.String(), Symbol: symbolOf(block.First)}
		row.Frequencies = results.Frequencies(r.Terms, block)
		v.Plan.Leases = append(v.Plan.Leases, row)
	}
	v.Plan.Channels = r.leasedChannels(f.Pool)
	v.Found = words.Count(len(found), "lease")
	v.Pager = newPager(page, f, "winners")
	v.Map = r.planMap(f, found)
	return err
}

// planMap marks each site by the chosen channel, or else by its first.
func (r *result) planMap(f filter, found []*results.Site) mapView {
	rows := make([]*results.Entry, len(found))
	for i, site := range found {
		rows[i] = site.Entries[0]
	}
	return r.mapOf(f, rows, func(e *results.Entry) sitemap.Look {
		block := e.At.Block()
		look := sitemap.Look{Mark: sitemap.Channel, Channel: symbolOf(block.First)}
		look.Note = "on " + results.BlockInWords(r.Terms, block)
		if block.Has(f.Number) {
			look.Channel = symbolOf(f.Number)
		}
		return look
	})
}

func (r *result) leasedChannels(pool string) (rows []channelRow) {
	leased := map[int]bool{}
	for _, t := range r.Trades {
		if allows(pool, t.Seller.Pool) {
			leased[t.Seller.Channel] = true
		}
	}
	numbers := slices.Sorted(maps.Keys(leased))
	for _, number := range numbers[:min(len(numbers), sitemap.Symbols)] {
		rows = append(rows, channelRow{number, symbolOf(number), results.Frequencies(r.Terms, results.One(number))})
	}
	return rows
}

func (r *result) fillTurns(v *outcomeView, request *http.Request) error {
	f := filterOf(request)
	finds := r.finder(f)
	found := map[string]*results.Site{}
	for _, site := range r.View.Sites {
		if slices.ContainsFunc(site.Entries, finds) {
			found[site.ID] = site
		}
	}
	var rows []turnRow
	for i, id := range r.outcome.Order {
		if site := found[id]; site != nil {
			rows = append(rows, turnRow{Turn: i + 1, Asked: len(site.Entries), Site: id, Firm: site.Row().Firm, Pool: site.In.Name})
		}
	}
	shown, page, err := paginate(request, rows, pageRows)
	v.Plan.Turns = shown
	v.Found = words.Count(len(rows), "site")
	v.Pager = newPager(page, f, "groups")
	v.Map = r.mapOf(f, nil, nil)
	return err
}
