package ddsm

import (
	"bytes"
	"crypto/sha256"
	"slices"
)

// The labels that start the hashes of an [Order]. Published outcomes are checked against them.
const (
	lotLabel       = "ddsm site lot 1"
	directionLabel = "ddsm direction 1"
)

// An Order says who is asked first, and for which channel.
type Order struct {
	Sites []int // all of them, as indices in [SiteMarket.Sites]
	Down  bool  // from the highest channel number to the lowest
}

// Order draws the order from a beacon. It groups each pool's sites, with their lots
// in the place of their ids, and ranks the groups by falling size and then by their
// lowest lot. All sites then go by their group's rank, and then by lot.
//
// Whoever verifies an outcome draws it again, so the result for given arguments never changes.
func (g *SiteGraph) Order(beacon []byte) Order {
	seed := sha256.Sum256(beacon)
	sites := g.byLot(seed[:])

	members := make([][]int, len(g.Pools))
	place := make([]int, len(sites)) // of each site, among the members of its pool
	for _, site := range sites {
		pool := g.Sites[site].Pool
		place[site] = len(members[pool])
		members[pool] = append(members[pool], site)
	}
	places := g.Conflicts.siteMap(len(sites))
	ranks := make([]int, len(sites))
	for pool, own := range members {
		groups := g.group(pool, g.poolMap(places, own, place))
		slices.SortStableFunc(groups, func(a, b []int) int { return len(b) - len(a) })
		for rank, group := range groups {
			for _, member := range group {
				ranks[own[member]] = rank
			}
		}
	}

	byRank := make([][]int, len(sites))
	for _, site := range sites {
		byRank[ranks[site]] = append(byRank[ranks[site]], site)
	}
	direction := sha256.Sum256(slices.Concat([]byte(directionLabel), seed[:]))
	return Order{Sites: slices.Concat(byRank...), Down: direction[0]&1 == 1}
}

// byLot sorts all sites by SHA-256(lotLabel ‖ seed ‖ id).
func (g *SiteGraph) byLot(seed []byte) []int {
	prefix := slices.Concat([]byte(lotLabel), seed)
	lots := make([][sha256.Size]byte, len(g.Sites))
	var message []byte
	for i, site := range g.Sites {
		message = append(append(message[:0], prefix...), site.ID...)
		lots[i] = sha256.Sum256(message)
	}
	sites := upTo(len(lots))
	slices.SortFunc(sites, func(a, b int) int {
		if lots[a] == lots[b] {
			return a - b
		}
		return bytes.Compare(lots[a][:], lots[b][:])
	})
	return sites
}

// poolMap is the conflicts among one pool's members, by their place in that list.
// Rivals count as listed unless their places alone make them conflict.
func (g *SiteGraph) poolMap(all *siteMap, members, place []int) *siteMap {
	sm := &siteMap{discs: make([]disc, len(members)), listed: make([][]int32, len(members)), curved: all.curved}
	for i, site := range members {
		sm.discs[i] = all.discs[site]
		for _, rival := range g.Rivals[site] {
			other := int(rival.Site)
			if g.Sites[other].Pool == g.Sites[site].Pool && !all.near(site, other) {
				sm.listed[i] = append(sm.listed[i], int32(place[other]))
			}
		}
	}
	return sm
}

func (g *SiteGraph) group(pool int, sm *siteMap) [][]int {
	if g.Packed {
		return sm.packed(len(g.Pools[pool].Channels))
	}
	return sm.firstFit(upTo(len(sm.discs)), len(sm.discs))
}

// upTo lists the numbers from 0 to n − 1.
func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}
