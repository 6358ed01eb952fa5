package marketfile

import (
	"slices"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// checkPools refuses a site with no pool among sites that have one.
func (all *siteList) checkPools() error {
	at := slices.IndexFunc(all.sites, func(s *site) bool { return s.Pool != "" })
	if at < 0 {
		return nil
	}
	pools := map[string]bool{}
	var faults textfile.Faults
	for _, s := range all.sites {
		if s.Pool == "" {
			faults.Add(s.errorf("%q has no pool, and %q %s has one: name a pool in every row, "+
				"or give the pools' borders with --areas", s.ID, all.sites[at].ID, all.sites[at].location(s)))
			continue
		}
		pools[s.Pool] = true
		if len(pools) > market.MaxPools {
			return s.errorf("the market is over the limit of %d pools", market.MaxPools)
		}
	}
	return faults.Err()
}

// warnOfSellersPlaces is for a market whose pools have been checked.
func (all *siteList) warnOfSellersPlaces() {
	for _, t := range all.tables {
		if t.ignored.n > 0 && all.sites[0].Pool == "" {
			t.warnf("a place is given for %s, and limits nothing: any buyer may get the channel. "+
				`To keep a channel to its area, add a column "pool", or give --areas`,
				t.ignored.of("seller", "sellers"))
		}
	}
}

// acrossPools ends the message about two sites with one id.
func acrossPools(a, b *site) string {
	if a.Pool == b.Pool {
		return ""
	}
	return ", even in different pools: add the pool's name to the id"
}

// poolTerms keeps the terms of the pools that are listed.
func (r Reader) poolTerms(given []market.PoolTerms, pools []string) (kept []market.PoolTerms) {
	var unused tally
	for _, own := range given {
		if _, listed := slices.BinarySearch(pools, own.Pool); listed {
			kept = append(kept, own)
		} else {
			unused.add(own.Pool)
		}
	}
	if unused.n > 0 {
		r.warnf("", "the terms name %s that no participant is in, so what they say there has no effect: "+
			"check the spelling", unused.of("pool", "pools"))
	}
	return kept
}
