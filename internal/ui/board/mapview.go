package board

import (
	"slices"

	"auctioneer/internal/market"
	"auctioneer/internal/ui/sitemap"
)

// maxMarks bounds the buyers on a map that a filter finds, and so too the dots around them.
const maxMarks = 1500

// A mapView is a map of the buyers that a filter finds, among the others.
type mapView struct {
	sitemap.Map
	Found, Others int // buyers with a place
	Unplaced      int
	AcrossPools   bool // whether sites in different pools are kept apart
}

// Sampled reports whether the map leaves out some buyers that have a place.
func (m mapView) Sampled() bool { return len(m.Sites) < m.Found+m.Others }

// newMapView gives the found entries their looks, by their positions. The others are
// dots, in the pools that the reader looks at.
func newMapView(terms market.Terms, entries []market.Participant, f filter, found []int, look func(int) sitemap.Look) (m mapView) {
	isFound, pools := make([]bool, len(entries)), map[string]bool{}
	if f.Pool != "" {
		pools[f.Pool] = true
	}
	for _, i := range found {
		if isFound[i] = true; f.Search != "" || f.Channel != "" {
			pools[entries[i].Pool] = true
		}
	}
	var marks, dots []int
	for i, stands := range standIns(entries, isFound) {
		p := &entries[i]
		switch {
		case !stands || len(pools) > 0 && !pools[p.Pool]:
		case p.Place.On == market.Nowhere:
			m.Unplaced++
		case isFound[i]:
			marks = append(marks, i)
		default:
			dots = append(dots, i)
		}
	}
	m.Found, m.Others, m.AcrossPools = len(marks), len(dots), terms.PerSite()
	drawn := slices.Concat(sitemap.Sample(marks, maxMarks), sitemap.Sample(dots, maxMarks))
	sites := make([]market.Participant, len(drawn))
	for k, i := range drawn {
		sites[k] = entries[i]
		sites[k].ID = entries[i].SiteID()
	}
	m.Map = sitemap.New(terms, sites, func(k int) sitemap.Look {
		if isFound[drawn[k]] {
			return look(drawn[k])
		}
		return sitemap.Look{Mark: sitemap.Dot}
	})
	return m
}

// standIns marks the buyers that stand for their sites on a map. Of a site
// with several entries, that is the first that is found, or else the first.
func standIns(entries []market.Participant, isFound []bool) []bool {
	stands := make([]bool, len(entries))
	chosen := map[string]int{}
	for i := range entries {
		p := &entries[i]
		other, seen := chosen[p.Site]
		if p.Role == market.Seller || seen && (isFound[other] || !isFound[i]) {
			continue
		}
		if seen {
			stands[other] = false
		}
		stands[i] = true
		if p.Site != "" {
			chosen[p.Site] = i
		}
	}
	return stands
}
