package board

import (
	"html/template"
	"net/http"
	"slices"

	"auctioneer/internal/results"
	"auctioneer/internal/ui/planmap"
	"auctioneer/internal/words"
)

// A planView is the part of a frequency plan that one request asks for.
type planView struct {
	Picture template.HTML
	Leases  []leaseRow
	Turns   []turnRow // in place of private leases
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

func (r *result) fillPlan(v *outcomeView, request *http.Request) error {
	f := filterOf(request)
	picture, err := r.picture(f, v.areas)
	if err != nil {
		return err
	}
	v.Plan = &planView{Picture: picture}
	if r.Hidden {
		return r.fillTurns(v, request)
	}
	found := r.findLeases(f)
	shown, page, err := paginate(request, found, pageRows)
	for _, site := range shown {
		block := site.Block()
		row := leaseRow{Lease: r.LeaseOf(site), Block: block.String(), Symbol: planmap.Symbol(block.First)}
		row.Frequencies = results.Frequencies(r.Terms, block)
		v.Plan.Leases = append(v.Plan.Leases, row)
	}
	v.Found = words.Count(len(found), "lease")
	v.Pager = newPager(page, f, "winners")
	return err
}

func (r *result) picture(f filter, areas string) (template.HTML, error) {
	finds := r.finder(f)
	return planmap.Draw(r.View, planmap.Request{
		Choice: planmap.Choice{Search: f.Search, Pool: f.Pool, Firm: f.Firm, Number: f.Number},
		Finds:  func(s *results.Site) bool { return slices.ContainsFunc(s.Entries, finds) },
		Areas:  areas,
	})
}

func (r *result) fillTurns(v *outcomeView, request *http.Request) error {
	f := filterOf(request)
	finds := r.finder(f)
	found := map[string]*results.Site{}
	for _, site := range r.Sites {
		if slices.ContainsFunc(site.Entries, finds) {
			found[site.ID] = site
		}
	}
	var rows []turnRow
	for i, id := range r.outcome.Order {
		if site := found[id]; site != nil {
			row := turnRow{Turn: i + 1, Asked: len(site.Entries), Site: id, Firm: site.Row().Firm, Pool: site.In.Name}
			rows = append(rows, row)
		}
	}
	shown, page, err := paginate(request, rows, pageRows)
	v.Plan.Turns = shown
	v.Found = words.Count(len(rows), "site")
	v.Pager = newPager(page, f, "groups")
	return err
}
