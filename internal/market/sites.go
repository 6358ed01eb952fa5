package market

import (
	"slices"

	"auctioneer/ddsm"
)

// sites lists each site's entries i with standing[i]; nil stands for everyone.
// The sites come in the order of their first entries, and index finds them by id.
func (l *Listing) sites(standing []bool) (sites [][]int, index map[string]int) {
	index = make(map[string]int, len(l.Participants))
	for i := range l.Participants {
		p := &l.Participants[i]
		if p.Role != Buyer || standing != nil && !standing[i] {
			continue
		}
		site, known := index[p.SiteID()]
		if !known {
			site = len(sites)
			index[p.SiteID()] = site
			sites = append(sites, nil)
		}
		sites[site] = append(sites[site], i)
	}
	return sites, index
}

// CheckSites refuses, under per-site, a site that could not be served, and more rivals
// than a plan can hold. Fewer bids never make more. It is part of [Listing.Validate].
func (l *Listing) CheckSites() error {
	if !l.Terms.PerSite() {
		return nil
	}
	if err := firstFault(l.demandFaults()); err != nil {
		return err
	}
	_, err := l.SiteGraph()
	return err
}

// SiteGraph is all sites and their rivals under per-site, if everyone bids.
func (l *Listing) SiteGraph() (*ddsm.SiteGraph, error) {
	return ddsm.NewSiteGraph(l.siteMarket(l.ungrouped(nil), nil))
}

// planSites gives every pool its plan under per-site.
func (l *Listing) planSites(lineups Lineups, standing []bool, beacon []byte) error {
	graph, err := ddsm.NewSiteGraph(l.siteMarket(lineups, standing))
	if err != nil {
		return err
	}
	auction, err := graph.Auction(graph.Order(beacon))
	if err != nil {
		return err
	}
	for i, r := range lineups {
		r.Plan = auction.Pools[i]
	}
	return nil
}

// siteMarket puts the standing entries, which the lineups list, in the terms of package ddsm.
func (l *Listing) siteMarket(lineups Lineups, standing []bool) ddsm.SiteMarket {
	m := ddsm.SiteMarket{
		Conflicts:        ddsm.Conflicts{Distance: l.Terms.ConflictDistance},
		AdjacentDistance: l.Terms.AdjacentDistance,
		Packed:           l.Terms.Grouping == Packed,
	}
	for _, band := range l.Terms.Bands {
		m.Bands = append(m.Bands, ddsm.Block{First: band.First, Last: band.Last})
	}
	pools := make(map[string]int, len(lineups))
	for i, r := range lineups {
		pools[r.Pool] = i
		pool := ddsm.Pool{Rules: r.Terms().Rules}
		for _, seller := range r.Sellers {
			pool.Channels = append(pool.Channels, l.Participants[seller].Channel)
		}
		m.Pools = append(m.Pools, pool)
	}
	sites, index := l.sites(standing)
	m.Sites = slices.Grow(m.Sites, len(sites))
	m.Conflicts.Sites = slices.Grow(m.Conflicts.Sites, len(sites))
	for i, entries := range sites {
		p := &l.Participants[entries[0]]
		pool := pools[p.Pool]
		m.Sites = append(m.Sites, request(p, pool, lineups[pool], entries))
		addPlace(&m.Conflicts, i, p)
	}
	for _, c := range l.Conflicts {
		a, hasA := index[l.Participants[c.A].SiteID()]
		b, hasB := index[l.Participants[c.B].SiteID()]
		if hasA && hasB && a != b {
			m.Separations = append(m.Separations, ddsm.Separation{A: a, B: b, Channels: c.Gap()})
		}
	}
	return m
}

// request is that of the site with these entries, of which p is one.
func request(p *Participant, pool int, r *Lineup, entries []int) ddsm.Request {
	site := ddsm.Request{ID: p.SiteID(), Pool: pool, Least: p.Least}
	for _, entry := range entries {
		buyer, _ := slices.BinarySearch(r.Buyers, entry)
		site.Entries = append(site.Entries, buyer)
	}
	for _, usable := range p.Channels.Ranges() {
		site.Usable = append(site.Usable, ddsm.Block(usable))
	}
	return site
}
