package market

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"maps"
	"slices"

	"auctioneer/ddsm"
)

// orderLabel starts the hashes that order the buyers under Random.
const orderLabel = "ddsm grouping 1"

// A Lineup is one pool's participants with a standing bid, grouped and ready to clear.
type Lineup struct {
	Pool            string
	Sellers, Buyers []int   // indices in Listing.Participants, in id order: the order of ddsm.Bids
	Groups          [][]int // indices in Buyers; per-site has none
	Plan            *ddsm.Plan

	listing *Listing
	listed  []Conflict // those of the pool
}

// Lineups has one for each listed pool, in the order of their names. It is never empty.
type Lineups []*Lineup

// Named reports whether the auction has pools.
func (rs Lineups) Named() bool { return rs[0].Pool != "" }

// Plans are those of the pools.
func (rs Lineups) Plans() []*ddsm.Plan {
	plans := make([]*ddsm.Plan, len(rs))
	for i, r := range rs {
		plans[i] = r.Plan
	}
	return plans
}

// Auction is the plans, with what ties them together under per-site.
func (rs Lineups) Auction() ddsm.Auction { return ddsm.AuctionOf(rs.Plans()) }

// Selector is the one that runs. If the pools differ in that, it is the one in the terms.
func (rs Lineups) Selector() ddsm.Selector {
	running := map[ddsm.Selector]bool{}
	for _, r := range rs {
		if r.Plan.MostTrades() > 0 {
			running[r.Plan.Selector] = true
		}
	}
	if len(running) == 1 {
		return slices.Collect(maps.Keys(running))[0]
	}
	return rs[0].listing.Terms.Selector
}

// NeedsBeacon reports whether the plans depend on the beacon.
func (t Terms) NeedsBeacon() bool { return t.Grouping == Random || t.PerSite() }

// Lineups plans the auction among the participants i with standing[i]; nil stands for everyone.
// The listing must be valid.
//
// Per-site draws its order from the beacon, by [ddsm.SiteGraph.Order]. Otherwise
// only Random reads it. That takes a pool's buyers in increasing order of
// SHA-256("ddsm grouping 1" ‖ seed ‖ id). The seed is SHA-256(beacon) without
// pools, and otherwise SHA-256(SHA-256(beacon) ‖ pool).
func (l *Listing) Lineups(standing []bool, beacon []byte) (Lineups, error) {
	if standing != nil && len(standing) != len(l.Participants) {
		return nil, errors.New("the roster does not match the list of participants")
	}
	if l.Terms.NeedsBeacon() && len(beacon) == 0 {
		return nil, errors.New(`an order by lot, under grouping = "random" or per-site, needs a beacon`)
	}
	lineups := l.ungrouped(standing)
	var err error
	if l.Terms.PerSite() {
		err = l.planSites(lineups, standing, beacon)
	} else {
		err = l.planGroups(lineups, beacon)
	}
	if err != nil {
		return nil, err
	}
	return lineups, nil
}

// planGroups gives every pool its groups and its plan.
func (l *Listing) planGroups(lineups Lineups, beacon []byte) (err error) {
	for _, r := range lineups {
		if l.Terms.Grouping == Packed {
			r.Groups = ddsm.Packed(len(r.Buyers), len(r.Sellers), r.Conflicts())
		} else {
			r.Groups = ddsm.FirstFit(r.order(beacon), r.Conflicts())
		}
		r.Plan, err = ddsm.NewPlan(r.Terms().Rules, len(r.Sellers), r.Groups)
		if err != nil {
			return inPool(r.Pool, err)
		}
	}
	return nil
}

// Lineup is [Listing.Lineups] for what can only work on a market without pools.
func (l *Listing) Lineup(standing []bool, beacon []byte) (*Lineup, error) {
	lineups, err := l.Lineups(standing, beacon)
	if err != nil {
		return nil, err
	}
	if lineups.Named() {
		return nil, errors.New("this takes a market without pools")
	}
	return lineups[0], nil
}

