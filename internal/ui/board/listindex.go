package board

import (
	"slices"
	"strings"

	"auctioneer/internal/market"
)

// bytesPerEntry is about what a listIndex takes for an entry, its texts aside.
const bytesPerEntry = 160

// A listIndex is an auction's list made ready to show. It never changes.
type listIndex struct {
	listing *market.Listing
	folded  []string // by entry: its id and description in lower case
	points  []point
	baseMap baseMap
	sellers []int
	bytes   int
}

func (b *board) makeListIndex(id string) (*listIndex, error) {
	listing, err := b.source.Listing(id)
	if err != nil {
		return nil, err
	}
	r := &listIndex{listing: listing, folded: make([]string, len(listing.Participants)), bytes: 8 * len(listing.Conflicts)}
	r.baseMap, r.points = project(listing.Participants)
	for i, p := range listing.Participants {
		r.folded[i] = strings.ToLower(p.ID + "\n" + p.Description)
		r.bytes += bytesPerEntry + 2*len(r.folded[i])
		if p.Role == market.Seller {
			r.sellers = append(r.sellers, i)
		}
	}
	return r, nil
}

func (r *listIndex) size() int { return r.bytes }

// find takes a search for part of an id or a description, or for a whole key.
func (r *listIndex) find(f filter) (found []int) {
	matches := f.matcher()
	for i := range r.listing.Participants {
		p := &r.listing.Participants[i]
		if (f.Role == "" || f.Role == p.Role) && matches(r.folded[i], p.Key) {
			found = append(found, i)
		}
	}
	return found
}

// A bidList is a listIndex with the bids that stand now.
type bidList struct {
	*listIndex
	standing market.Standing
}

// An entry is one row of the list.
type entry struct {
	ID          string      `json:"id"`
	Role        market.Role `json:"role"`
	Key         market.Key  `json:"key"`
	Description string      `json:"description,omitempty"`
	Lat         string      `json:"lat,omitempty"`
	Lon         string      `json:"lon,omitempty"`
	X           string      `json:"x,omitempty"`
	Y           string      `json:"y,omitempty"`
	Radius      string      `json:"radius,omitempty"`
	HasBid      bool        `json:"has_bid"`
}

func (r bidList) entries(positions []int) []entry {
	entries := make([]entry, len(positions))
	for k, i := range positions {
		p := r.listing.Participants[i]
		e := entry{ID: p.ID, Role: p.Role, Key: p.Key, Description: p.Description, Radius: p.Radius.String(), HasBid: r.standing.Has(i)}
		if x, y := p.Place.Coordinates(); p.Place.On == market.Earth {
			e.Lon, e.Lat = x, y
		} else {
			e.X, e.Y = x, y
		}
		entries[k] = e
	}
	return entries
}

// A siteMap is the map of some of a list's buyers.
type siteMap struct {
	baseMap
	Sites        []site
	Names        []label
	Drawn, Found int // buyers with a place
}

// A site is a marker that shows whether any of its entries has a bid.
type site struct {
	marker
	ID     string // of the first
	HasBid bool
}

func (r bidList) siteMap(found []int) siteMap {
	placed := slices.DeleteFunc(slices.Clone(found), func(i int) bool { return r.points[i] == point{} })
	id := func(i int) string { return r.listing.Participants[i].ID }
	markers := markersAt(placed, r.points, func(i int) string {
		if r.standing.Has(i) {
			return id(i) + ", with a bid"
		}
		return id(i) + ", with no bid"
	})
	m := siteMap{baseMap: r.baseMap, Names: labelsOf(markers, id), Drawn: min(len(placed), maxMarks), Found: len(placed)}
	for _, d := range markers {
		m.Sites = append(m.Sites, site{d, id(d.entries[0]), slices.ContainsFunc(d.entries, r.standing.Has)})
	}
	return m
}
