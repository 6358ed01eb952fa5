// Package sitemap draws buyers' sites and their reach, on a map that zooms and pans.
//
// [New] projects the sites. The element <site-map>, which [Files] define and
// colour, draws the JSON form of the result. It loads nothing but [Map.Areas] and sets no inline
// styles, and users' text reaches the page only as text. The map is a picture: no
// conflict is decided by it.
package sitemap

import (
	_ "embed" // for the scripts and the style sheet
	"math"
	"math/rand/v2"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

var (
	//go:embed sitemap.css
	style []byte
	//go:embed sitemap.js
	elementScript []byte
	//go:embed sitemap-points.js
	pointsScript []byte
	//go:embed sitemap-symbols.js
	symbolsScript []byte
	//go:embed sitemap-borders.js
	bordersScript []byte
)

// Files are for a page with a map to serve from one folder, by these names. It loads
// sitemap.css, and the module sitemap.js, which describes its element.
func Files() map[string][]byte {
	return map[string][]byte{
		"sitemap.css":        style,
		"sitemap.js":         elementScript,
		"sitemap-points.js":  pointsScript,
		"sitemap-symbols.js": symbolsScript,
		"sitemap-borders.js": bordersScript,
	}
}

// So many channels differ in colour, and in colour or shape.
const (
	Colours = 8
	Symbols = 56
)

// A Mark is the way in which a site is drawn.
type Mark string

// The marks.
const (
	Dot     Mark = "dot"     // in the background: the first view need not hold it
	Unknown Mark = "unknown" // a grey disc
	Empty   Mark = "empty"   // a ring
	Filled  Mark = "filled"  // a disc
	Channel Mark = "channel" // the symbol of [Look.Channel]
)

// A Look is what a page shows of a site, besides its place and reach.
type Look struct {
	Mark    Mark   `json:"mark"`
	Channel int    `json:"channel,omitempty"` // from 0
	Note    string `json:"note,omitempty"`    // follows the id, when the reader points at the site

	// The rest is for a [Plan].
	Block      string  `json:"block,omitempty"`      // the channel numbers, for the label
	Width      int     `json:"width,omitempty"`      // how many symbols to draw, from Channel on
	Separation int     `json:"separation,omitempty"` // from the chosen site, to which a line leads
	Size       float64 `json:"size,omitempty"`       // of a pool's mark, up to 1
	Own        bool    `json:"own,omitempty"`        // the site is the reader's
	Faint      bool    `json:"faint,omitempty"`      // it is only near those that the reader asked for
}

// A Site is one entry on a map. X runs east and Y north. They and Reach are in metres on
// a plane, and in the metres of Mercator's projection on the Earth, which keeps a reach round.
type Site struct {
	ID    string  `json:"id"`
	Pool  string  `json:"pool,omitempty"`
	X     float64 `json:"x"`
	Y     float64 `json:"y"`
	Reach float64 `json:"reach"`
	Look
}

// A Map is what a <site-map> shows.
type Map struct {
	OnEarth bool   `json:"on_earth"`
	Sites   []Site `json:"sites"`
	Areas   string `json:"areas,omitempty"` // the address of the pools' borders, as GeoJSON lines
	Plan    *Plan  `json:"plan,omitempty"`
}

// A Plan makes a map that of a frequency plan, whose marks are links.
type Plan struct {
	Choose  string `json:"choose"`             // the query's parameter that takes a mark's id
	Chosen  string `json:"chosen,omitempty"`   // the id of a site
	OfPools bool   `json:"of_pools,omitempty"` // whether each mark stands for a pool
}

// New maps the entries that have a place, in their order. It asks for the look of each by its position.
func New(terms market.Terms, entries []market.Participant, look func(i int) Look) Map {
	m, wrap := Map{Sites: []Site{}}, straddlesAntimeridian(entries)
	for i, p := range entries {
		if p.Place.On == market.Nowhere {
			continue
		}
		x, y, stretch := metres(p.Place.X), metres(p.Place.Y), 1.0
		if m.OnEarth = p.Place.On == market.Earth; m.OnEarth {
			x, y, stretch = mercator(p.Place, wrap)
		}
		reach := metres(terms.ConflictDistance) / 2
		if p.Radius.Given {
			reach = metres(p.Radius.Millimetres)
		}
		m.Sites = append(m.Sites, Site{p.ID, p.Pool, round(x), round(y), round(reach * stretch), look(i)})
	}
	return m
}

func metres(millimetres int64) float64 { return float64(millimetres) / float64(ddsm.Metre) }

// round keeps centimetres, for a short JSON form.
func round(metres float64) float64 { return math.Round(metres*100) / 100 }

// Sample takes at most limit items, in order, and always the same ones. Even steps
// would beat against any cycle in the list.
func Sample[T any](items []T, limit int) []T {
	if len(items) <= limit {
		return items
	}
	taken, jitter := make([]T, limit), rand.New(rand.NewPCG(0, 0))
	for i := range taken {
		from, to := i*len(items)/limit, (i+1)*len(items)/limit
		taken[i] = items[from+jitter.IntN(to-from)]
	}
	return taken
}
