// Package sitemap draws buyers' sites and their reach, on a map that zooms and pans.
//
// [New] projects the sites. The element <site-map>, which [Script] defines and [Style]
// colours, draws the JSON form of the result. Neither loads anything or sets inline
// styles, and users' text reaches the page only as text. The map is a picture: no
// conflict is decided by it.
package sitemap

import (
	_ "embed" // for the script and the style sheet
	"math"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

// The files that a page with a map serves. The script is a module, and describes its elements.
var (
	//go:embed sitemap.js
	Script []byte
	//go:embed sitemap.css
	Style []byte
)

// Symbols is the number of channels that differ in colour or shape.
const Symbols = 56

// A Mark is the way in which a site is drawn.
type Mark string

// The marks.
const (
	Dot     Mark = "dot"     // in the background: the first view need not hold it
	Empty   Mark = "empty"   // a ring
	Filled  Mark = "filled"  // a disc
	Channel Mark = "channel" // the symbol of [Look.Channel]
)

// A Look is what a page shows of a site, besides its place and reach.
type Look struct {
	Mark    Mark   `json:"mark"`
	Channel int    `json:"channel,omitempty"` // from 0
	Note    string `json:"note,omitempty"`    // follows the id, when the reader points at the site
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
