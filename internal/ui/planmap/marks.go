package planmap

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"auctioneer/internal/market"
	"auctioneer/internal/results"
	"auctioneer/internal/ui/sitemap"
	"auctioneer/internal/words"
)

// The most marks on a map. With more sites it shows their pools, and with more pools a sample.
const (
	maxSites = 2500
	maxPools = 4000
)

// omitted is what a map leaves out.
type omitted struct {
	Unplaced int
	Sampled  bool
}

func placed(s *results.Site) bool { return s.Row().Place.On != market.Nowhere }

func (p *picture) drawMap() error {
	found := only(p.Found, placed)
	p.Omitted.Unplaced = len(p.Found) - len(found)
	front := found
	holders := only(p.Holders, placed)
	if p.Number != 0 && p.Site == nil && len(holders) > 0 {
		front = holders
	}
	if len(front) > maxSites && p.Site == nil && len(poolsOf(found)) > 1 {
		p.drawPools(found)
	} else if err := p.drawSites(front, found); err != nil {
		return err
	}
	p.Map.Areas = p.Areas
	return nil
}

// drawSites puts the others that were found behind those in front, and then the rivals of them all,
// as far as there is room.
func (p *picture) drawSites(front, found []*results.Site) error {
	p.Omitted.Sampled = len(front) > maxSites
	if p.Omitted.Sampled {
		front = slices.Concat(front[:1], sitemap.Sample(front[1:], maxSites-1)) // a chosen site comes first
	}
	behind, err := p.surroundings(front, found)
	if err != nil {
		return err
	}
	drawn := slices.Concat(front, behind)
	rows := make([]market.Participant, len(drawn))
	for i, s := range drawn {
		rows[i] = *s.Row()
		rows[i].ID = s.ID
	}
	p.Map = sitemap.New(p.View.Terms, rows, func(i int) sitemap.Look {
		look := p.lookOf(drawn[i])
		look.Faint = i >= len(front)
		return look
	})
	p.Map.Plan = &sitemap.Plan{Choose: "q"}
	if p.Site != nil {
		p.Map.Plan.Chosen = p.Site.ID
	}
	return nil
}

func (p *picture) surroundings(front, found []*results.Site) (behind []*results.Site, _ error) {
	if len(found) > maxSites {
		return nil, nil
	}
	drawn := map[*results.Site]bool{}
	for _, s := range front {
		drawn[s] = true
	}
	add := func(s *results.Site) {
		if !drawn[s] && placed(s) && len(behind) < maxSites {
			drawn[s] = true
			behind = append(behind, s)
		}
	}
	for _, s := range found {
		add(s)
	}
	if p.Site != nil || len(p.Found) == len(p.View.Sites) {
		return behind, nil
	}
	for _, s := range found {
		rivals, err := p.View.Rivals(s)
		if err != nil {
			return nil, err
		}
		for rival := range rivals {
			add(rival)
		}
	}
	return behind, nil
}

func (p *picture) lookOf(s *results.Site) sitemap.Look {
	look := sitemap.Look{Note: p.Holding(s), Own: p.owns(s.Row().Key), Separation: p.Rivals[s]}
	switch {
	case !p.knows(s):
		look.Mark = sitemap.Unknown
	case p.holds(s) && p.Number != 0:
		look.Mark, look.Channel, look.Block = sitemap.Channel, Symbol(p.Number), s.Block().String()
	case p.holds(s):
		look.Mark, look.Channel, look.Block = sitemap.Channel, Symbol(s.Block().First), s.Block().String()
		look.Width = len(s.Won)
	case p.Number != 0:
		look.Mark = sitemap.Dot
	default:
		look.Mark = sitemap.Empty
	}
	return look
}

// A tally is one pool's part of a map.
type tally struct {
	sites   []*results.Site
	holders int
}

// drawPools marks each pool among its sites, with a size that counts its holders.
func (p *picture) drawPools(found []*results.Site) {
	tallies := map[string]*tally{}
	most := 1
	for _, s := range found {
		t := tallies[s.In.Name]
		if t == nil {
			t = new(tally)
			tallies[s.In.Name] = t
		}
		t.sites = append(t.sites, s)
		if p.holds(s) {
			t.holders++
		}
		most = max(most, t.holders)
	}
	names := sitemap.Sample(slices.Sorted(maps.Keys(tallies)), maxPools)
	p.Omitted.Sampled = len(names) < len(tallies)
	rows := make([]market.Participant, len(names))
	for i, name := range names {
		rows[i] = market.Participant{ID: name, Place: middleOf(tallies[name].sites), Radius: market.RadiusOf(0)}
	}
	p.Map = sitemap.New(p.View.Terms, rows, func(i int) sitemap.Look { return p.poolLook(tallies[names[i]], most) })
	p.Map.Plan = &sitemap.Plan{Choose: "pool", OfPools: true}
}

func (p *picture) poolLook(t *tally, most int) sitemap.Look {
	sites := words.Count(len(t.sites), "site")
	if t.holders == 0 && t.sites[0].In.Hidden {
		return sitemap.Look{Mark: sitemap.Unknown, Note: sites}
	}
	look := sitemap.Look{Mark: sitemap.Filled, Note: fmt.Sprintf("%d of %s leased", t.holders, sites)}
	if t.sites[0].In.Hidden {
		look.Note = fmt.Sprintf("%s, of which %d of yours leased", sites, t.holders)
	}
	look.Size = math.Ceil(10*math.Sqrt(float64(t.holders)/float64(most))) / 10
	if p.Number != 0 {
		look.Mark, look.Channel = sitemap.Channel, Symbol(p.Number)
		look.Note += fmt.Sprint(" channel ", p.Number)
	}
	if t.holders == 0 {
		look.Mark = sitemap.Empty
	}
	return look
}

// middleOf takes medians, which a stray site or the 180th meridian does not carry away.
func middleOf(sites []*results.Site) market.Place {
	var xs, ys []int64
	for _, s := range sites {
		xs = append(xs, s.Row().Place.X)
		ys = append(ys, s.Row().Place.Y)
	}
	slices.Sort(xs)
	slices.Sort(ys)
	return market.Place{On: sites[0].Row().Place.On, X: xs[len(xs)/2], Y: ys[len(ys)/2]}
}
