package auction

import (
	"slices"

	"auctioneer/ddsm"
	"auctioneer/mpc/circuit"
)

// SiteBounds hold for every roster of a market under [ddsm.PerSite], whoever stays away.
type SiteBounds struct {
	DrawGates       int64 // of all prices, in a thrifty circuit
	AssignmentGates int64
	// AssignmentRounds holds for all beacons but a share of under 2⁻⁴⁰, and in one pool for all.
	AssignmentRounds int64
}

// BoundSites takes the market in which everyone bids.
func BoundSites(g *ddsm.SiteGraph) (b SiteBounds) {
	entries := make([]int64, len(g.Pools))
	var mostEntries, mostRivals int64
	for i, site := range g.Sites {
		entries[site.Pool] += int64(len(site.Entries))
		mostEntries = max(mostEntries, entries[site.Pool])
		mostRivals = max(mostRivals, int64(len(g.Rivals[i])))
		b.AssignmentGates += siteGates(site, g.Rivals[i], int64(len(g.Pools[site.Pool].Channels)))
	}
	var numbers []int
	for i, pool := range g.Pools {
		channels := int64(len(pool.Channels))
		numbers = append(numbers, pool.Channels...)
		b.DrawGates += drawGates(pool.Rules, entries[i], channels)
		b.AssignmentGates += channels * 3 * (log2(entries[i]) + 1)
	}
	slices.Sort(numbers)

	// The net is evaluated after each number, at the end, and whenever it is full. It
	// has under eight gates, XORs included, for each one that is counted here.
	evaluations := int64(len(slices.Compact(numbers))) + 1 + 8*b.AssignmentGates/circuit.PendingGates
	const counts = 4 // the chains of carries that can follow each other in one evaluation
	b.AssignmentRounds = evaluations * (longestChain(g)*log2(mostRivals) + counts*(log2(mostEntries)+2))
	return b
}

// siteGates is what one site takes of the assignment. A rival counts as often as its
// separation, for the XORs that look back over as many numbers.
func siteGates(site ddsm.Request, rivals []ddsm.Rival, channels int64) int64 {
	entries := int64(len(site.Entries))
	held := log2(entries)
	eachNumber := 5 + 3*held + log2(channels)/4
	for _, rival := range rivals {
		eachNumber += int64(rival.Separation)
	}
	eachEntry := 3 + 2*held + 2*log2(channels)
	return channels*eachNumber + entries*eachEntry
}

// longestChain bounds the sites of a chain in which each is a rival of the next, and earlier in the order.
//
// Rivals in one pool are in different groups, so the rank rises between them. First-fit
// makes at most one group more than a site has rivals in its pool, and packed twice as many.
// Across a border the rank may stay the same, and the lot then rises. So the lots along a
// chain form no more rising runs than there are ranks.
//
// There are at most sites·rivals^n paths of n sites. The lots are random, and form such runs
// along one of them with a probability of at most ranks^n / n!, which is below (e·ranks/n)^n.
// For n = e·ranks·rivals + m, the product is below sites·e^−m.
func longestChain(g *ddsm.SiteGraph) int64 {
	var most, mostInPool int64
	crossesBorder := false
	for i, rivals := range g.Rivals {
		var inPool int64
		for _, rival := range rivals {
			if g.Sites[rival.Site].Pool == g.Sites[i].Pool {
				inPool++
			} else {
				crossesBorder = true
			}
		}
		most = max(most, int64(len(rivals)))
		mostInPool = max(mostInPool, inPool)
	}
	sites := int64(len(g.Sites))
	ranks := mostInPool + 1
	if g.Packed {
		ranks *= 2
	}
	if !crossesBorder {
		return min(sites, ranks)
	}
	const eInHundredths = 272
	return min(sites, eInHundredths*ranks*most/100+1+log2(sites)+40)
}

// drawGates is what one pool takes of a siteBatch, whose lists are under twice as long as its own.
func drawGates(rules ddsm.Rules, entries, channels int64) int64 {
	if min(entries, channels) == 0 {
		return 0
	}
	e := newExtent(rules, ddsm.Size{LargestGroup: 1})
	bids := int64(1)<<log2(entries) - 1
	quotes := int64(1)<<log2(channels) - 1
	prices := e.listed()
	e.trades = 2*bids + 3*quotes // the range of the score
	steps, width := e.ladder(log2(prices), 2)
	score := log2(3 * (bids + quotes))
	widest := max(e.quoteBits, e.priceBits) + log2(bids) + 1

	demand := clampGates(bids, e.bidBits) + countGates(bids, e.bidBits, prices) + chooseGates(prices, log2(bids))
	quotient := mulGates(quotes, e.quoteBits, e.quoteBits+log2(bids)+1)
	supply := quotient + countGates(quotes, e.quoteBits+1, prices) + chooseGates(prices, log2(quotes))
	scores := 2*sumGates(prices, 3*score, 3, score) + chooseGates(prices+log2(prices), score)
	pick := addGates(prices, score) + chooseGates(prices, score) + rungGates(prices, steps, width)
	atPrice := compareGates(bids, widest) + (log2(bids)+2)*2*addGates(quotes, widest)
	return demand + 2*supply + scores + pick + atPrice
}
