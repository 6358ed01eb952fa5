package auction

import (
	"math/bits"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/mpc/circuit"
)

// An assignment is that of package ddsm, with a secret bit wherever that one branches on
// a bid. The order, the lists and the rivals are public, and make the wiring.
type assignment struct {
	*circuit.Net
	plan  *ddsm.SitePlan
	pools []pool
	sites []site
	takes []circuit.Wire // for each site, whether it takes the number that is being given out

	// These are kept to spare their memory.
	byDepth [][]int
	wires   []circuit.Wire
}

type pool struct {
	poolBits
	channels   []int            // rising
	members    []int            // its sites, if it has a price
	takers     []circuit.Number // for each seller, how many sites lease its channel
	candidates []int            // the members that may hold the number that is being given out
}

type site struct {
	wants  circuit.Number // how many channels it can pay for
	held   circuit.Number // how many it holds
	lowest circuit.Number // the place of the lowest of those
	waits  circuit.Wire   // whether it holds nothing, and wants its least block
	recent []lease        // the last few, oldest first. Its capacity is as many as can still matter
	depth  int32          // of the longest chain of rivals before it in the order

	// In the step that is under way. Either it continues its block, or it starts one, or neither.
	continues, starts circuit.Wire
}

// A lease is what came of a number that a site could hold.
type lease struct {
	channel int32
	holds   circuit.Wire
	began   circuit.Wire // whether it is the first of the block
	goesOn  circuit.Wire // whether the site holds it, and wants another
}

func newAssignment(net *circuit.Net, plan *ddsm.SitePlan) *assignment {
	a := &assignment{Net: net, plan: plan, pools: make([]pool, len(plan.Pools)), sites: make([]site, len(plan.Sites))}
	a.takes = make([]circuit.Wire, len(plan.Sites))
	a.byDepth = make([][]int, 1)
	for _, i := range plan.Order.Sites {
		s := &a.sites[i]
		lookBack := min(1, len(plan.Sites[i].Entries)-1)
		for _, rival := range plan.Rivals[i] {
			s.depth = max(s.depth, a.sites[rival.Site].depth) // which is still 0 for a later one
			lookBack = max(lookBack, int(rival.Separation)-1)
		}
		s.depth++
		s.recent = make([]lease, 0, lookBack)
		if int(s.depth) == len(a.byDepth) {
			a.byDepth = append(a.byDepth, nil)
		}
	}
	return a
}

// admit takes in a pool whose price is drawn. The sites of any other take nothing.
func (a *assignment) admit(i int, drawn poolBits) {
	p := &a.pools[i]
	p.poolBits = drawn
	p.channels = slices.Sorted(slices.Values(a.plan.Pools[i].Channels))
	p.takers = make([]circuit.Number, len(p.channels))
}

func (p *pool) hasPrice() bool { return p.takers != nil }

// countWants starts each site off, once every pool is in.
func (a *assignment) countWants() {
	for i, request := range a.plan.Sites {
		p := &a.pools[request.Pool]
		if !p.hasPrice() {
			continue
		}
		p.members = append(p.members, i)
		eligible := make([]circuit.Wire, len(request.Entries))
		for k, buyer := range request.Entries {
			eligible[k] = p.eligible[buyer]
		}
		s := &a.sites[i]
		s.wants = a.Count(eligible)
		s.waits = a.Less(circuit.Constant(max(1, request.Least)-1), s.wants)
		s.held = make(circuit.Number, len(s.wants))
		s.lowest = make(circuit.Number, bits.Len(uint(len(p.channels))))
	}
}

// giveOut gives out one channel number, in all pools.
func (a *assignment) giveOut(step ddsm.Step) {
	candidates := a.candidates(step)
	// Those that hold the number before come first. They kept every separation there, so they keep it here.
	for _, i := range candidates {
		s := &a.sites[i]
		if step.Continues {
			s.continues = s.goesOnTo(step.Channel)
			a.takes[i] = s.continues
		}
	}
	for _, i := range candidates {
		s := &a.sites[i]
		if a.plan.Sites[i].Least <= 1 || a.plan.MayStart(i, step.Channel) {
			s.starts = a.starts(i, step.Channel)
			a.takes[i] = a.Xor(s.continues, s.starts)
		}
	}
	for _, offer := range step.Offers {
		a.decide(offer, step.Channel)
	}
}

// candidates are the sites that may hold a number. They go by depth, which puts any
// two rivals as the order does, and keeps neighbours close in memory.
func (a *assignment) candidates(step ddsm.Step) []int {
	for depth := range a.byDepth {
		a.byDepth[depth] = a.byDepth[depth][:0]
	}
	for _, offer := range step.Offers {
		p := &a.pools[offer.Pool]
		p.candidates = p.candidates[:0]
		for _, i := range p.members {
			if a.plan.MayHold(i, step.Channel) {
				depth := a.sites[i].depth
				a.byDepth[depth] = append(a.byDepth[depth], i)
				p.candidates = append(p.candidates, i)
			}
		}
	}
	return slices.Concat(a.byDepth...)
}

