// Package planmap shows a frequency plan as a map and a band chart, for the board and the bidder's page.
//
// It shows a [results.View], and so no more than the reader may know. Every choice is a link with
// a query, so it works by keyboard, and the chart needs no script. A picture is bounded, whatever
// the size of the auction.
package planmap

import (
	"bytes"
	_ "embed" // for the template
	"html/template"
	"net/url"
	"slices"
	"strconv"

	"auctioneer/internal/market"
	"auctioneer/internal/results"
	"auctioneer/internal/ui/sitemap"
	"auctioneer/internal/words"
)

//go:embed planmap.html
var markup string

var layout = template.Must(template.New("").Funcs(template.FuncMap{"count": words.Count}).Parse(markup))

// A Choice is what the reader has asked to see.
type Choice struct {
	Search     string // chooses a site, if it is the whole id of one
	Pool, Firm string
	Number     int // a channel's
}

// ChoiceOf reads the query of one of a picture's links.
func ChoiceOf(query url.Values) Choice {
	number, _ := strconv.Atoi(query.Get("number")) // what is no number chooses none
	return Choice{Search: query.Get("q"), Pool: query.Get("pool"), Firm: query.Get("firm"), Number: number}
}

func (c Choice) link() string {
	query := url.Values{}
	for name, value := range map[string]string{"q": c.Search, "pool": c.Pool, "firm": c.Firm} {
		if value != "" {
			query.Set(name, value)
		}
	}
	if c.Number != 0 {
		query.Set("number", strconv.Itoa(c.Number))
	}
	return "?" + query.Encode() + "#map"
}

// A Request is for one picture.
type Request struct {
	Choice
	Finds  func(*results.Site) bool // the sites that the search, the pool and the firm leave
	Reader *market.Key              // nil for the public
	Areas  string                   // as in [sitemap.Map]
}

// A picture is what the template shows.
type picture struct {
	Request
	View *results.View

	Site    *results.Site         // the chosen one, if any
	Rivals  map[*results.Site]int // of that site, with their separations
	Found   []*results.Site       // the chosen site and its rivals, or else all that the request finds
	Holders []*results.Site       // those found that are known to hold the chosen channel, or any

	Map     sitemap.Map
	Chart   chart
	Omitted omitted
}

// Draw gives a section with the id "map", for a view under per-site. The page must load package sitemap's
// files, and hand the JSON in the section's script to its <site-map>.
func Draw(view *results.View, request Request) (template.HTML, error) {
	p := &picture{Request: request, View: view}
	if p.Blind() {
		p.Number = 0
	}
	if err := p.find(); err != nil {
		return "", err
	}
	if err := p.drawMap(); err != nil {
		return "", err
	}
	p.drawChart()
	var section bytes.Buffer
	if err := layout.Execute(&section, p); err != nil {
		return "", err
	}
	return template.HTML(section.String()), nil
}

func (p *picture) find() error {
	chosen := slices.IndexFunc(p.View.Sites, func(s *results.Site) bool { return s.ID == p.Search })
	if chosen < 0 {
		p.Found = only(p.View.Sites, p.Finds)
	} else if err := p.choose(p.View.Sites[chosen]); err != nil {
		return err
	}
	p.Holders = only(p.Found, p.holds)
	return nil
}

func (p *picture) choose(site *results.Site) error {
	rivals, err := p.View.Rivals(site)
	if err != nil {
		return err
	}
	p.Site = site
	p.Found = []*results.Site{site}
	p.Rivals = map[*results.Site]int{}
	for rival, separation := range rivals {
		p.Found = append(p.Found, rival)
		p.Rivals[rival] = separation
	}
	return nil
}

func only(sites []*results.Site, keeps func(*results.Site) bool) (kept []*results.Site) {
	for _, s := range sites {
		if keeps(s) {
			kept = append(kept, s)
		}
	}
	return kept
}

func (p *picture) holds(s *results.Site) bool {
	return len(s.Won) > 0 && (p.Number == 0 || s.Block().Has(p.Number))
}

func (p *picture) owns(key market.Key) bool { return p.Reader != nil && *p.Reader == key }

// knows reports whether the reader would know of a lease of the site's.
func (p *picture) knows(s *results.Site) bool { return !s.In.Hidden || p.owns(s.Row().Key) }

// Blind reports whether the reader can know of no lease at all.
func (p *picture) Blind() bool { return !p.View.Complete && p.Reader == nil }

// Narrows reports whether anything is chosen.
func (p *picture) Narrows() bool { return p.Choice != Choice{} }

// Channel is the chosen one, in words.
func (p *picture) Channel() string { return results.BlockInWords(p.View.Terms, results.One(p.Number)) }

// Holding says what a site holds, as far as the reader knows.
func (p *picture) Holding(s *results.Site) string {
	switch {
	case len(s.Won) > 0:
		return "holds " + results.BlockInWords(p.View.Terms, s.Block())
	case p.knows(s):
		return "got no channel"
	}
	return "has a private result"
}

// HoldersPools counts the pools of the holders.
func (p *picture) HoldersPools() int { return len(poolsOf(p.Holders)) }

func poolsOf(sites []*results.Site) map[*results.Pool]bool {
	pools := map[*results.Pool]bool{}
	for _, s := range sites {
		pools[s.In] = true
	}
	return pools
}

// Symbol is a channel's colour and shape. It is the same for one number in all pools.
func Symbol(channel int) int { return (channel - 1) % sitemap.Symbols }
