package market

// sites lists each site's entries i with standing[i]; nil stands for everyone.
// The sites come in the order of their first entries.
func (l *Listing) sites(standing []bool) (sites [][]int) {
	index := map[string]int{}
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
	return sites
}

// CheckSites refuses, under per-site, a site that could not be served and a plan that is
// too large. It is part of [Listing.Validate].
func (l *Listing) CheckSites() error {
	return firstFault(l.demandFaults())
}
