package board

import (
	"net/http"

	"auctioneer/internal/market"
	"auctioneer/internal/results"
	"auctioneer/internal/ui/sitemap"
	"auctioneer/internal/words"
)

// shownReasons is how many shortfalls stand on an outcome's page.
const shownReasons = 10

// An outcomeView is the part of a result that one request asks for.
type outcomeView struct {
	Figures results.Figures // of the chosen pool, or else of the whole
	Found   string          // what the filter finds, counted in words
	Lost    bool            // the search names someone who did not win

	Winners []winner
	Legend  []winner   // the first sellers, as far as their symbols differ; with pools, only once one is chosen
	Groups  []groupRow // in place of private winners
	Plan    *planView  // in place of those three, under per-site

	Reasons []results.Shortfall // the first of Unmet, once the filter narrows
	Unmet   int

	Pager  pager
	Map    mapView
	result *result
	areas  string
}

// Has reports whether there is a download of this name.
func (v *outcomeView) Has(name string) bool { return resultFiles[name].absence(v.result) == nil }

// view takes the address of the borders, if there are any.
func (r *result) view(request *http.Request, areas string) (*outcomeView, error) {
	f := filterOf(request)
	v := &outcomeView{Figures: r.Figures, result: r, areas: areas}
	pool := r.Pool(f.Pool)
	if pool != nil {
		v.Figures = pool.Figures
	}
	fill := r.fillWinners
	if r.Terms.PerSite() {
		fill = r.fillPlan
	} else if r.Hidden {
		fill = r.fillGroups
	}
	if err := fill(v, request); err != nil {
		return nil, err
	}
	v.Map.Areas = areas
	if r.Hidden || f.Search == "" && f.Firm == "" && f.Pool == "" {
		return v, nil
	}
	v.Lost = r.lost(f.Search)
	unmet := r.findUnmet(f)
	v.Unmet = len(unmet)
	reasons, err := r.Explain(unmet[:min(len(unmet), shownReasons)])
	v.Reasons = reasons
	return v, err
}

func (r *result) fillWinners(v *outcomeView, request *http.Request) error {
	f := filterOf(request)
	found := r.findWinners(f)
	shown, page, err := paginate(request, found, pageRows)
	v.Winners = r.winnerRows(shown)
	v.Found = countWinners(found)
	v.Pager = newPager(page, f, "winners")
	v.Map = r.mapOf(f, found, func(e *results.Entry) sitemap.Look {
		return sitemap.Look{Mark: sitemap.Channel, Channel: e.Trade.Index, Note: "on the channel of " + e.Trade.Seller.ID}
	})
	if pool := r.Pool(f.Pool); pool != nil {
		var sellers []*results.Entry
		for _, t := range pool.Trades[:min(len(pool.Trades), sitemap.Symbols)] {
			sellers = append(sellers, t.Seller)
		}
		v.Legend = r.winnerRows(sellers)
	}
	return err
}

// countWinners never adds sellers to buyers, so that it agrees with the figures above it.
func countWinners(winners []*results.Entry) string {
	buyers := 0
	for _, e := range winners {
		if e.Role == market.Buyer {
			buyers++
		}
	}
	if buyers == 0 || buyers == len(winners) {
		return words.Count(len(winners), "winner")
	}
	return words.Count(buyers, "winning buyer") + " and " + words.Count(len(winners)-buyers, "winning seller")
}

// mapOf gives the found entries their looks.
func (r *result) mapOf(f filter, found []*results.Entry, look func(*results.Entry) sitemap.Look) mapView {
	positions := make([]int, len(found))
	for i, e := range found {
		positions[i] = e.Position
	}
	return newMapView(r.Terms, r.outcome.Roster, f, positions, func(i int) sitemap.Look { return look(&r.Entries[i]) })
}
