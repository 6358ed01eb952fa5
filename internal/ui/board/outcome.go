package board

import (
	"net/http"

	"auctioneer/internal/market"
	"auctioneer/internal/ui/sitemap"
)

// An outcomeView is the part of a result that one request asks for.
type outcomeView struct {
	Figures *summary // of the chosen pool, or else of the whole
	Lost    bool     // the search names someone who did not win
	Winners []*winner
	Groups  []groupRow // in place of private winners
	Legend  []*winner  // the first sellers, as far as their symbols differ; with pools, only once one is chosen
	Pager   pager
	Map     mapView
	GeoJSON bool
}

func (r *result) view(request *http.Request) (_ *outcomeView, err error) {
	f := filterOf(request)
	v := &outcomeView{Figures: &r.summary, GeoJSON: r.files.geoJSON.data != nil}
	pool, chosen := r.pools[f.Pool]
	if chosen {
		v.Figures = pool
	}
	var page paging
	if r.summary.WhyHidden != "" {
		v.Groups, page, err = paginate(request, r.findGroups(f), pageRows)
		v.Pager, v.Map = newPager(page, f, "groups"), newMapView(r.terms, r.roster, f, nil, nil)
		return v, err
	}
	found := r.find(f)
	v.Winners, page, err = paginate(request, found, pageRows)
	v.Lost, v.Pager, v.Map = r.lost(f.Search), newPager(page, f, "winners"), r.winnerMap(f, found)
	if chosen {
		v.Legend = legend(r.find(filter{Pool: f.Pool}))
	}
	return v, err
}

func (r *result) winnerMap(f filter, found []*winner) mapView {
	positions, winners := make([]int, len(found)), make([]*winner, len(r.roster))
	for i, w := range found {
		positions[i], winners[w.entry] = w.entry, w
	}
	return newMapView(r.terms, r.roster, f, positions, func(i int) sitemap.Look {
		return sitemap.Look{Mark: sitemap.Channel, Channel: winners[i].Trade, Note: "on the channel of " + winners[i].Channel}
	})
}

func legend(winners []*winner) (sellers []*winner) {
	for _, w := range winners {
		if w.Role == market.Seller && len(sellers) < sitemap.Symbols {
			sellers = append(sellers, w)
		}
	}
	return sellers
}