// ungrouped are lineups of the two sides alone.
func (l *Listing) ungrouped(standing []bool) (lineups Lineups) {
	byName := map[string]*Lineup{}
	for _, name := range l.poolNames() {
		byName[name] = &Lineup{Pool: name, listing: l}
		lineups = append(lineups, byName[name])
	}
	for i, p := range l.Participants {
		r := byName[p.Pool]
		switch {
		case standing != nil && !standing[i]:
		case p.Role == Seller:
			r.Sellers = append(r.Sellers, i)
		default:
			r.Buyers = append(r.Buyers, i)
		}
	}
	for _, c := range l.Conflicts {
		r := byName[l.Participants[c.A].Pool]
		r.listed = append(r.listed, c)
	}
	return lineups
}

// Terms are those that hold in the pool.
func (r *Lineup) Terms() Terms { return r.listing.Terms.In(r.Pool, r.listing.PoolTerms) }

// Entries is Sellers and then Buyers, which is the order of the circuit.
func (r *Lineup) Entries() []int { return slices.Concat(r.Sellers, r.Buyers) }

// Bids picks the lineup's prices from one price for each listed participant.
func (r *Lineup) Bids(prices []uint32) ddsm.Bids {
	pick := func(side []int) []uint32 {
		picked := make([]uint32, len(side))
		for i, p := range side {
			picked[i] = prices[p]
		}
		return picked
	}
	return ddsm.Bids{Sellers: pick(r.Sellers), Buyers: pick(r.Buyers)}
}

// GroupIDs is Groups by the buyers' ids.
func (r *Lineup) GroupIDs() [][]string {
	groups := make([][]string, len(r.Groups))
	for i, g := range r.Groups {
		groups[i] = r.buyerIDs(g)
	}
	return groups
}

func (r *Lineup) buyerIDs(buyers []int) []string {
	ids := make([]string, len(buyers))
	for i, b := range buyers {
		ids[i] = r.listing.Participants[r.Buyers[b]].ID
	}
	return ids
}

// fellBack reports whether Levels runs although the terms ask for Table.
func (r *Lineup) fellBack() bool {
	return r.listing.Terms.Selector == ddsm.Table && r.Plan.Selector == ddsm.Levels
}

func (r *Lineup) order(beacon []byte) []int {
	order := make([]int, len(r.Buyers))
	for i := range order {
		order[i] = i
	}
	if r.listing.Terms.Grouping != Random {
		return order
	}
	seed := sha256.Sum256(beacon)
	if r.Pool != "" {
		seed = sha256.Sum256(append(seed[:], r.Pool...))
	}
	ranks := make([][sha256.Size]byte, len(order))
	for i, id := range r.buyerIDs(order) {
		ranks[i] = sha256.Sum256(slices.Concat([]byte(orderLabel), seed[:], []byte(id)))
	}
	slices.SortFunc(order, func(a, b int) int { return bytes.Compare(ranks[a][:], ranks[b][:]) })
	return order
}

// Conflicts are those among the lineup's buyers.
func (r *Lineup) Conflicts() ddsm.Conflicts {
	l := r.listing
	c := ddsm.Conflicts{Distance: l.Terms.ConflictDistance}
	for i, b := range r.Buyers {
		addPlace(&c, i, &l.Participants[b])
	}
	for _, pair := range r.listed {
		a, hasA := slices.BinarySearch(r.Buyers, int(pair.A))
		b, hasB := slices.BinarySearch(r.Buyers, int(pair.B))
		if hasA && hasB {
			c.Pairs = append(c.Pairs, [2]int{a, b})
		}
	}
	return c
}

// addPlace gives one of c's buyers the place and the radius of p, if it has them.
func addPlace(c *ddsm.Conflicts, buyer int, p *Participant) {
	if p.Place.On != Nowhere {
		c.Sites = append(c.Sites, ddsm.Site{Buyer: buyer, At: p.Place.Point()})
		c.Curved = p.Place.On == Earth
	}
	if p.Radius.Given {
		c.Radii = append(c.Radii, ddsm.Radius{Buyer: buyer, Length: p.Radius.Millimetres})
	}
}