func (l lease) distance(channel int) int {
	return max(channel-int(l.channel), int(l.channel)-channel)
}

// goesOnTo tells whether the site holds the number just before, and wants another.
func (s *site) goesOnTo(channel int) circuit.Wire {
	last := len(s.recent) - 1
	if last < 0 || s.recent[last].distance(channel) > 1 {
		return circuit.False
	}
	return s.recent[last].goesOn
}

// starts tells whether a site waits, and has no rival in its way. Rivals that come later
// in the order have not started yet, so a site waits only for the rounds of earlier ones.
func (a *assignment) starts(i, channel int) circuit.Wire {
	a.wires = append(a.wires[:0], a.sites[i].waits)
	for _, rival := range a.plan.Rivals[i] {
		inTheWay := a.inTheWay(rival, channel)
		a.wires = append(a.wires, inTheWay.Not())
	}
	return a.All(a.wires)
}

// inTheWay tells whether a rival takes the number, or holds one that is too close. A rival
// has one block, so it does at most one of these: it holds the first of the close numbers,
// it began at one of the others, or it starts now. XOR then serves for "or".
func (a *assignment) inTheWay(r ddsm.Rival, channel int) circuit.Wire {
	if r.Separation == 1 {
		return a.takes[r.Site]
	}
	rival := &a.sites[r.Site]
	first := slices.IndexFunc(rival.recent, func(l lease) bool { return l.distance(channel) < int(r.Separation) })
	if first < 0 {
		return rival.starts
	}
	near := rival.recent[first].holds
	for _, l := range rival.recent[first+1:] {
		near = a.Xor(near, l.began)
	}
	return a.Xor(near, rival.starts)
}

// decide leases a pool's channel if its takers bring its quote.
func (a *assignment) decide(offer ddsm.Offer, channel int) {
	p := &a.pools[offer.Pool]
	if len(p.candidates) == 0 {
		return
	}
	a.wires = a.wires[:0]
	for _, i := range p.candidates {
		a.wires = append(a.wires, a.takes[i])
	}
	takers := a.Count(a.wires)
	leased := a.Less(p.tooFew[offer.Seller], takers)
	p.takers[offer.Seller] = a.Where(leased, takers)

	below, _ := slices.BinarySearch(p.channels, channel)
	for _, i := range p.candidates {
		a.lease(i, leased, channel, below+1)
	}
}

// lease gives a site the number if it took it, and if the channel is leased.
func (a *assignment) lease(i int, leased circuit.Wire, channel, place int) {
	s := &a.sites[i]
	began := a.And(leased, s.starts)
	continued := a.And(leased, s.continues)
	l := lease{channel: int32(channel), began: began, holds: a.Xor(began, continued)}

	if len(s.wants) > 1 {
		// Only the last gate waits for the pool's decision.
		wantsMore := a.Less(a.Add(s.held, circuit.Number{a.takes[i]}, len(s.wants)), s.wants)
		l.goesOn = a.And(leased, a.And(a.takes[i], wantsMore))
	}
	a.Increase(s.held, l.holds)
	s.waits = a.Xor(s.waits, began)
	a.Flip(s.lowest, began, place)
	if a.plan.Order.Down {
		a.Flip(s.lowest, continued, place^(place+1))
	}
	s.remember(l)
	s.continues, s.starts, a.takes[i] = circuit.False, circuit.False, circuit.False
}

func (s *site) remember(l lease) {
	switch {
	case len(s.recent) < cap(s.recent):
		s.recent = append(s.recent, l)
	case len(s.recent) > 0:
		s.recent = append(slices.Delete(s.recent, 0, 1), l)
	}
}

// channelsOfEntries is the place of each buyer's channel, or 0, pool by pool. A site's
// first eligible entries win, and get its numbers in rising order.
func (a *assignment) channelsOfEntries() [][]circuit.Number {
	places := make([][]circuit.Number, len(a.pools))
	for i, p := range a.pools {
		places[i] = make([]circuit.Number, len(p.eligible))
	}
	for i, request := range a.plan.Sites {
		s := &a.sites[i]
		p := &a.pools[request.Pool]
		if !p.hasPrice() {
			continue
		}
		before := make(circuit.Number, len(s.wants)) // the eligible entries so far
		for _, buyer := range request.Entries {
			wins := a.And(p.eligible[buyer], a.Less(before, s.held))
			places[request.Pool][buyer] = a.Where(wins, a.Add(s.lowest, before, len(s.lowest)))
			a.Increase(before, p.eligible[buyer])
		}
	}
	return places
}
