package results

import (
	"fmt"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

// A plan is the public rules of a per-site auction, beside what the reader knows of its leases.
// Its sites are those of the view, by their positions.
type plan struct {
	*ddsm.SitePlan
	view    *View
	turns   []int // of each site: its place in the order
	steps   map[int]int
	sellers map[offer]*Entry
	members map[*Pool][]*Site
}

type offer struct {
	pool    *Pool
	channel int
}

// newPlan takes time, so a view makes its plan only when it is asked why.
func (v *View) newPlan() (*plan, error) {
	own, err := v.outcome.PoolTerms(v.Terms)
	if err != nil {
		return nil, err
	}
	roster := *v.roster
	roster.PoolTerms = roster.ListedOf(own)
	graph, err := roster.SiteGraph()
	if err != nil {
		return nil, err
	}
	order, err := v.order()
	if err != nil {
		return nil, err
	}
	auction, err := graph.Auction(order)
	if err != nil {
		return nil, err
	}
	p := &plan{SitePlan: auction.Sites, view: v, turns: make([]int, len(v.Sites))}
	p.index()
	return p, nil
}

func (v *View) order() (ddsm.Order, error) {
	order := ddsm.Order{Down: v.outcome.Direction == market.Down}
	positions := make(map[string]int, len(v.Sites))
	for _, site := range v.Sites {
		positions[site.ID] = site.Position
	}
	for _, id := range v.outcome.Order {
		position, known := positions[id]
		if !known {
			return order, fmt.Errorf("%.80q is in the order, and is no site on the roster", id)
		}
		order.Sites = append(order.Sites, position)
	}
	return order, nil
}

func (p *plan) index() {
	for turn, site := range p.Order.Sites {
		p.turns[site] = turn
	}
	p.steps = make(map[int]int, len(p.Steps))
	for k, step := range p.Steps {
		p.steps[step.Channel] = k
	}
	p.sellers = map[offer]*Entry{}
	for i := range p.view.Entries {
		e := &p.view.Entries[i]
		if e.Role == market.Seller {
			p.sellers[offer{e.In, e.Channel}] = e
		}
	}
	p.members = map[*Pool][]*Site{}
	for _, site := range p.view.Sites {
		p.members[site.In] = append(p.members[site.In], site)
	}
}

// position is a channel's number, negated if the direction is down, so that positions always rise.
func (p *plan) position(channel int) int {
	if p.Order.Down {
		return -channel
	}
	return channel
}

// span is the positions at which a site's block starts and ends.
func (p *plan) span(s *Site) (start, end int) {
	a, b := p.position(s.Block().First), p.position(s.Block().Last)
	return min(a, b), max(a, b)
}

// next is the channel with which a site's block would go on, if the rules let it.
func (p *plan) next(s *Site) (channel int, allowed bool) {
	_, end := p.span(s)
	k := p.steps[p.position(end)] + 1
	if k == len(p.Steps) || !p.Steps[k].Continues {
		return 0, false
	}
	return p.Steps[k].Channel, p.MayHold(s.Position, p.Steps[k].Channel)
}

// keptOff reports whether a known lease stood in a site's way when it could have begun at a channel.
// A rival that began there or later, and came later in the order, did not.
func (p *plan) keptOff(s *Site, channel int) bool {
	at := p.position(channel)
	for _, r := range p.Rivals[s.Position] {
		rival := p.view.Sites[r.Site]
		if len(rival.Won) == 0 {
			continue
		}
		start, end := p.span(rival)
		ahead := start < at || start == at && p.turns[rival.Position] < p.turns[s.Position]
		if ahead && at < end+int(r.Separation) {
			return true
		}
	}
	return false
}

// perhapsKeptOff reports whether a rival may have stood in the way with no trace in the view. Its
// lease may be private. Or it may have taken the channel in another pool, where that went unleased.
func (p *plan) perhapsKeptOff(s *Site, channel int) bool {
	for _, r := range p.Rivals[s.Position] {
		rival := p.view.Sites[r.Site]
		if !p.view.Complete {
			return true
		}
		if rival.In == s.In || !rival.In.Drawn() || p.wouldLease(rival.In, channel) {
			continue
		}
		earlier := p.turns[rival.Position] < p.turns[s.Position]
		if p.couldGoOn(rival, channel) || earlier && p.couldBegin(rival, channel) {
			return true
		}
	}
	return false
}

// couldGoOn reports whether a site that asked for more had a block that ended just before a channel.
func (p *plan) couldGoOn(s *Site, channel int) bool {
	if len(s.Won) == 0 || len(s.Won) == len(s.Entries) {
		return false
	}
	next, allowed := p.next(s)
	return allowed && next == channel
}

// couldBegin reports whether a site held nothing yet when a channel came up, and was free to take it.
func (p *plan) couldBegin(s *Site, channel int) bool {
	start, _ := p.span(s)
	waited := len(s.Won) == 0 || start > p.position(channel)
	return waited && p.MayStart(s.Position, channel) && !p.keptOff(s, channel)
}

// wouldLease reports whether a site that had taken a pool's channel would be known to hold it now.
func (p *plan) wouldLease(pool *Pool, channel int) bool {
	seller := p.sellers[offer{pool, channel}]
	return seller != nil && (seller.Won() || p.view.meetsAnyQuote(pool))
}
