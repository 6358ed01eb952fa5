package ddsm

import (
	"errors"
	"fmt"
	"slices"
)

// Check reports the first way in which the outcomes of all pools break a public rule:
// a price that is not listed, a channel that is not offered or not on its site's
// list, a broken or short block, or two leases that interfere. It needs no bid.
func (sp *SitePlan) Check(outcomes []Outcome) error {
	if len(outcomes) != len(sp.plans) {
		return fmt.Errorf("got the outcomes of %d pools, need %d", len(outcomes), len(sp.plans))
	}
	for i, plan := range sp.plans {
		if err := plan.checkLeases(outcomes[i]); err != nil {
			return inPool(i, len(outcomes), err)
		}
	}
	blocks := make([]*Block, len(sp.Sites)) // nil for a site that holds nothing
	for i, site := range sp.Sites {
		block, err := sp.blockOf(i, outcomes[site.Pool])
		if err != nil {
			return fmt.Errorf("site %.80q %w", site.ID, err)
		}
		blocks[i] = block
	}
	return sp.checkApart(blocks)
}

// checkLeases checks one pool's price, and that its sellers lease just what its buyers hold.
func (p *Plan) checkLeases(outcome Outcome) error {
	if len(outcome.Sellers) != p.Sellers || len(outcome.Buyers) != p.Buyers || len(outcome.Channels) != p.Buyers {
		return errors.New("the outcome does not fit the pool's sellers and buyers")
	}
	drawable := slices.Contains(p.List, outcome.Group) || len(p.List) == 0 && outcome.Group == 0
	if !drawable || outcome.Selling != outcome.Group {
		return errors.New("the price is not one that the pool could draw")
	}
	held := map[int]bool{}
	for buyer, won := range outcome.Buyers {
		if won {
			held[outcome.Channels[buyer]] = true
		}
	}
	for seller, channel := range p.Channels {
		switch {
		case outcome.Sellers[seller] && !held[channel]:
			return fmt.Errorf("channel %d is leased, and no site holds it", channel)
		case !outcome.Sellers[seller] && held[channel]:
			return fmt.Errorf("a site holds channel %d, which is not leased", channel)
		}
	}
	return nil
}

// blockOf is what a site holds in its pool's outcome, or nil.
func (sp *SitePlan) blockOf(site int, outcome Outcome) (*Block, error) {
	request := sp.Sites[site]
	var block *Block
	for _, buyer := range request.Entries {
		channel := outcome.Channels[buyer]
		switch {
		case !outcome.Buyers[buyer]:
		case !(Block{channel, channel}).within(sp.runs[request.Pool]):
			return nil, fmt.Errorf("holds channel %d, which its pool does not offer", channel)
		case !sp.MayHold(site, channel):
			return nil, fmt.Errorf("holds channel %d, which is not on its list", channel)
		case block == nil:
			block = &Block{channel, channel}
		case channel != block.Last+1:
			return nil, fmt.Errorf("holds channel %d and then %d, which are not one rising block", block.Last, channel)
		case !sp.adjoin(block.Last, channel):
			return nil, fmt.Errorf("holds channels %d and %d, across the end of a band", block.Last, channel)
		default:
			block.Last = channel
		}
	}
	if block != nil && block.size() < request.Least {
		return nil, fmt.Errorf("holds a block of %d, and its least is %d", block.size(), request.Least)
	}
	return block, nil
}

func (sp *SitePlan) checkApart(blocks []*Block) error {
	for site, own := range blocks {
		for _, rival := range sp.Rivals[site] {
			other := blocks[rival.Site]
			if own == nil || other == nil {
				continue
			}
			apart := max(0, other.First-own.Last, own.First-other.Last)
			if apart < int(rival.Separation) {
				return fmt.Errorf("sites %.80q and %.80q interfere: "+
					"their channels are %d apart, and must be at least %d",
					sp.Sites[site].ID, sp.Sites[rival.Site].ID, apart, rival.Separation)
			}
		}
	}
	return nil
}
