package simulation

import (
	"fmt"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

// siteListing is a market under per-site, in one pool or two that adjoin. It has no keys yet.
func (p *plan) siteListing(terms market.Terms) market.Listing {
	terms.Rules = ddsm.PaperRules(terms.Epsilon, terms.MaxBid, terms.MaxQuote)
	terms.Mechanism = ddsm.PerSite
	terms.ConflictDistance = pick[int64](p.rng, 1000, 2000) * ddsm.Metre
	terms.AdjacentDistance = pick[int64](p.rng, 0, 1000, 2500) * ddsm.Metre
	m, err := synthetic.GenerateBorders(terms, pick(p.rng, 0, 2, 2), 2+p.IntN(2), 2+p.IntN(2), p.seed)
	if err != nil {
		panic(err)
	}
	l, shift := market.Listing{Terms: terms}, p.IntN(2)
	var sites []uint32 // their first entries
	for _, row := range m.Participants {
		if row.Role == market.Buyer {
			sites = append(sites, uint32(len(l.Participants)))
			l.Participants = append(l.Participants, siteRows(p.rng, row)...)
			continue
		}
		if row.Pool != m.Participants[0].Pool {
			row.Channel += shift
		}
		l.Participants = append(l.Participants, row)
	}
	for range p.IntN(4) {
		a, b := pick(p.rng, sites...), pick(p.rng, sites...)
		if a != b {
			l.Conflicts = append(l.Conflicts, market.NewConflict(a, b, 1+p.IntN(3)))
		}
	}
	l.Conflicts = market.Widest(l.Conflicts)
	return l
}

// siteRows has a site want a block of two, or one channel from a list. Every pool offers channel 2 and a neighbour.
func siteRows(d rng, site market.Participant) (rows []market.Participant) {
	if d.percent(25) {
		site.Radius = market.RadiusOf(d.Int64N(1500) * ddsm.Metre)
	}
	if d.percent(70) {
		site.Channels = pick[market.ChannelSet](d, "", "", "2", "1-2", "2-3", "2 4")
		return append(rows, site)
	}
	site.Site = site.ID
	for entry := range 2 {
		site.ID = fmt.Sprint(site.Site, "/", entry+1)
		rows = append(rows, site)
	}
	return rows
}

// siteFlags is what a public draw may open of a pool's leases: how many sites take each
// seller's channel, and the place of each entry's channel among the pool's, from 1.
func (pool poolDraw) siteFlags() []bool {
	offered := pool.Plan.Channels
	takers, places := make([]int, len(offered)), make([]int, len(pool.Buyers))
	for buyer, channel := range pool.won.Channels {
		if pool.won.Buyers[buyer] {
			takers[slices.Index(offered, channel)]++
			places[buyer] = 1 + slices.Index(slices.Sorted(slices.Values(offered)), channel)
		}
	}
	return slices.Concat(planes(takers, len(places)), planes(places, len(takers)))
}

// planes lays out numbers up to most, with the lowest bits of all of them first.
func planes(numbers []int, most int) (lanes []bool) {
	for bit := 1; bit <= most; bit <<= 1 {
		for _, n := range numbers {
			lanes = append(lanes, n&bit != 0)
		}
	}
	return lanes
}

// A lease is a channel that one entry holds.
type lease struct {
	market.Participant
	number int
}

// judgeLeases holds what the bidders read in an outcome to the rows that they bid on, by
// its own geometry. It uses neither the plan nor the product's check of an outcome.
func (w *world) judgeLeases(o *protocol.Outcome, l *market.Listing) {
	leases := w.readLeases(o, l)
	for i, a := range leases {
		if !a.Channels.Has(a.number) {
			w.violate(Leases, "%s holds channel %d, and can use only %s", a.ID, a.number, a.Channels)
		}
		for _, b := range leases[:i] {
			apart, need := max(a.number-b.number, b.number-a.number), separation(l, a.Participant, b.Participant)
			switch {
			case a.SiteID() == b.SiteID():
				w.see("a block of two leases")
				if apart != 1 {
					w.violate(Leases, "%s holds channels %d and %d, which are no block", a.Site, a.number, b.number)
				}
			case apart < need:
				w.violate(Leases, "%s holds channel %d and %s channel %d, and their separation is %d",
					a.ID, a.number, b.ID, b.number, need)
			case need > 0 && a.Pool != b.Pool:
				w.see("leases of rivals across a border")
			case need > 0:
				w.see("leases of rivals")
			}
		}
	}
}

func (w *world) readLeases(o *protocol.Outcome, l *market.Listing) (leases []lease) {
	for _, b := range w.bidders {
		if b.hostile && o.Private != nil {
			continue // it may have spoilt its own pad
		}
		wins, _ := o.ReadWins(b.key) // judgePrivate reports a failure
		for id, win := range wins {
			entry, _ := market.Find(l.Participants, id)
			seller, _ := market.Find(l.Participants, win.Channel)
			if entry.Role == market.Buyer {
				leases = append(leases, lease{entry, seller.Channel})
			}
		}
	}
	return leases
}

// separation is how far the channel numbers of two sites on a plane must differ.
func separation(l *market.Listing, a, b market.Participant) (need int) {
	dx, dy := a.Place.X-b.Place.X, a.Place.Y-b.Place.Y
	within := func(distance int64) bool { return dx*dx+dy*dy <= distance*distance }
	reach := func(p market.Participant) int64 {
		if p.Radius.Given {
			return p.Radius.Millimetres
		}
		return l.Terms.ConflictDistance / 2
	}
	if within(reach(a) + reach(b)) {
		need = 1
	}
	if l.Terms.AdjacentDistance > 0 && within(l.Terms.AdjacentDistance) {
		need = 2
	}
	for _, c := range l.Conflicts {
		pair := []string{l.Participants[c.A].SiteID(), l.Participants[c.B].SiteID()}
		if slices.Contains(pair, a.SiteID()) && slices.Contains(pair, b.SiteID()) {
			need = max(need, c.Gap())
		}
	}
	return need
}
